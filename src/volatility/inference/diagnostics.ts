import { dot, total } from "../../base/algebra/dense.js";
import { chiSquareUpperTail } from "../../base/statistics/probability.js";
import { average, centred } from "../means/mean.js";

/** As in Diongue, Guégan and Wolff's Tables 7 and 8. */
const TESTED_LAGS = [12, 24];
const SHOWN_LAGS = 12;

export interface ChiSquareTest {
  readonly statistic: number;
  readonly df: number;
  readonly p: number;
}

/** Checks of the standardised residuals z = u / sqrt(h). */
export interface Diagnostics {
  /** Of z, up to each `lag`. The degrees of freedom allow for ARMA terms. */
  readonly ljungBox: readonly (ChiSquareTest & { readonly lag: number })[];
  /** Of z². */
  readonly ljungBoxSquares: readonly (ChiSquareTest & { readonly lag: number })[];
  readonly jarqueBera: ChiSquareTest & { readonly skewness: number; readonly kurtosis: number };
  /** From lag 1: of u², which is what the model has to explain, and of z², which is what it leaves. */
  readonly autocorrelationsOfSquares: { readonly residuals: number[]; readonly standardised: number[] };
}

export function diagnose(residuals: Float64Array, variances: Float64Array, armaTerms: number): Diagnostics {
  const n = residuals.length;
  const z = residuals.map((u, t) => u / Math.sqrt(variances[t]));
  const squared = (values: Float64Array): Float64Array => values.map((value) => value * value);
  const lags = [...new Set(TESTED_LAGS.map((lag) => Math.min(lag, Math.floor(n / 2))))];
  const shown = Math.min(SHOWN_LAGS, lags[0]);
  return {
    ljungBox: lags.filter((lag) => lag > armaTerms).map((lag) => ({ lag, ...ljungBox(z, lag, armaTerms) })),
    ljungBoxSquares: lags.map((lag) => ({ lag, ...ljungBox(squared(z), lag, 0) })),
    jarqueBera: jarqueBera(z),
    autocorrelationsOfSquares: {
      residuals: autocorrelations(squared(residuals), shown),
      standardised: autocorrelations(squared(z), shown),
    },
  };
}

function autocorrelations(values: Float64Array, lags: number): number[] {
  const deviations = centred(values);
  const spread = dot(deviations, deviations);
  return Array.from({ length: lags }, (_, i) => dot(deviations.subarray(i + 1), deviations) / spread);
}

function ljungBox(values: Float64Array, lags: number, fitted: number): ChiSquareTest {
  const n = values.length;
  const terms = autocorrelations(values, lags).map((r, i) => (r * r) / (n - i - 1));
  return chiSquareTest(n * (n + 2) * total(terms), lags - fitted);
}

function jarqueBera(values: Float64Array): Diagnostics["jarqueBera"] {
  const deviations = centred(values);
  const [m2, m3, m4] = [2, 3, 4].map((power) => average(deviations.map((value) => value ** power)));
  const [skewness, kurtosis] = [m3 / m2 ** 1.5, m4 / (m2 * m2)];
  const statistic = (values.length / 6) * (skewness ** 2 + (kurtosis - 3) ** 2 / 4);
  return { ...chiSquareTest(statistic, 2), skewness, kurtosis };
}

function chiSquareTest(statistic: number, df: number): ChiSquareTest {
  return { statistic, df, p: chiSquareUpperTail(statistic, df) };
}
