import { sumOfSquares, total } from "../base/algebra/dense.js";
import { indexByKey } from "../base/algebra/sparse-rows.js";
import type { Layout } from "./layout.js";
import { usualSizes, type Sizes } from "./response.js";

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
 * The size of the difference between two records of a cell. The cell's effect cancels, so only the group's share g of
 * each is left. With s the usual size, q = |ê − ê′| / sqrt(s² (1 − g)/w + s′² (1 − g′)/w′).
 */
function sizerOfDifferences(
  { residual, weight }: Layout,
  { ofGroup }: Sizes,
  usual: Float64Array,
): (a: number, b: number) => number {
  const variance = usual.map((s, row) => (s * s * (1 - ofGroup[row])) / weight[row]);
  return (a, b) => Math.abs(residual[a] - residual[b]) / Math.sqrt(variance[a] + variance[b]);
}

/** Sizes from each residual's difference from the one before it, which a smooth curve hardly enters. */
export function differenceSizes(layout: Layout, sizes: Sizes, sequences: readonly Int32Array[]): Sizes {
  const { ofGroup } = sizes;
  const sizeOf = sizerOfDifferences(layout, sizes, usualSizes(layout, sizes.size));
  const size = new Float64Array(ofGroup.length).fill(NaN);
  for (const rows of sequences)
    for (let k = 1; k < rows.length; k++) size[rows[k]] = sizeOf(rows[k], rows[k - 1]);
  return { size, ofGroup, ofCell: new Float64Array(size.length) };
}

/**
 * Without curves, residuals half a cell apart differ no more than neighbours do, under any law of the errors, once the
 * variance of each stage is allowed for. Each cell's excess is over its mean size, so that noisy cells have no more say.
 */
export function excessOfDistant(
  layout: Layout,
  sizes: Sizes,
  sequences: readonly Int32Array[],
): { share: number; z: number } {
  const usual = usualSizes(layout, sizes.size);
  const sizeOf = sizerOfDifferences(layout, sizes, usual);
  const meanOver = (rows: Int32Array, valueOf: (row: number, k: number) => number): number =>
    total(Float64Array.from(rows, valueOf)) / rows.length;
  const excesses = Float64Array.from(
    sequences.filter(({ length }) => length > 2),
    (rows) => {
      const atLag = (lag: number): number => meanOver(rows.subarray(lag), (row, k) => sizeOf(row, rows[k]));
      return (
        (atLag(Math.ceil(rows.length / 2)) - atLag(1)) /
          meanOver(rows, (row) => sizes.size[row] / usual[row]) || 0
      );
    },
  );
  return { share: total(excesses) / excesses.length, z: total(excesses) / Math.sqrt(sumOfSquares(excesses)) };
}

export function hasOwnCurves(layout: Layout, sizes: Sizes, sequences: readonly Int32Array[]): boolean {
  const { share, z } = excessOfDistant(layout, sizes, sequences);
  return share > LEAST_EXCESS.share && z > LEAST_EXCESS.z;
}
