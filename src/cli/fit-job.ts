import { Failure, InputError } from "../base/messages/input-error.js";
import type { Feedback } from "../base/messages/feedback.js";
import { quoted } from "../base/messages/phrases.js";
import { fitColumn, fitHerd, type FittedSource } from "../pipeline/fit.js";
import { resolveSettings } from "../files/configuration/resolve.js";
import { seriesModelOf } from "../screening/variances/models.js";
import { checkOptions, FIT_RULES, type VolatilityOptions } from "../volatility/options.js";
import { fitTable } from "./fit-table.js";
import { terminalFeedback } from "./terminal-feedback.js";
import type { Terminal } from "./terminal.js";
import { settingsOf } from "./options.js";
import { READING_SETTINGS } from "../base/settings/table.js";
import { flagOf } from "../base/settings/forms.js";

/** As commander gives them: text, or true for a flag. */
export type FitCommandOptions = Readonly<Record<string, string | undefined>>;

const REGRESSOR_OPTIONS = ["regressors", "varianceRegressors"];
/** Scripts may give these with --column too, where they can mislead nobody. */
const HARMLESS = ["quiet", "idCase", "monoecious", "groupWithinHerd", "badRecords"];
/** Those that say how to make a herd's series. */
const RECORDS_OPTIONS = ["forHerd", "trait", ...settingsOf("fit").map(([key]) => key)].filter(
  (key) => !HARMLESS.includes(key) && !(key in READING_SETTINGS),
);

const items = (list?: string): string[] => list?.split(",").map((item) => item.trim()) ?? [];

export async function runFit(
  file: string | undefined,
  given: FitCommandOptions,
  terminal: Terminal,
): Promise<void> {
  const feedback = terminalFeedback(terminal, given.quiet !== undefined);
  const fitter = given.column === undefined ? fitFromRecords : fitFromColumn;
  const { source, fit } = await fitter(file, given, modelOptions(given), feedback);
  for (const warning of fit.warnings) feedback.warn(warning);
  const summary = { ...fit, residuals: undefined, variances: undefined };
  terminal.out(given.format === "json" ? `${JSON.stringify(summary, null, 2)}\n` : fitTable(source, fit));
  if (fit.status === "failed") {
    throw new Failure(
      "No maximum was found; the figures are those of the last point reached.\n" +
        "  Try a smaller model, a tighter --restrict, or --starts.",
    );
  }
}

function modelOptions(given: FitCommandOptions): VolatilityOptions {
  const number = (text: string): number | string => (/^\d+$/.test(text) ? Number(text) : text);
  const parse = (key: string, text: string): unknown => {
    if (key === "order" || key === "arma") return items(text).map(number);
    if (key === "profile") return items(text);
    return typeof text === "string" ? number(text.trim().toLowerCase()) : text;
  };
  const keys = Object.keys(FIT_RULES).filter(
    (key) => given[key] !== undefined && !REGRESSOR_OPTIONS.includes(key),
  );
  const options = Object.fromEntries(keys.map((key) => [key, parse(key, given[key]!)]));
  checkOptions(options, FIT_RULES, flagOf);
  return options;
}

function fitFromColumn(
  file: string | undefined,
  given: FitCommandOptions,
  options: VolatilityOptions,
  feedback: Feedback,
): Promise<FittedSource> {
  refuse(
    given,
    RECORDS_OPTIONS,
    "is for a herd's records, and cannot be used with --column, which fits a whole column unchanged",
  );
  if (file === undefined) {
    throw new InputError({ problem: "No file is named.", remedy: "Give it after the command's name." });
  }
  const [regressors, varianceRegressors] = REGRESSOR_OPTIONS.map((key) => {
    const names = items(given[key]);
    const repeated = names.find((name, i) => names.indexOf(name) < i);
    if (repeated === undefined) return names;
    const problem = `${flagOf(key)} has ${quoted(repeated)} twice, and a regressor is collinear with itself.`;
    throw new InputError({ problem, remedy: "Name each once." });
  });
  const { dateFormat, delimiter, decimal, encoding } = given;
  const reading = { dateFormat, delimiter, decimal, encoding, missing: items(given.missing) };
  return fitColumn(
    file,
    { column: given.column!, regressors, varianceRegressors },
    reading,
    options,
    feedback,
  );
}

async function fitFromRecords(
  file: string | undefined,
  given: FitCommandOptions,
  options: VolatilityOptions,
  feedback: Feedback,
): Promise<FittedSource> {
  if (RECORDS_OPTIONS.every((key) => given[key] === undefined)) {
    throw new InputError({
      problem: "No series is named.",
      remedy:
        "Give --column; or, for one herd's records, --residuals or --config with --for-herd and --trait.",
    });
  }
  refuse(given, REGRESSOR_OPTIONS, "needs --column: a herd's series is already reordered and detrended");
  const { settings } = await resolveSettings(file, given);
  const configured: VolatilityOptions = {
    variance: seriesModelOf(settings).variance,
    order: options.select ? undefined : settings.order,
    dist: settings.dist,
  };
  return fitHerd(
    settings,
    { herd: given.forHerd, trait: given.trait },
    { ...configured, ...options },
    feedback,
  );
}

function refuse(given: FitCommandOptions, keys: readonly string[], reason: string): void {
  const key = keys.find((name) => given[name] !== undefined);
  if (key === undefined) return;
  throw new InputError({ problem: `${flagOf(key)} ${reason}.`, remedy: `Leave out ${flagOf(key)}.` });
}
