import { ErrorDistribution } from "./error-distribution.js";
import type { FittedTails, StandardisedErrors } from "./fit-tails.js";

/** Low enough to silence any slip, and high enough for solvers that read weights in single precision. */
export const LEAST_FACTOR = 1e-6;
/**
 * Beyond this z², the effective variance grows with z⁴. Under the t distribution alone, a wild record's weighted
 * residual would stay at a few standard deviations, and would still shift the traits whose residuals correlate with it.
 */
const WILD_SQUARE = 50;

/** By record. Both are 1 where the error is not known. */
export interface TailWeights {
  /** What the record's weight is multiplied by. */
  readonly factors: Float64Array;
  /** What its error is multiplied by before variances are fitted to it, so that a wild one does not inflate them. */
  readonly taming: Float64Array;
}

export function tailWeights(
  tails: FittedTails,
  { squares, residualShares }: StandardisedErrors,
): TailWeights {
  const distribution = new ErrorDistribution(tails);
  const factors = new Float64Array(squares.length).fill(1);
  const taming = factors.slice();
  for (let row = 0; row < squares.length; row++) {
    const square = squares[row] / tails.unit;
    if (Number.isNaN(square)) continue;
    const share = residualShares?.[row] ?? 1;
    const wild = Math.max(0, square - WILD_SQUARE) ** 2 / (2 * WILD_SQUARE);
    const variance = Math.max(distribution.effectiveVariance(square, share), wild);
    // The prediction's part of the variance, 1 - share, stays as it is; all the change is the residual's.
    factors[row] = Math.max(LEAST_FACTOR, share / (variance - (1 - share)));
    taming[row] = 1 / Math.sqrt(variance);
  }
  return { factors, taming };
}
