import { MISSING } from "../../base/columns/labels.js";
import { copyBytes } from "../../base/columns/shared.js";
import type { OrderFreeSum } from "../../base/statistics/order-free-sum.js";
import { workspaceFor } from "../../base/wasm/workspace.js";

/** Two columns, of which only the records that have both count, and only those of some herds. */
export interface Pairs {
  readonly first: Float64Array;
  /** Without it, only the sums of x and x² are made. */
  readonly second?: Float64Array;
  readonly means: readonly [first: number, second: number];
  /** Each record's herd code. */
  readonly herd: Int32Array;
  /** 1 for a herd that counts, by its code plus 1. The first entry is for records without a herd. */
  readonly counts: Uint8Array;
}

/** Of the deviations x and y from the two means. */
export type PairSums = Readonly<Record<"x" | "y" | "xx" | "yy" | "xy", OrderFreeSum>>;

/** So many rows stay in the processor's cache between being copied and being added. It must be even. */
const BLOCK = 1 << 13;

/** Adds to `sums`, and returns the number of pairs. assembly/moments.ts does the work, if it can. */
export function addPairs(pairs: Pairs, sums: PairSums): number {
  const { first, second, means, herd, counts } = pairs;
  const space = workspaceFor((8 + 8 + 4) * BLOCK + counts.length);
  if (space === undefined) return addPairsPlainly(pairs, sums);
  const all = [sums.x, sums.xx, sums.y, sums.yy, sums.xy];
  const states = space.take(Float64Array, 6 * all.length);
  states.set(all.flatMap(({ coarseGrid, fineGrid }) => [coarseGrid, fineGrid, 0, 0, 0, 0]));
  const x = space.take(Float64Array, BLOCK);
  const y = second ? space.take(Float64Array, BLOCK) : x;
  const herds = space.take(Int32Array, BLOCK);
  const addresses = [herds.byteOffset, space.put(counts), states.byteOffset];
  let count = 0;
  for (let row = 0; row < herd.length; row += BLOCK) {
    const rows = Math.min(BLOCK, herd.length - row);
    copyBytes(first.subarray(row, row + BLOCK), x);
    if (second) copyBytes(second.subarray(row, row + BLOCK), y);
    copyBytes(herd.subarray(row, row + BLOCK), herds);
    // Rows go in twos, so an odd one is given a missing partner.
    if (rows % 2 === 1) [x[rows], herds[rows]] = [NaN, MISSING];
    count += space.routines.addPairs(rows, x.byteOffset, means[0], y.byteOffset, means[1], ...addresses);
  }
  all.forEach((sum, k) => {
    const [coarse, otherCoarse, fine, otherFine] = states.subarray(6 * k + 2);
    sum.addParts(coarse + otherCoarse, fine + otherFine);
  });
  return count;
}

export function addPairsPlainly({ first, second, means, herd, counts }: Pairs, sums: PairSums): number {
  let count = 0;
  for (let row = 0; row < herd.length; row++) {
    const x = first[row] - means[0];
    const y = (second ?? first)[row] - means[1];
    if (Number.isNaN(x + y) || counts[herd[row] + 1] === 0) continue;
    count++;
    sums.x.add(x);
    sums.xx.add(x * x);
    if (second === undefined) continue;
    sums.y.add(y);
    sums.yy.add(y * y);
    sums.xy.add(x * y);
  }
  return count;
}
