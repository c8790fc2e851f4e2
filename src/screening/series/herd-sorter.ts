import { MISSING } from "../../base/columns/labels.js";
import { compareLabels } from "../../base/columns/natural-order.js";
import { KeySorter } from "../../base/columns/key-sorter.js";
import { floatScratch } from "../../base/columns/scratch.js";
import type { SeriesSource } from "./source.js";

/**
 * Puts a herd's rows in series order: by date and any time of day, then by animal. The file's order must never count, so records of one
 * animal on one date are first sorted by their values. That would make runs of large and of small residuals, so they
 * are then shuffled, in a way that depends only on the animal's ID.
 */
export class HerdSorter {
  private readonly sorter = new KeySorter();
  private readonly keys = floatScratch();

  constructor(private readonly source: SeriesSource) {}

  sort(rows: Int32Array): void {
    if (!this.isInOrder(rows)) this.sortByDate(rows);
    for (const ties of this.ties(rows)) this.shuffle(ties);
  }

  /** Of sorted rows, all but the first in the file of each animal's records on one date. */
  repeats(rows: Int32Array): number[] {
    if (!this.source.dated) return [];
    return this.ties(rows).flatMap((ties) => [...ties.toSorted().subarray(1)]);
  }

  /** Each run of sorted rows with one animal and date. Those without any residual sort last, and are no part of it. */
  private ties(rows: Int32Array): Int32Array[] {
    const { days, times, animal, traits, repeated } = this.source;
    if (!repeated) return [];
    const isTied = (a: number, b: number): boolean =>
      days[a] === days[b] &&
      times?.[a] === times?.[b] &&
      animal.codes[a] === animal.codes[b] &&
      traits.some(({ residual }) => !Number.isNaN(residual[b]));
    const runs: Int32Array[] = [];
    for (let start = 0, end = 1; start < rows.length; start = end++) {
      while (end < rows.length && isTied(rows[start], rows[end])) end++;
      if (end - start > 1 && animal.codes[rows[start]] !== MISSING) runs.push(rows.subarray(start, end));
    }
    return runs;
  }

  /** Fisher and Yates's shuffle. Its draws are hashes of the ID, since seeding a generator for each animal is slow. */
  private shuffle(ties: Int32Array): void {
    const { codes, labels } = this.source.animal;
    const code = codes[ties[0]];
    let state = 0;
    for (let i = labels.offsets[code]; i < labels.offsets[code + 1]; i++)
      state = scramble(state + labels.bytes[i]);
    for (let last = ties.length - 1; last > 0; last--) {
      state = scramble(state + last);
      const other = state % (last + 1);
      [ties[last], ties[other]] = [ties[other], ties[last]];
    }
  }

  /** Many files are in this order already, and so is a herd that an earlier pass has sorted. */
  private isInOrder(rows: Int32Array): boolean {
    const { days } = this.source;
    for (let i = 1; i < rows.length; i++)
      if ((days[rows[i - 1]] - days[rows[i]] || this.compare(rows[i - 1], rows[i])) > 0) return false;
    return true;
  }

  private sortByDate(rows: Int32Array): void {
    const { days } = this.source;
    const keys = this.keys.take(rows.length);
    for (let i = 0; i < rows.length; i++) keys[i] = days[rows[i]];
    this.sorter.sort(keys, rows);
    for (let start = 0, end = 1; start < rows.length; start = end++) {
      while (end < rows.length && keys[end] === keys[start]) end++;
      if (end - start > 1) rows.subarray(start, end).sort((a, b) => this.compare(a, b));
    }
  }

  /** For two records of one date. */
  private compare(a: number, b: number): number {
    const { animal, times, traits } = this.source;
    let difference = times ? times[a] - times[b] : 0;
    difference ||= compareLabels(animal.labels, animal.codes[a], animal.codes[b]);
    if (difference !== 0) return difference;
    // By size before sign, so that the order is the same in any units, and with the signs reversed.
    for (const { residual } of traits) difference ||= compareSizes(residual[a], residual[b]);
    for (const { residual } of traits) difference ||= compareValues(residual[a], residual[b]);
    for (const { phenotype, group } of traits) {
      if (group) difference ||= compareLabels(group.labels, group.codes[a], group.codes[b]);
      if (phenotype) difference ||= compareValues(phenotype[a], phenotype[b]);
    }
    return difference || a - b;
  }
}

/** The last step of Appleby's MurmurHash3: each bit of the input flips about half the bits of the result. */
function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/** Two residuals that sum to zero differ in size only by rounding, which a change of units may reverse. */
function compareSizes(a: number, b: number): number {
  return Math.abs(a + b) < 1e-9 * Math.abs(a) ? 0 : compareValues(Math.abs(a), Math.abs(b));
}

/** Missing values come last. */
function compareValues(a: number, b: number): number {
  return Number(Number.isNaN(a)) - Number(Number.isNaN(b)) || Math.sign(a - b) || 0;
}
