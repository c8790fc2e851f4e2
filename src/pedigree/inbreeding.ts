import type { Feedback } from "../messages/feedback.js";

export interface Inbreeding {
  readonly inbreeding: Float64Array;
  readonly mendelianVariance: Float64Array;
}

/** Sires traced at once. In a deep pedigree they share most ancestors, so one walk serves them all. */
const BATCH = 16;

/**
 * Parents come before their offspring; any other code is an unknown parent. Each sire's relationships with his
 * mates are a column of A = T D T', found by one pass up the pedigree and one down (Colleau 2002), over just the
 * ancestors involved (Sargolzaei, Iwaisaki and Colleau 2005).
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
  const offspring = possiblyInbred(parents, sire, dam);
  for (let start = 0, end = 0; start < offspring.length; start = end) {
    feedback.progress("Working out inbreeding", start / offspring.length);
    // Sires of one generation need only the inbreeding of animals with earlier sires.
    const generation = parents.generation[parents.slot[sire[offspring[start]]]];
    const sires: number[] = [];
    for (; end < offspring.length; end++) {
      const slot = parents.slot[sire[offspring[end]]];
      if (slot === sires.at(-1)) continue;
      if (sires.length === BATCH || parents.generation[slot] !== generation) break;
      sires.push(slot);
    }
    const batch = offspring.subarray(start, end);
    const mates = batch.map((animal) => parents.slot[dam[animal]]);
    const columns = batch.map((animal) => sires.indexOf(parents.slot[sire[animal]]));
    const relationships = parents.relationships(sires, mates, columns, variance);
    batch.forEach((animal, k) => (inbreeding[animal] = relationships[k] / 2));
  }
  feedback.progress("Working out inbreeding", 1);
  return { inbreeding, mendelianVariance: inbreeding.map((_, animal) => variance(animal)) };
}

/** The animals whose parents may be related, by their sire's generation and then by sire. */
function possiblyInbred({ slot, generation }: ParentPedigree, sire: Int32Array, dam: Int32Array): Int32Array {
  const hasKin = new Uint8Array(generation.length);
  const found: number[] = [];
  for (let animal = 0; animal < sire.length; animal++) {
    const [his, hers] = [slot[sire[animal]] ?? 0, slot[dam[animal]] ?? 0];
    // A founder is related to no animal that comes before its first offspring.
    if ((hasKin[his] || generation[his] > 1) && (hasKin[hers] || generation[hers] > 1)) found.push(animal);
    hasKin[his] = hasKin[hers] = 1;
    hasKin[0] = 0;
  }
  return Int32Array.from(
    found.sort((a, b) => generation[slot[sire[a]]] - generation[slot[sire[b]]] || sire[a] - sire[b]),
  );
}

/** The animals that have offspring, in slots from 1. Slot 0 is the unknown parent. */
class ParentPedigree {
  readonly slot: Int32Array;
  /** By slot; 1 for a founder. */
  readonly generation: Int32Array;
  private readonly animal: Int32Array;
  private readonly sire: Int32Array;
  private readonly dam: Int32Array;
  /** Slots × BATCH, all zero between calls. */
  private readonly columns: Float64Array;
  /** A bit for each slot, all clear between calls. */
  private readonly marks: Int32Array;
  private readonly lists: readonly [Int32Array, Int32Array];

  constructor(sire: Int32Array, dam: Int32Array) {
    const slot = (this.slot = new Int32Array(sire.length));
    for (const parents of [sire, dam])
      for (const id of parents) if (id >= 0 && id < slot.length) slot[id] = 1;
    const animals = [-1];
    for (let id = 0; id < slot.length; id++) if (slot[id]) slot[id] = animals.push(id) - 1;
    const size = animals.length;
    this.animal = Int32Array.from(animals);
    this.sire = this.animal.map((id) => slot[sire[id]] ?? 0);
    this.dam = this.animal.map((id) => slot[dam[id]] ?? 0);
    this.generation = new Int32Array(size);
    for (let at = 1; at < size; at++)
      this.generation[at] = 1 + Math.max(this.generation[this.sire[at]], this.generation[this.dam[at]]);
    this.columns = new Float64Array(size * BATCH);
    this.marks = new Int32Array((size >> 5) + 1);
    this.lists = [new Int32Array(size), new Int32Array(size)];
  }

  /** The relationship of each `mates[k]` with `sires[columnOf[k]]`. */
  relationships(
    sires: readonly number[],
    mates: Int32Array,
    columnOf: Int32Array,
    mendelianVariance: (animal: number) => number,
  ): Float64Array {
    const { columns, sire, dam, animal } = this;
    const width = sires.length;
    const upward = this.ancestors(sires, this.lists[0]);
    const downward = this.ancestors(mates, this.lists[1]);

    sires.forEach((slot, column) => (columns[slot * BATCH + column] = 1));
    for (let k = 0; k < upward.length; k++) {
      const slot = upward[k];
      const variance = mendelianVariance(animal[slot]);
      let his = sire[slot] * BATCH;
      let hers = dam[slot] * BATCH;
      for (let own = slot * BATCH, end = own + width; own < end; own++) {
        const share = columns[own];
        columns[his++] += 0.5 * share;
        columns[hers++] += 0.5 * share;
        columns[own] = share * variance;
      }
    }
    columns.fill(0, 0, BATCH);
    for (let k = downward.length - 1; k >= 0; k--) {
      const slot = downward[k];
      let his = sire[slot] * BATCH;
      let hers = dam[slot] * BATCH;
      for (let own = slot * BATCH, end = own + width; own < end; own++)
        columns[own] += 0.5 * (columns[his++] + columns[hers++]);
    }

    const found = Float64Array.from(mates, (slot, k) => columns[slot * BATCH + columnOf[k]]);
    this.clear(upward, width);
    this.clear(downward, width);
    return found;
  }

  private clear(slots: Int32Array, width: number): void {
    const { columns } = this;
    for (let k = 0; k < slots.length; k++)
      for (let at = slots[k] * BATCH, end = at + width; at < end; at++) columns[at] = 0;
  }

  /** `slots` and all their ancestors, youngest first. */
  private ancestors(slots: Iterable<number>, list: Int32Array): Int32Array {
    const { marks, sire, dam } = this;
    let youngest = 0;
    for (const slot of slots) {
      marks[slot >> 5] |= 1 << slot;
      youngest = Math.max(youngest, slot);
    }
    let count = 0;
    for (let word = youngest >> 5; word >= 0; word--) {
      while (marks[word] !== 0) {
        const slot = (word << 5) + 31 - Math.clz32(marks[word]);
        marks[sire[slot] >> 5] |= 1 << sire[slot];
        marks[dam[slot] >> 5] |= 1 << dam[slot];
        marks[word] &= ~(1 << slot);
        if (slot > 0) list[count++] = slot;
      }
    }
    return list.subarray(0, count);
  }
}
