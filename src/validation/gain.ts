import { dot, sumOfSquares } from "../base/algebra/dense.js";
import { median } from "../base/statistics/median.js";
import { clusteredError, type Clusters } from "./standard-error.js";
import { valuesAt, type Target } from "./target.js";

/** Predictions that differ by less than this many phenotypic standard deviations differ only by the solver's rounding. */
const NO_SPREAD = 1e-5;
/** So do two methods whose predictions differ by less than this share of their spread. */
export const NO_CHANGE = 1e-4;
/** No set's predictions count with more than this many times the median spread, so a wild relative cannot decide. */
const MOST_SPREAD = 3;

/** How well one method predicts one trait. */
export interface Gain {
  /** The held-out records that were compared. */
  readonly n: number;
  /** Of predictions with the target, within groups. NaN if no predictions differ. */
  readonly correlation: number;
  /** The percentage by which `correlation` exceeds the unweighted one. NaN unless that is positive. */
  readonly gain: number;
  readonly gainSe: number;
  /** Of `gainSe`. */
  readonly degreesOfFreedom: number;
}

/**
 * Scores each method's predictions of the held-out records. The first method is the unweighted one.
 *
 * How widely a method spreads its predictions in a noisy group says nothing of how well it ranks animals there, yet it
 * moves a pooled correlation: a raw target rewards a wide spread, and a standardised one a narrow spread. So in each
 * set, every method's predictions are given the same spread, and the correlations differ only in their numerators.
 */
export function gainsOf(target: Target, predictions: readonly Float64Array[], clusters: Clusters): Gain[] {
  const { sets, scales } = target;
  const rows = sets.flatMap((set) => [...set]);
  const truth = valuesAt(target.values, rows);
  const cleared = predictions.map(target.clear);
  const spreadsOf = (column: Float64Array): number[] =>
    sets.map((set, k) => {
      const spread = Math.sqrt(sumOfSquares(valuesAt(column, set)) / (set.length - 1)) / scales[k];
      return spread > NO_SPREAD ? spread : 0;
    });
  // Animals that no relative tells apart stay alike, whatever taking out the fixed effects does to them.
  const differ = sets.map((set, k) =>
    set.some((row) => Math.abs(predictions[0][row] - predictions[0][set[0]]) > NO_SPREAD * scales[k]),
  );
  const usual = spreadsOf(cleared[0]).map((spread, k) => (differ[k] ? spread : 0));
  const most = MOST_SPREAD * median(Float64Array.from(usual.filter((spread) => spread > 0)));

  const [base, ...others] = cleared.map((column) => {
    const spreads = spreadsOf(column);
    const factors = spreads.map(
      (spread, k) => Math.min(usual[k], most) / (spread * scales[k] || Infinity) || 0,
    );
    return Float64Array.from(sets.flatMap((set, k) => Array.from(set, (row) => factors[k] * column[row])));
  });
  const baseProduct = dot(base, truth);
  return [base, ...others].map((own) => {
    const product = dot(own, truth);
    const correlation = product / Math.sqrt(sumOfSquares(base) * sumOfSquares(truth));
    const scored = { n: rows.length, correlation };
    const change = Math.sqrt(sumOfSquares(own.map((value, i) => value - base[i])) / sumOfSquares(base));
    if (!Number.isNaN(correlation) && change < NO_CHANGE)
      return { ...scored, gain: 0, gainSe: 0, degreesOfFreedom: Infinity };
    if (!(baseProduct > 0)) return { ...scored, gain: NaN, gainSe: NaN, degreesOfFreedom: NaN };

    // By the delta method, the error of the ratio is the sum of these contrasts times the target.
    const ratio = product / baseProduct;
    const contrasts = own.map((value, i) => (100 * (value - ratio * base[i])) / baseProduct);
    const terms = contrasts.map((contrast, i) => contrast * truth[i]);
    const { standardError, degreesOfFreedom } = clusteredError(sets, contrasts, terms, clusters);
    return { ...scored, gain: 100 * (ratio - 1), gainSe: standardError, degreesOfFreedom };
  });
}
