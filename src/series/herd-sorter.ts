import { MISSING } from "../columns/labels.js";
import { compareLabels } from "../columns/natural-order.js";
import { KeySorter } from "../numeric/key-sorter.js";
import { floatScratch } from "../numeric/scratch.js";
import { naturalKey } from "./natural-key.js";
import type { SeriesSource } from "./source.js";

/** Up to this many animals born on one day are sorted by insertion. */
const FEW = 12;
/** IDs that agree on more parts than this are left to the comparator. */
const MOST_KEY_PARTS = 16;

/** Puts a herd's rows in series order: by date, then by animal, then by value, so the file's order never counts. */
export class HerdSorter {
  private readonly sorter = new KeySorter();
  private readonly keys = floatScratch();

  constructor(private readonly source: SeriesSource) {}

  sort(rows: Int32Array): void {
    const { days } = this.source;
    const keys = this.keys.take(rows.length);
    for (let i = 0; i < rows.length; i++) keys[i] = days[rows[i]];
    this.sortByKeys(keys, rows, 0);
  }

  /** Of sorted rows, those with the animal and date of the row before. */
  repeats(rows: Int32Array): number[] {
    const { days, animal } = this.source;
    const repeated: number[] = [];
    for (let i = 1; i < rows.length; i++) {
      if (days[rows[i]] !== days[rows[i - 1]]) continue;
      const code = animal.codes[rows[i]];
      if (code !== MISSING && code === animal.codes[rows[i - 1]]) repeated.push(rows[i]);
    }
    return repeated;
  }

  /** Ties go by the animals' keys, from `part` on. */
  private sortByKeys(keys: Float64Array, rows: Int32Array, part: number): void {
    this.sorter.sort(keys, rows);
    for (let start = 0, end = 1; start < rows.length; start = end++) {
      while (end < rows.length && keys[end] === keys[start]) end++;
      if (end - start > FEW) this.sortByAnimal(keys.subarray(start, end), rows.subarray(start, end), part);
      else this.insert(rows, start, end);
    }
  }

  private sortByAnimal(keys: Float64Array, rows: Int32Array, part: number): void {
    const { codes, labels } = this.source.animal;
    let more = false;
    for (let i = 0; i < rows.length; i++) {
      keys[i] = naturalKey(labels, codes[rows[i]], part);
      more ||= keys[i] > 0;
    }
    if (more && part < MOST_KEY_PARTS) this.sortByKeys(keys, rows, part + 1);
    else rows.sort((a, b) => this.compare(a, b));
  }

  private insert(rows: Int32Array, start: number, end: number): void {
    for (let i = start + 1; i < end; i++) {
      const row = rows[i];
      let j = i;
      for (; j > start && this.compare(rows[j - 1], row) > 0; j--) rows[j] = rows[j - 1];
      rows[j] = row;
    }
  }

  /** For two records of one date. */
  private compare(a: number, b: number): number {
    const { animal, traits } = this.source;
    let difference = compareLabels(animal.labels, animal.codes[a], animal.codes[b]);
    if (difference !== 0) return difference;
    for (const { residual } of traits) difference ||= compareValues(residual[a], residual[b]);
    for (const { phenotype, group } of traits) {
      if (group) difference ||= compareLabels(group.labels, group.codes[a], group.codes[b]);
      if (phenotype) difference ||= compareValues(phenotype[a], phenotype[b]);
    }
    return difference || a - b;
  }
}

/** Missing values come last. */
function compareValues(a: number, b: number): number {
  return Number(Number.isNaN(a)) - Number(Number.isNaN(b)) || Math.sign(a - b) || 0;
}
