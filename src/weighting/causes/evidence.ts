import { MISSING } from "../../base/columns/labels.js";
import { sumOfSquares, total } from "../../base/algebra/dense.js";
import type { Cause } from "./cause.js";
import { effectsFromSums, relativeVarianceOfSquares, sumByCell, type Squares } from "./effects.js";

const FOLDS = 5;

/**
 * How much better a cause predicts squares that it did not see: the mean gain in normal log-likelihood over
 * `expected` alone, by five-fold cross-validation. `lots` numbers, from 0, the sets of records that are held out together.
 */
export function heldOutGain(
  cause: Cause,
  observed: Squares,
  expected: Float64Array,
  lots: Int32Array,
): { gain: number; standardError: number } {
  const { rows, df } = observed;
  const levels = cause.counts.length;
  const cleared = { ...observed, squares: observed.squares.map((square, i) => square / expected[i]) };
  const cellOf = (i: number): number =>
    cause.codes[rows[i]] === MISSING ? MISSING : (lots[i] % FOLDS) * levels + cause.codes[rows[i]];
  const cells = sumByCell(cleared, FOLDS * levels, cellOf);
  const varianceOfSquares = relativeVarianceOfSquares(cleared);

  const ratios = new Float64Array(FOLDS * levels);
  for (let fold = 0; fold < FOLDS; fold++) {
    const inOtherFolds = (column: Float64Array): Float64Array => {
      const sums = new Float64Array(levels);
      for (let cell = 0; cell < column.length; cell++)
        if (Math.floor(cell / levels) !== fold) sums[cell % levels] += column[cell];
      return sums;
    };
    const training = { sums: inOtherFolds(cells.sums), df: inOtherFolds(cells.df) };
    ratios.set(effectsFromSums(cause, training, varianceOfSquares).ratios, fold * levels);
  }

  const logRatios = ratios.map(Math.log);
  const meanSquare = total(cleared.squares) / rows.length;
  const byLot = new Float64Array(lots.reduce((most, lot) => Math.max(most, lot), 0) + 1);
  for (let i = 0; i < rows.length; i++) {
    const cell = cellOf(i);
    if (cell === MISSING) continue;
    const square = cleared.squares[i] / meanSquare;
    byLot[lots[i]] += (df[i] * (square - square / ratios[cell] - logRatios[cell])) / 2;
  }
  const gain = total(byLot);
  const variance = sumOfSquares(byLot) - gain ** 2 / byLot.length;
  return { gain: gain / rows.length, standardError: Math.sqrt(Math.max(0, variance)) / rows.length };
}
