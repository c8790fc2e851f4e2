import { everyCode, gather, rowsWhere } from "../../base/columns/recode.js";
import { Failure } from "../../base/messages/input-error.js";
import { maximise, type Point } from "../../base/statistics/bfgs.js";
import { median } from "../../base/statistics/median.js";
import { evidenceShare } from "../../base/statistics/shrinkage.js";
import { WILD } from "../constants.js";
import { ErrorDistribution, type Tails } from "./error-distribution.js";

/** Below 3 the variance that R0 stands for is barely finite. The upper limit is as good as normal. */
const [FEWEST_DF, MOST_DF] = [3, 1000];
const [LEAST_GROSS_SHARE, MOST_GROSS_SHARE] = [1e-7, 0.1];
/** The median of a chi-square with one degree of freedom. */
export const MEDIAN_SQUARE = 0.4549364;
/** Records are counted in cells of ln(1 + |z|) and of the residual's share, so that a fit costs the same for any number. */
const CELLS_PER_LOG = 40;
const SHARE_CELLS = 8;
const LARGEST_Z = 300;
const DERIVATIVE_STEP = 1e-4;
const MOST_STEPS = 1000;

/** Errors of prediction, or residuals, over their standard deviations; in any one unit. The arrays are in step. */
export interface StandardisedErrors {
  readonly squares: Float64Array;
  /** The residual's share of each error's variance. Taken as 1 if it is not known. */
  readonly residualShares?: Float64Array;
}

export interface FittedTails extends Tails {
  /** The variance of the errors that are not gross, in the unit of `squares`. */
  readonly unit: number;
  /** From 0 to 1: how far the errors that are not wild bear these tails out against normal ones. */
  readonly strength: number;
}

interface Cell {
  readonly square: number;
  readonly residualShare: number;
  readonly count: number;
}

/** By maximum likelihood; only the unit, if the shape is `kept`. Undefined if most errors are zero, so that they have no scale. */
export function fitTails(errors: StandardisedErrors, kept?: Tails): FittedTails | undefined {
  const typical = median(positive(errors.squares)) / MEDIAN_SQUARE;
  if (!(typical > 0 && typical < Infinity)) return undefined;
  const cells = countInCells(errors, typical);
  const count = countOf(cells);

  // The coordinates are 1/nu, the root of the share of gross errors, and the log of the unit: all of order 1 or less.
  const tailsAt = ([perDf, rootShare]: readonly number[]): Tails =>
    kept ?? { degreesOfFreedom: 1 / perDf, grossErrorShare: rootShare ** 2 };
  const loglik = (x: readonly number[], some = cells): number => {
    const distribution = new ErrorDistribution(tailsAt(x));
    const unit = Math.exp(x[2]);
    return some.reduce(
      (sum, cell) =>
        sum +
        cell.count * (Math.log(distribution.density(cell.square / unit, cell.residualShare)) - x[2] / 2),
      0,
    );
  };
  const evaluate = (x: readonly number[]): Point => {
    const moved = (k: number, sign: number): number => loglik(x.with(k, x[k] + sign * DERIVATIVE_STEP));
    return {
      x,
      value: loglik(x),
      gradient: x.map((_, k) => (moved(k, 1) - moved(k, -1)) / (2 * DERIVATIVE_STEP)),
    };
  };
  const box = [
    { lower: 1 / MOST_DF, upper: 1 / FEWEST_DF },
    { lower: Math.sqrt(LEAST_GROSS_SHARE), upper: Math.sqrt(MOST_GROSS_SHARE) },
    { lower: -3, upper: 3 },
  ];
  const curvature = (): number[][] =>
    [2, 2, 0.5].map((size, j) => box.map((_, k) => (j === k ? size * count : 0)));
  const top = maximise({ box, evaluate, curvature }, evaluate([0.1, 0.03, 0.1]), {
    tolerance: 1e-6,
    steps: MOST_STEPS,
  });
  if (top.outcome === "unfinished")
    throw new Failure(`The fit of the tails did not converge in ${MOST_STEPS} steps. Use --tails normal.`);

  const ordinary = cells.filter(({ square }) => square < WILD ** 2 * Math.exp(top.x[2]));
  const n = countOf(ordinary);
  const meanSquare = ordinary.reduce((sum, cell) => sum + cell.count * cell.square, 0) / n;
  const gain = loglik(top.x, ordinary) - n * Math.log(n / count) + (n * (Math.log(meanSquare) + 1)) / 2;
  return { ...tailsAt(top.x), unit: typical * Math.exp(top.x[2]), strength: evidenceShare(2 * gain, 2) };
}

function positive(squares: Float64Array): Float64Array {
  return gather(
    squares,
    rowsWhere(everyCode(squares.length), (row) => squares[row] > 0),
  );
}

const countOf = (cells: readonly Cell[]): number => cells.reduce((sum, cell) => sum + cell.count, 0);

/** Exact zeros are left out: they come from filled-in values, and would pass for a very sharp peak. */
function countInCells({ squares, residualShares }: StandardisedErrors, unit: number): Cell[] {
  const counts = new Int32Array((Math.ceil(CELLS_PER_LOG * Math.log1p(LARGEST_Z)) + 1) * SHARE_CELLS);
  for (let i = 0; i < squares.length; i++) {
    if (!(squares[i] > 0)) continue;
    const size = Math.floor(CELLS_PER_LOG * Math.log1p(Math.min(LARGEST_Z, Math.sqrt(squares[i] / unit))));
    counts[size * SHARE_CELLS + Math.max(0, Math.round((residualShares?.[i] ?? 1) * SHARE_CELLS) - 1)]++;
  }
  return Array.from(counts, (count, cell) => ({
    square: Math.expm1((Math.floor(cell / SHARE_CELLS) + 0.5) / CELLS_PER_LOG) ** 2,
    residualShare: ((cell % SHARE_CELLS) + 1) / SHARE_CELLS,
    count,
  })).filter(({ count }) => count > 0);
}
