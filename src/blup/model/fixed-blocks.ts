import { MISSING } from "../../base/columns/labels.js";
import { gather } from "../../base/columns/recode.js";
import { SparseLdl, type LowerTriangle } from "../../base/algebra/sparse-ldl.js";
import { indexByKey, SparseRow, type KeyIndex } from "../../base/algebra/sparse-rows.js";
import type { FixedEffect } from "./model.js";

/** Fixed effects of one trait, with their X'WX factorised. */
export interface FixedBlock {
  readonly effects: readonly FixedEffect[];
  /** The equation of each row of the factor. */
  readonly equations: Int32Array;
  readonly factor: SparseLdl;
  /** Space for one right-hand side. */
  readonly work: Float64Array;
}

export interface StandardEffect extends FixedEffect {
  /** A covariate was `centre + scale * values`. */
  readonly centre: number;
  readonly scale: number;
}

/** Gives a covariate mean 0 and variance 1 over the records of its trait. A constant one becomes all zeros. */
export function standardise(effect: FixedEffect): StandardEffect {
  const { codes, values } = effect;
  if (!values) return { ...effect, centre: 0, scale: 1 };
  const sumAbout = (origin: number): { count: number; sum: number; squares: number } => {
    let [count, sum, squares] = [0, 0, 0];
    for (let row = 0; row < codes.length; row++) {
      if (codes[row] === MISSING) continue;
      count++;
      sum += values[row] - origin;
      squares += (values[row] - origin) ** 2;
    }
    return { count, sum, squares };
  };
  // Summing about one of the values makes the mean of a constant exact.
  const origin = values[codes.findIndex((code) => code !== MISSING)];
  const { count, sum } = sumAbout(origin);
  const centre = origin + sum / count;
  const scale = Math.sqrt(sumAbout(centre).squares / count) || 1;
  const standard = new Float64Array(values.length);
  for (let row = 0; row < codes.length; row++)
    if (codes[row] !== MISSING) standard[row] = (values[row] - centre) / scale;
  return { ...effect, values: standard, centre, scale };
}

/** A trait's classes from the most levels to the fewest, which keeps the factor sparse, then its covariates. */
export function eliminationOrder(fixed: readonly FixedEffect[], trait: number): FixedEffect[] {
  const rank = ({ values, levels }: FixedEffect): number => (values ? 0 : levels.size);
  return fixed.filter((effect) => effect.trait === trait).sort((a, b) => rank(b) - rank(a));
}

/**
 * Factorises `effects`, which are in elimination order, as one block. Large classes that cross each other would
 * fill the factor; then all but the first of them get blocks of their own, after the main one.
 */
export function fixedBlocks(
  effects: readonly FixedEffect[],
  weights: Float64Array,
  pivotOf: (equation: number, remainder: number) => number,
): FixedBlock[] {
  const factorise = (some: readonly FixedEffect[]): FixedBlock | undefined => {
    // Levels go last to first, so that it is the first that is found to depend on the others.
    const equations = Int32Array.from(
      some.flatMap(({ first, levels }) =>
        Array.from({ length: levels.size }, (_, k) => first + levels.size - 1 - k),
      ),
    );
    const limits = {
      elements: 2e6 + 4 * weights.length * some.length,
      multiplications: 1e9 + 1e3 * weights.length,
    };
    const matrix = normalEquations(some, weights, equations.length);
    const factor = SparseLdl.of(matrix, limits, (row, remainder) => pivotOf(equations[row], remainder));
    return factor && { effects: some, equations, factor, work: new Float64Array(equations.length) };
  };
  for (let apart = 0; ; apart++) {
    const main = factorise([effects[0], ...effects.slice(1 + apart)]);
    if (main) return [main, ...effects.slice(1, 1 + apart).map((effect) => factorise([effect])!)];
  }
}

/** Solves the block's equations for `right`, into `solution`. Both are indexed by equation, and may be the same. */
export function solveBlock(
  { equations, factor, work }: FixedBlock,
  right: Float64Array,
  solution: Float64Array,
): void {
  gather(right, equations, work);
  factor.solve(work);
  for (let k = 0; k < equations.length; k++) solution[equations[k]] = work[k];
}

function normalEquations(
  effects: readonly FixedEffect[],
  weights: Float64Array,
  size: number,
): LowerTriangle {
  const [starts, columns, values]: number[][] = [[0], [], []];
  const sums = new SparseRow(size);
  const lastRows: number[] = [];
  effects.forEach((effect, index) => {
    lastRows.push(starts.length + effect.levels.size - 2);
    const byLevel = indexByKey(effect.codes, effect.levels.size);
    const covariate = effect.values;
    const weighted = covariate ? weights.map((weight, row) => weight * covariate[row]) : weights;
    for (let level = effect.levels.size - 1; level >= 0; level--) {
      for (let other = 0; other <= index; other++)
        addProducts(sums, lastRows[other], byLevel, level, weighted, effects[other]);
      // Zeros are kept, so that the pattern is the same under any weights.
      for (let k = 0; k < sums.count; k++) {
        columns.push(sums.columns[k]);
        values.push(sums.values[sums.columns[k]]);
      }
      sums.clear();
      starts.push(columns.length);
    }
  });
  return { starts, columns, values };
}

/** Adds the `weighted` values of one level's records to the columns of `other`, whose first level is at `last`. */
function addProducts(
  sums: SparseRow,
  last: number,
  { starts, items }: KeyIndex,
  level: number,
  weighted: Float64Array,
  { codes, values }: FixedEffect,
): void {
  for (let at = starts[level], end = starts[level + 1]; at < end; at++) {
    const record = items[at];
    sums.add(last - codes[record], values ? weighted[record] * values[record] : weighted[record]);
  }
}
