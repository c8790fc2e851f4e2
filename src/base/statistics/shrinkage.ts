import { cholesky, dot, inverse, solveFactored } from "../algebra/dense.js";
import { power } from "../algebra/power.js";

/** Noisy estimates of several effects that average about zero. A precision is 1 over a sampling variance; 0 is none. */
export interface RawEffects {
  readonly values: Float64Array;
  readonly precisions: Float64Array;
}

export interface Shrunken {
  readonly values: Float64Array;
  readonly standardErrors: Float64Array;
}

/** Cochran's Q, which is chi-square with `df` degrees of freedom when the effects are all alike. */
export function heterogeneity({ values, precisions }: RawEffects): {
  q: number;
  df: number;
  mean: number;
  total: number;
} {
  let [total, sum, df] = [0, 0, -1];
  precisions.forEach((precision, k) => {
    if (precision === 0) return;
    total += precision;
    sum += precision * values[k];
    df++;
  });
  const mean = sum / total;
  const q = precisions.reduce(
    (q, precision, k) => (precision > 0 ? q + precision * (values[k] - mean) ** 2 : q),
    0,
  );
  return { q, df, mean, total };
}

/** Chance passes a statistic this many standard deviations above its mean once in 160 times. */
const BEYOND_CHANCE = 2.5;

/**
 * How much of an estimate to keep, given a chi-square that tests it: nothing while chance explains the statistic, and
 * nearly all once it is several times that. It is continuous, so one more record never switches a whole effect on.
 * This is a garrote (Breiman 1995), with the chi-square quantile of Wilson and Hilferty (1931).
 */
export function evidenceShare(chiSquare: number, df: number): number {
  const chance = df * power(1 - 2 / (9 * df) + BEYOND_CHANCE * Math.sqrt(2 / (9 * df)), 3);
  return chiSquare > chance ? 1 - ((chance - df) / (chiSquare - df)) ** 2 : 0;
}

/**
 * The BLUP of each level of a class, as a deviation from the mean. The variance between levels comes from the
 * estimates themselves, by the method of moments (DerSimonian and Laird 1986), and `evidenceShare` shrinks a class
 * that explains nothing to nothing.
 */
export function shrinkLevels(estimates: RawEffects): Shrunken {
  const { values, precisions } = estimates;
  const { q, df, mean, total } = heterogeneity(estimates);
  if (df < 1) return { values: values.map(() => 0), standardErrors: values.map(() => 0) };
  // E(Q) = df + between × slope.
  const slope = total - dot(precisions, precisions) / total;
  const between = Math.max(0, (q - df) / slope);
  const share = evidenceShare(q, df);
  // An estimate of 0 is no proof that levels are alike, so for errors it is raised to its own standard error.
  const plausible = Math.max(between, Math.sqrt(2 * df) / slope);
  return {
    values: precisions.map((precision, k) =>
      precision > 0 ? (share * (values[k] - mean) * between * precision) / (1 + between * precision) : 0,
    ),
    standardErrors: precisions.map((precision) =>
      Math.sqrt((1 - precision / total) / (precision + 1 / plausible)),
    ),
  };
}

/** The curves tried: their standard deviation, and the distance over which they change, in SDs of the positions. */
const HEIGHTS = [0.001, 0.03, 0.06, 0.12, 0.25, 0.5, 1, 2];
const REACHES = [0.3, 0.7, 1.5, 4];

/**
 * The BLUP of a smooth curve at `positions`, as a deviation from the mean. The curve is a Gaussian process with
 * Matérn 3/2 covariance, whose height and reach maximise the restricted likelihood (Rasmussen and Williams 2006,
 * chapters 2 and 5). `evidenceShare` weighs it against the first, which is flat. Every precision must be above 0.
 */
export function shrinkCurve(estimates: RawEffects, positions: Float64Array): Shrunken {
  const { values, precisions } = estimates;
  const ones = Array.from(values, () => 1);
  const centre = dot(positions, ones) / ones.length;
  const spread = Math.sqrt(positions.reduce((sum, x) => sum + (x - centre) ** 2, 0) / ones.length) || 1;

  const fits = HEIGHTS.flatMap((height) =>
    REACHES.flatMap((reach) => {
      const covariances = ones.map((_, j) =>
        ones.map((_, k) => {
          const distance = (Math.sqrt(3) * Math.abs(positions[j] - positions[k])) / (reach * spread);
          return height ** 2 * (1 + distance) * Math.exp(-distance) + (j === k ? 1 / precisions[j] : 0);
        }),
      );
      const factor = cholesky(covariances);
      if (factor === undefined) return [];
      const meanWeights = solveFactored(factor, ones);
      const information = dot(meanWeights, ones);
      const deviations = Array.from(values, (value) => value - dot(meanWeights, values) / information);
      const pulls = solveFactored(factor, deviations);
      const logDeterminant = factor.reduce(
        (sum, row, k) => sum + 2 * Math.log(row[k]),
        Math.log(information),
      );
      return {
        covariances,
        meanWeights,
        information,
        pulls,
        deviance: logDeterminant + dot(deviations, pulls),
      };
    }),
  );
  const best = fits.reduce((a, b) => (b.deviance < a.deviance ? b : a));
  // With N the sampling variances and P the usual projection, the fitted values are y - N P y, with errors N - N P N.
  const precise = inverse(best.covariances) as number[][];
  const { mean, total } = heterogeneity(estimates);
  const share = evidenceShare(fits[0].deviance - best.deviance, 1);
  return {
    values: values.map((value, k) => share * (value - best.pulls[k] / precisions[k] - mean) || 0),
    standardErrors: precisions.map((precision, k) => {
      const projection = precise[k][k] - best.meanWeights[k] ** 2 / best.information;
      // A flat fit is no proof that the curve is flat, so no point is surer than the overall mean.
      return Math.sqrt(Math.max(1 / total, (1 - projection / precision) / precision - 1 / total));
    }),
  };
}
