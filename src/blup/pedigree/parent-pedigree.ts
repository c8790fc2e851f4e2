import { BitSet } from "../../base/columns/bit-set.js";

/** Sires traced at once. In a deep pedigree they share most ancestors, so one walk serves them all. */
export const BATCH = 16;

/** The slot of an unknown parent. */
export const UNKNOWN = 0;

/**
 * The animals that have offspring, which are all that relationships between mates depend on. They are numbered in
 * slots from 1, parents first.
 */
export class ParentPedigree {
  /** The number of slots, with that of the unknown parent. */
  readonly size: number;
  /** By slot: 1 for a founder, and otherwise one more than the later of its parents'. */
  readonly generation: Int32Array;
  private readonly slots: Int32Array;
  private readonly animal: Int32Array;
  private readonly sire: Int32Array;
  private readonly dam: Int32Array;
  /** BATCH columns of A, stored slot by slot. All zero between calls. */
  private readonly columns: Float64Array;
  /** Ancestors that have been met, but whose parents have not. Empty between calls. */
  private readonly waiting: BitSet;
  private readonly lists: readonly [Int32Array, Int32Array];

  constructor(sire: Int32Array, dam: Int32Array) {
    const slots = (this.slots = new Int32Array(sire.length));
    for (const parents of [sire, dam])
      for (let k = 0; k < slots.length; k++)
        if (parents[k] >= 0 && parents[k] < slots.length) slots[parents[k]] = 1;
    const animals = [-1];
    for (let id = 0; id < slots.length; id++) if (slots[id]) slots[id] = animals.push(id) - 1;
    const size = (this.size = animals.length);
    this.animal = Int32Array.from(animals);
    [this.sire, this.dam, this.generation] = [0, 0, 0].map(() => new Int32Array(size));
    for (let slot = 1; slot < size; slot++) {
      const his = (this.sire[slot] = this.slotOf(sire[animals[slot]]));
      const hers = (this.dam[slot] = this.slotOf(dam[animals[slot]]));
      this.generation[slot] = 1 + Math.max(this.generation[his], this.generation[hers]);
    }
    this.columns = new Float64Array(size * BATCH);
    this.waiting = new BitSet(size);
    this.lists = [new Int32Array(size), new Int32Array(size)];
  }

  /** UNKNOWN for a code that is no animal's, such as a genetic group's. */
  slotOf(parent: number): number {
    return parent >= 0 && parent < this.slots.length ? this.slots[parent] : UNKNOWN;
  }

  /**
   * Visits the relationship of each `sires[column]` with each of his `mates[column][k]`.
   *
   * A = T D T', where T holds the share of each ancestor's genes in each animal and D the Mendelian sampling
   * variances. A sire's column of A is T D T' e, with e his indicator. Multiplying by T' passes halves up the pedigree
   * and multiplying by T passes them down (Colleau 2002). Only the ancestors of the sires matter on the way up, and
   * only those of the mates on the way down (Sargolzaei, Iwaisaki and Colleau 2005).
   */
  relationships(
    sires: readonly number[],
    mates: readonly Int32Array[],
    mendelianVariance: (animal: number) => number,
    visit: (column: number, k: number, relationship: number) => void,
  ): void {
    const { columns } = this;
    const upward = this.ancestors([sires], this.lists[0]);
    const downward = this.ancestors(mates, this.lists[1]);
    sires.forEach((slot, column) => (columns[slot * BATCH + column] = 1));
    this.passUp(upward, sires.length, mendelianVariance);
    this.passDown(downward, sires.length);
    mates.forEach((slots, column) => {
      for (let k = 0; k < slots.length; k++) visit(column, k, columns[slots[k] * BATCH + column]);
    });
    this.clear(upward, sires.length);
    this.clear(downward, sires.length);
  }

  /** Multiplies the first `width` columns by D T'. */
  private passUp(slots: Int32Array, width: number, mendelianVariance: (animal: number) => number): void {
    const { columns, sire, dam, animal } = this;
    for (let k = 0; k < slots.length; k++) {
      const slot = slots[k];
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
    // Unknown parents are unrelated, so what was passed to their common slot must not come down again.
    columns.fill(0, 0, BATCH);
  }

  /** Multiplies the first `width` columns by T. */
  private passDown(slots: Int32Array, width: number): void {
    const { columns, sire, dam } = this;
    for (let k = slots.length - 1; k >= 0; k--) {
      const slot = slots[k];
      let his = sire[slot] * BATCH;
      let hers = dam[slot] * BATCH;
      for (let own = slot * BATCH, end = own + width; own < end; own++)
        columns[own] += 0.5 * (columns[his++] + columns[hers++]);
    }
  }

  private clear(slots: Int32Array, width: number): void {
    const { columns } = this;
    for (let k = 0; k < slots.length; k++)
      for (let at = slots[k] * BATCH, end = at + width; at < end; at++) columns[at] = 0;
  }

  /**
   * The slots of `starts` and of all their ancestors, youngest first, written into `list`. The youngest that waits is
   * taken, and its parents join the wait. Parents have lower slots than their offspring, so none is taken twice.
   */
  private ancestors(starts: readonly ArrayLike<number>[], list: Int32Array): Int32Array {
    const { waiting, sire, dam } = this;
    for (const slots of starts) for (let k = 0; k < slots.length; k++) waiting.add(slots[k]);
    let count = 0;
    for (let slot = waiting.takeLargest(); slot > UNKNOWN; slot = waiting.takeLargest()) {
      list[count++] = slot;
      if (sire[slot] !== UNKNOWN) waiting.add(sire[slot]);
      if (dam[slot] !== UNKNOWN) waiting.add(dam[slot]);
    }
    return list.subarray(0, count);
  }
}
