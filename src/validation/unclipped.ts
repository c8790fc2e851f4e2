import { dot, sumOfSquares } from "../base/algebra/dense.js";
import { NO_CHANGE, NO_SPREAD } from "./gain.js";
import { clusteredError, type Clusters } from "./standard-error.js";
import { valuesAt, type Target } from "./target.js";

/** An estimate with its clustered standard error. All are NaN where there is nothing to estimate. */
export interface Measured {
  readonly estimate: number;
  readonly standardError: number;
  readonly degreesOfFreedom: number;
}

/** The regression of held-out records, with their extremes left in, on one method's predictions. */
export interface Regression {
  /** 1 if the predictions are on the records' scale, and above 1 if they are shrunk too far. */
  readonly slope: Measured;
  /** ln(slope / the unweighted slope), which errors in the variance components hardly touch. */
  readonly logSlopeRatio: Measured;
  /** The percentage by which the regression's correlation exceeds the unweighted one. */
  readonly unclippedGain: Measured;
}

export const UNKNOWN: Measured = { estimate: NaN, standardError: NaN, degreesOfFreedom: NaN };
export const NO_DIFFERENCE: Measured = { estimate: 0, standardError: 0, degreesOfFreedom: Infinity };

/**
 * The gain limits extreme records, so it cannot see a method that throws away what they say, as heavy tails do with a
 * major gene. This can. It is within sets and free of fixed effects, with each herd on its own robust scale. The first
 * `cleared` predictions are the unweighted ones. Standard errors are by the delta method.
 */
export function regressionsOf(
  { sets, unclipped, weight }: Target,
  cleared: readonly Float64Array[],
  clusters: Clusters,
): Regression[] {
  const rows = sets.flatMap((set) => [...set]);
  const standardised = (column: Float64Array): Float64Array =>
    valuesAt(column, rows).map((value, i) => value * Math.sqrt(weight[rows[i]]));
  const y = standardised(unclipped);
  const measured = (estimate: number, contrasts: Float64Array, terms: Float64Array): Measured => ({
    estimate,
    ...clusteredError(sets, contrasts, terms, clusters),
  });
  const fits = cleared.map((column) => {
    const x = standardised(column);
    return { x, xy: dot(x, y), xx: sumOfSquares(x) };
  });
  const [base] = fits;

  return fits.map(({ x, xy, xx }) => {
    const b = xy / xx;
    if (!(xx > NO_SPREAD ** 2 * rows.length))
      return { slope: UNKNOWN, logSlopeRatio: UNKNOWN, unclippedGain: UNKNOWN };
    const slope = measured(
      b,
      x,
      x.map((own, i) => (own * (y[i] - b * own)) / xx),
    );
    if (sumOfSquares(x.map((own, i) => own - base.x[i])) < NO_CHANGE ** 2 * base.xx)
      return { slope, logSlopeRatio: NO_DIFFERENCE, unclippedGain: NO_DIFFERENCE };
    if (!(base.xy > 0)) return { slope, logSlopeRatio: UNKNOWN, unclippedGain: UNKNOWN };

    // With u = xy / base.xy and v = xx / base.xx, the ratio of slopes is u / v, and that of correlations u / √v.
    const [u, v] = [xy / base.xy, xx / base.xx];
    const contrasts = x.map((own, i) => (own - u * base.x[i]) / base.xy);
    const ofLogV = x.map((own, i) => own ** 2 / xx - base.x[i] ** 2 / base.xx);
    const ofLogSlopes = contrasts.map((contrast, i) => (contrast * y[i]) / u - ofLogV[i]);
    const ofGain = contrasts.map(
      (contrast, i) => (100 * (contrast * y[i] - (u * ofLogV[i]) / 2)) / Math.sqrt(v),
    );
    return {
      slope,
      logSlopeRatio: u > 0 ? measured(Math.log(u / v), contrasts, ofLogSlopes) : UNKNOWN,
      unclippedGain: measured(100 * (u / Math.sqrt(v) - 1), contrasts, ofGain),
    };
  });
}
