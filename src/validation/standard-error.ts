import { MISSING } from "../base/columns/labels.js";
import type { Records } from "../base/columns/records.js";
import { sumOfSquares, total } from "../base/algebra/dense.js";
import type { Relatives } from "./evaluation.js";

/** A herd that holds more of the variance than this is cut into blocks of about this share. */
const LARGEST_SHARE = 0.08;

/** By record: the two ways in which errors of prediction hang together. */
export interface Clusters {
  readonly herd: Int32Array;
  /** The animal's sire; without one its dam, or else the animal itself. */
  readonly family: Int32Array;
}

/** Without a pedigree, each animal is its own family. */
export function clustersOf({ herd, animal }: Records, relatives?: Relatives): Clusters {
  if (relatives === undefined) return { herd: herd.codes, family: animal.codes };
  const { pedigree } = relatives;
  const isAnimal = (code: number): boolean => code !== MISSING && code < pedigree.animals;
  const family = relatives.animal.map((own) => [pedigree.sire[own], pedigree.dam[own]].find(isAnimal) ?? own);
  return { herd: herd.codes, family };
}

/**
 * The standard error of a sum of `terms`, whose standard deviations are in proportion to `contrasts`. Both follow the
 * rows of `sets`. Terms may be correlated
 * within a block and within a family, so the variance is that over blocks, plus that over families, less that over
 * their intersections (Cameron, Gelbach and Miller 2011). Its degrees of freedom are Satterthwaite's, from the blocks.
 */
export function clusteredError(
  sets: readonly Int32Array[],
  contrasts: Float64Array,
  terms: Float64Array,
  clusters: Clusters,
): { standardError: number; degreesOfFreedom: number } {
  const all = sumOfSquares(contrasts);
  const shares = contrasts.map((contrast) => contrast ** 2 / all);
  const blocks = blocksOf(sets, shares, clusters.herd);
  const families = sets.flatMap((set) => Array.from(set, (row) => clusters.family[row]));
  const varianceOver = (keyOf: (i: number) => number): number =>
    total(sumsBy(terms, keyOf).map((sum) => sum ** 2));

  const overBlocks = varianceOver((i) => blocks[i]);
  const acrossBlocks =
    varianceOver((i) => families[i]) - varianceOver((i) => families[i] * terms.length + blocks[i]);
  const effectiveBlocks = 1 / total(sumsBy(shares, (i) => blocks[i]).map((share) => share ** 2));
  // The terms sum to zero, which takes one block's worth out of their squares.
  const variance = ((overBlocks + Math.max(acrossBlocks, 0)) * effectiveBlocks) / (effectiveBlocks - 1);
  return { standardError: Math.sqrt(variance), degreesOfFreedom: effectiveBlocks - 1 };
}

/**
 * Each record's block, which is its herd if there are many. A large herd is cut into runs of consecutive groups, and
 * a group is cut only if it is itself too large for a block.
 */
function blocksOf(sets: readonly Int32Array[], shares: Float64Array, herd: Int32Array): Int32Array {
  const blocks = new Int32Array(shares.length);
  let [block, filled, next] = [0, 0, 0];
  const startBlock = (): void => void ([block, filled] = [block + 1, 0]);
  sets.forEach((set, k) => {
    const share = shares.subarray(next, next + set.length).reduce((sum, one) => sum + one, 0);
    if (k > 0 && (herd[set[0]] !== herd[sets[k - 1][0]] || filled >= LARGEST_SHARE)) startBlock();
    for (const end = next + set.length; next < end; next++) {
      if (share > LARGEST_SHARE && filled >= LARGEST_SHARE) startBlock();
      blocks[next] = block;
      filled += shares[next];
    }
  });
  return blocks;
}

function sumsBy(values: Float64Array, keyOf: (i: number) => number): number[] {
  const sums = new Map<number, number>();
  values.forEach((value, i) => sums.set(keyOf(i), (sums.get(keyOf(i)) ?? 0) + value));
  return [...sums.values()];
}
