import { sumOfSquares, total } from "../base/algebra/dense.js";
import { indexByKey } from "../base/algebra/sparse-rows.js";
import type { Layout } from "./layout.js";
import type { Sizes } from "./response.js";

// An animal whose own curve the model lacks has large residuals without being any less steady.

/** How much further apart distant residuals must lie than neighbours, as a share of their size, and in standard errors. */
const LEAST_EXCESS = { share: 0.05, z: 3 };

/** The rows of each cell's used records, in order. Empty if nothing orders them. */
export function sequencesOf({ cell, group, position }: Layout, { size }: Sizes): Int32Array[] {
  if (!position) return [];
  const { starts, items } = indexByKey(cell.codes, cell.labels.size);
  return Array.from({ length: cell.labels.size }, (_, level) =>
    items
      .subarray(starts[level], starts[level + 1])
      .filter((row) => !Number.isNaN(size[row] + position[row]))
      .sort((a, b) => position[a] - position[b] || group.codes[a] - group.codes[b]),
  );
}

/**
 * The cell's effect cancels in a difference, so only the group's share g of each record is left:
 * q = |ê − ê′| / sqrt((1 − g)/w + (1 − g′)/w′).
 */
function sizeOfDifference({ residual, weight }: Layout, shares: Float64Array, a: number, b: number): number {
  const variance = (1 - shares[a]) / weight[a] + (1 - shares[b]) / weight[b];
  return Math.abs(residual[a] - residual[b]) / Math.sqrt(variance);
}

/** Sizes from each residual's difference from the one before it, which a smooth curve hardly enters. */
export function differenceSizes(layout: Layout, { ofGroup }: Sizes, sequences: readonly Int32Array[]): Sizes {
  const size = new Float64Array(ofGroup.length).fill(NaN);
  for (const rows of sequences)
    for (let k = 1; k < rows.length; k++)
      size[rows[k]] = sizeOfDifference(layout, ofGroup, rows[k], rows[k - 1]);
  return { size, ofGroup, ofCell: new Float64Array(size.length) };
}

/**
 * Without curves, a cell's residuals are exchangeable under any law of the errors: those half the cell apart then differ
 * no more than neighbours do. Each cell's excess is taken over its mean size, so that noisy cells have no more say.
 */
export function excessOfDistant(
  layout: Layout,
  { size, ofGroup }: Sizes,
  sequences: readonly Int32Array[],
): { share: number; z: number } {
  const meanOver = (rows: Int32Array, valueOf: (row: number, k: number) => number): number =>
    total(Float64Array.from(rows, valueOf)) / rows.length;
  const excesses = Float64Array.from(
    sequences.filter(({ length }) => length > 2),
    (rows) => {
      const atLag = (lag: number): number =>
        meanOver(rows.subarray(lag), (row, k) => sizeOfDifference(layout, ofGroup, row, rows[k]));
      return (atLag(Math.ceil(rows.length / 2)) - atLag(1)) / meanOver(rows, (row) => size[row]) || 0;
    },
  );
  return { share: total(excesses) / excesses.length, z: total(excesses) / Math.sqrt(sumOfSquares(excesses)) };
}

export function hasOwnCurves(layout: Layout, sizes: Sizes, sequences: readonly Int32Array[]): boolean {
  const { share, z } = excessOfDistant(layout, sizes, sequences);
  return share > LEAST_EXCESS.share && z > LEAST_EXCESS.z;
}
