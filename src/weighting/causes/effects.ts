import { MISSING } from "../../base/columns/labels.js";
import { total } from "../../base/algebra/dense.js";
import type { Cause } from "./cause.js";

/** Fitting each cause in turn, given the others, has settled by then unless they are all but confounded. */
const SWEEPS = 4;
/** Stops a level of exact zeros from having a logarithm of minus infinity. */
const LEAST_RATIO = 1e-3;

/** The records that tell of one trait's variance, in series order. The arrays are in step. */
export interface Squares {
  readonly rows: Int32Array;
  /** The squared residual, made up for what its contemporary group's effect took. */
  readonly squares: Float64Array;
  /** The degrees of freedom that it stands for: 1 - 1/n in a group of n. */
  readonly df: Float64Array;
}

/** A cause's variance at each of its levels, relative to the mean of the trait's records. */
export interface CauseEffects {
  readonly cause: Cause;
  readonly ratios: Float64Array;
  readonly standardErrors: Float64Array;
}

/** Sums of the squares, by level or by some finer cell, and of their degrees of freedom. */
export interface LevelSums {
  readonly sums: Float64Array;
  readonly df: Float64Array;
}

/**
 * Fits E(e²) = `expected` × the product of the causes' effects, by backfitting. `expected` is what the herd's process
 * gives, in step with `observed`. With one cause and no shrinkage, a level's ratio is its mean of e² / expected, which
 * is the maximum-likelihood estimate under normal errors.
 */
export function fitCauses(
  causes: readonly Cause[],
  observed: Squares,
  expected: Float64Array,
): CauseEffects[] {
  const { rows } = observed;
  const left = observed.squares.map((square, i) => square / expected[i]);
  const effects: CauseEffects[] = [];
  for (let sweep = 0; sweep < (causes.length > 1 ? SWEEPS : 1); sweep++) {
    causes.forEach((cause, k) => {
      if (sweep > 0)
        for (let i = 0; i < rows.length; i++) left[i] *= cause.factorOf(rows[i], effects[k].ratios);
      const cleared = { ...observed, squares: left };
      const sums = sumByCell(cleared, cause.counts.length, (i) => cause.codes[rows[i]]);
      effects[k] = effectsFromSums(cause, sums, relativeVarianceOfSquares(cleared));
      for (let i = 0; i < rows.length; i++) left[i] /= cause.factorOf(rows[i], effects[k].ratios);
    });
  }
  return effects;
}

/** The product of a record's effects. */
export function factorOfCauses(effects: readonly CauseEffects[], row: number): number {
  let product = 1;
  for (const { cause, ratios } of effects) product *= cause.factorOf(row, ratios);
  return product;
}

export function sumByCell({ squares, df }: Squares, cells: number, cellOf: (i: number) => number): LevelSums {
  const totals = { sums: new Float64Array(cells), df: new Float64Array(cells) };
  for (let i = 0; i < squares.length; i++) {
    const cell = cellOf(i);
    if (cell === MISSING) continue;
    totals.sums[cell] += df[i] * squares[i];
    totals.df[cell] += df[i];
  }
  return totals;
}

/** Var(e²) / E(e²)²: 2 for normal errors, and more for heavy tails, under which a level's mean square tells less. */
export function relativeVarianceOfSquares({ squares }: Squares): number {
  let [sum, sumOfSquares] = [0, 0];
  for (let i = 0; i < squares.length; i++) {
    sum += squares[i];
    sumOfSquares += squares[i] ** 2;
  }
  return Math.max(1, (squares.length * sumOfSquares) / sum ** 2 - 1 || 0);
}

/** Classes are shrunk as ratios, which suits levels of a few records. A curve is fitted to their logarithms. */
export function effectsFromSums(
  cause: Cause,
  { sums, df }: LevelSums,
  varianceOfSquares: number,
): CauseEffects {
  const meanSquare = total(sums) / total(df);
  const inLogs = cause.kind === "covariate";
  const raw = sums.map((sum, level) => Math.max(LEAST_RATIO, sum / df[level] / meanSquare || 0));
  const shrunken = cause.shrink({
    values: inLogs ? raw.map(Math.log) : raw,
    precisions: df.map((count) => (meanSquare > 0 ? count / varianceOfSquares : 0)),
  });
  const effects = shrunken.values.map((value) =>
    inLogs ? Math.exp(value) : Math.max(LEAST_RATIO, 1 + value),
  );
  const mean = total(effects.map((effect, level) => effect * cause.counts[level])) / total(cause.counts);
  const ratios = effects.map((effect) => effect / mean);
  return {
    cause,
    ratios,
    standardErrors: ratios.map((ratio, level) => ratio * shrunken.standardErrors[level]),
  };
}
