import { dot, sumOfSquares } from "../base/algebra/dense.js";
import { median } from "../base/statistics/median.js";
import { clusteredError, type Clusters } from "./standard-error.js";
import { valuesAt, type Target } from "./target.js";

/** Predictions that differ by less than this many phenotypic standard deviations may differ only by a solver's rounding. */
export const NO_SPREAD = 1e-3;
/** So do two methods whose predictions differ by less than this share of their spread. */
export const NO_CHANGE = 1e-4;
/** No set's predictions count with more than this many times the median spread, so a wild relative cannot decide. */
const MOST_SPREAD = 3;
/** A spread of this many phenotypic standard deviations is never wild, even where most sets are full sibs and have none. */
const ORDINARY_SPREAD = 0.25;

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
 * Scores each method's `cleared` predictions of the held-out records. The first method is the unweighted one.
 *
 * How widely a method spreads its predictions in a noisy group says nothing of how well it ranks animals there, yet it
 * moves a pooled correlation: a raw target rewards a wide spread, and a standardised one a narrow spread. So in each
 * set, every method's predictions are given the same spread, and the correlations differ only in their numerators.
 */
export function gainsOf(target: Target, cleared: readonly Float64Array[], clusters: Clusters): Gain[] {
  const { sets, scales } = target;
  const rows = sets.flatMap((set) => [...set]);
  const truth = valuesAt(target.values, rows);
  const spreadsOf = (column: Float64Array): number[] =>
    sets.map((set, k) => Math.sqrt(sumOfSquares(valuesAt(column, set)) / (set.length - 1)) / scales[k]);
  const usual = spreadsOf(cleared[0]).map((spread) => (spread > NO_SPREAD ? spread : 0));
  const middle = median(Float64Array.from(usual.filter((spread) => spread > 0)));
  const most = Math.max(MOST_SPREAD * middle, ORDINARY_SPREAD);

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

    const ratio = product / baseProduct;
    const contrasts = own.map((value, i) => (100 * (value - ratio * base[i])) / baseProduct);
    const rescaling = rescalingTerms(sets, own, base, truth);
    const terms = contrasts.map((contrast, i) => contrast * truth[i] + (100 * rescaling[i]) / baseProduct);
    const { standardError, degreesOfFreedom } = clusteredError(sets, contrasts, terms, clusters);
    return { ...scored, gain: 100 * (ratio - 1), gainSe: standardError, degreesOfFreedom };
  });
}

/**
 * By the delta method, a record's term in the error of the gain is the derivative of the gain by how often that record
 * is counted. A set adds Σxt √(Σu² / Σx²) to the numerator, for a method's predictions x, the unweighted ones u and the
 * target t. Where Σx² = Σu², the derivative is xt + b (u² - x²) / 2, with b = Σxt / Σx². This gives the second part.
 * Where predictions are accurate it cancels most of the first, since a method cannot win by stretching them.
 */
function rescalingTerms(
  sets: Target["sets"],
  own: Float64Array,
  base: Float64Array,
  truth: Float64Array,
): Float64Array {
  const terms = new Float64Array(own.length);
  let next = 0;
  for (const { length } of sets) {
    const x = own.subarray(next, next + length);
    const slope = dot(x, truth.subarray(next, next + length)) / sumOfSquares(x) || 0;
    for (const end = next + length; next < end; next++)
      terms[next] = (slope * (base[next] ** 2 - own[next] ** 2)) / 2;
  }
  return terms;
}
