import type { Feedback } from "../../base/messages/feedback.js";
import { indexByKey } from "../../base/algebra/sparse-rows.js";
import { BATCH, ParentPedigree, UNKNOWN } from "./parent-pedigree.js";

export interface Inbreeding {
  readonly inbreeding: Float64Array;
  readonly mendelianVariance: Float64Array;
}

/**
 * An animal's inbreeding F is half the relationship between its parents, and its Mendelian sampling variance is
 * d = 1 − ¼(1 + F of its sire) − ¼(1 + F of its dam), where an unknown parent's term is left out. Both hold under
 * selfing too, since a parent's relationship with itself is 1 + F.
 *
 * Parents come before their offspring; any other code is an unknown parent.
 */
export function computeInbreeding(sire: Int32Array, dam: Int32Array, feedback: Feedback): Inbreeding {
  const count = sire.length;
  const inbreeding = new Float64Array(count);
  const explained = (parent: number): number =>
    parent >= 0 && parent < count ? 0.25 * (1 + inbreeding[parent]) : 0;
  // Endless sib mating rounds F to 1, and A would lose its inverse.
  const variance = (animal: number): number =>
    Math.max(1e-12, 1 - explained(sire[animal]) - explained(dam[animal]));

  const parents = new ParentPedigree(sire, dam);
  const { starts, items: offspring } = indexByKey(siresOfPossiblyInbred(parents, sire, dam), parents.size);
  let done = 0;
  for (const sires of batchesOfSires(parents, starts)) {
    feedback.progress("Working out inbreeding", done / offspring.length);
    const families = sires.map((slot) => offspring.subarray(starts[slot], starts[slot + 1]));
    const mates = families.map((family) => family.map((animal) => parents.slotOf(dam[animal])));
    parents.relationships(sires, mates, variance, (column, k, relationship) => {
      inbreeding[families[column][k]] = relationship / 2;
      done++;
    });
  }
  feedback.progress("Working out inbreeding", 1);
  const mendelianVariance = new Float64Array(count);
  for (let animal = 0; animal < count; animal++) mendelianVariance[animal] = variance(animal);
  return { inbreeding, mendelianVariance };
}

/** For each animal, its sire's slot if its parents may be related, and otherwise -1. */
function siresOfPossiblyInbred(parents: ParentPedigree, sire: Int32Array, dam: Int32Array): Int32Array {
  // A founder has no relatives until its first offspring, but is related to itself.
  const hasKin = parents.generation.map((generation) => Number(generation > 1));
  const sires = new Int32Array(sire.length).fill(-1);
  for (let animal = 0; animal < sire.length; animal++) {
    const his = parents.slotOf(sire[animal]);
    const hers = parents.slotOf(dam[animal]);
    if (his !== UNKNOWN && hers !== UNKNOWN && (his === hers || (hasKin[his] && hasKin[hers])))
      sires[animal] = his;
    hasKin[his] = hasKin[hers] = 1;
  }
  return sires;
}

/**
 * The slots of the sires that have offspring in `starts`, oldest generation first. A batch keeps to one generation,
 * because a sire's relationships need the inbreeding of his ancestors, whose own sires are of earlier ones.
 */
function batchesOfSires({ generation }: ParentPedigree, starts: Int32Array): number[][] {
  const sires: number[] = [];
  for (let slot = 1; slot < generation.length; slot++) if (starts[slot + 1] > starts[slot]) sires.push(slot);
  const batches: number[][] = [];
  for (const slot of sires.sort((a, b) => generation[a] - generation[b] || a - b)) {
    const batch = batches.at(-1);
    if (batch && batch.length < BATCH && generation[batch[0]] === generation[slot]) batch.push(slot);
    else batches.push([slot]);
  }
  return batches;
}
