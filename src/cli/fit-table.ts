import { normalUpperTail } from "../base/statistics/probability.js";
import { counted } from "../base/messages/phrases.js";
import type { VolatilityFit } from "../volatility/fit-volatility.js";
import type { ChiSquareTest } from "../volatility/inference/diagnostics.js";
import { ERROR_KINDS } from "../volatility/inference/standard-errors.js";
import { printable, rounded, type TextColumn, textTable } from "./text-table.js";

const STATUS_NOTES = {
  converged: "",
  boundary: "",
  constant: ": the model fits no better than a constant variance",
  failed: ": no maximum was found",
};

const lines = (...texts: string[]): string => texts.map((text) => `${printable(text)}\n`).join("");
const fixed = (value: number, digits: number): string => (Number.isNaN(value) ? "-" : value.toFixed(digits));
const pValue = (p: number): string => (p < 1e-4 ? "<0.0001" : fixed(p, 4));
const size = (value: number): string =>
  Math.abs(value) === Infinity ? (value > 0 ? "infinite" : "-infinite") : rounded(value);
/** The first column holds names. */
const columns = (...headings: string[]): TextColumn[] =>
  headings.map((heading, i) => ({ heading, align: i === 0 ? "left" : "right" }));

/** A fit for people to read. */
export function fitTable(source: string, fit: VolatilityFit): string {
  return [
    heading(source, fit),
    estimates(fit),
    summary(fit),
    tests(fit),
    squares(fit),
    profile(fit),
    selection(fit),
    maxima(fit),
  ]
    .filter((part) => part !== "")
    .join("\n");
}

function heading(source: string, { model, n, se, status, bounds }: VolatilityFit): string {
  const reached = status === "boundary" ? `: ${bounds.join("; ")}` : STATUS_NOTES[status];
  return lines(
    model.title,
    `${source}: ${counted(n, "value")}`,
    "",
    ...model.equations.map((equation) => `  ${equation}`),
    "",
    `Start-up:         ${model.startUp}`,
    `Restriction:      ${model.restrict}`,
    `Standard errors:  ${se}, ${ERROR_KINDS[se].title}`,
    `Status:           ${status}${reached}`,
  );
}

function estimates({ parameters, standardErrors }: VolatilityFit): string {
  const rows = Object.entries(parameters).map(([name, estimate]) => {
    // Nobody asks whether nu is 0.
    const z = name === "nu" ? NaN : estimate / standardErrors[name];
    const p = 2 * normalUpperTail(Math.abs(z));
    return [name, rounded(estimate, 6), rounded(standardErrors[name], 6), fixed(z, 2), pValue(p)];
  });
  return textTable(columns("parameter", "estimate", "std. error", "z", "p"), rows);
}

function summary(fit: VolatilityFit): string {
  const fourth = fit.fourthMomentExists ? `exists (kurtosis ${rounded(fit.kurtosis)})` : "does not exist";
  return lines(
    `Log-likelihood ${fixed(fit.loglik, 4)}, AIC ${fixed(fit.aic, 3)}, BIC ${fixed(fit.bic, 3)}`,
    `Persistence ${fixed(fit.persistence, 4)}, half-life ${size(fit.halfLife)}, unconditional variance ${size(fit.unconditionalVariance)}`,
    `The fourth moment ${fourth}.`,
  );
}

function tests({ diagnostics: { ljungBox, ljungBoxSquares, jarqueBera } }: VolatilityFit): string {
  const row = (name: string, { statistic, df, p }: ChiSquareTest): string[] => [
    name,
    fixed(statistic, 2),
    String(df),
    pValue(p),
  ];
  const shape = `skewness ${fixed(jarqueBera.skewness, 2)}, kurtosis ${fixed(jarqueBera.kurtosis, 2)}`;
  return textTable(columns("standardised residuals", "statistic", "df", "p"), [
    ...ljungBox.map((test) => row(`Ljung-Box of z, ${test.lag} lags`, test)),
    ...ljungBoxSquares.map((test) => row(`Ljung-Box of z^2, ${test.lag} lags`, test)),
    row(`Jarque-Bera (${shape})`, jarqueBera),
  ]);
}

function squares({ diagnostics }: VolatilityFit): string {
  const { residuals, standardised } = diagnostics.autocorrelationsOfSquares;
  if (residuals.length === 0) return "";
  return textTable(columns("autocorrelation at lag", ...residuals.map((_, i) => String(i + 1))), [
    ["u^2", ...residuals.map((r) => fixed(r, 2))],
    ["z^2", ...standardised.map((r) => fixed(r, 2))],
  ]);
}

function profile(fit: VolatilityFit): string {
  const rows = Object.entries(fit.profile ?? {}).map(([name, { lower, upper }]) => [
    name,
    size(lower),
    size(upper),
  ]);
  if (rows.length === 0) return "";
  return textTable(columns("95% profile interval", "lower", "upper"), rows);
}

function selection(fit: VolatilityFit): string {
  if (fit.selection === undefined) return "";
  const rows = fit.selection.map(({ order, loglik, aic, bic }) => [
    `${order.join()}${order.join() === fit.model.order.join() ? " chosen" : ""}`,
    fixed(loglik, 4),
    fixed(aic, 3),
    fixed(bic, 3),
  ]);
  return textTable(columns("order", "log-likelihood", "AIC", "BIC"), rows);
}

function maxima(fit: VolatilityFit): string {
  if (fit.maxima === undefined) return "";
  const rows = fit.maxima.map(({ loglik, count, parameters }, i) => [
    String(i + 1),
    fixed(loglik, 4),
    String(count),
    ...Object.values(parameters).map((value) => rounded(value)),
  ]);
  return textTable(
    columns("maximum", "log-likelihood", "times reached", ...Object.keys(fit.parameters)),
    rows,
  );
}
