import { MISSING } from "../../base/columns/labels.js";
import { countCodes } from "../../base/columns/recode.js";
import type { Records } from "../../base/columns/records.js";
import { resized, sharedArray } from "../../base/columns/shared.js";
import { KeySorter } from "../../base/columns/key-sorter.js";

/** Pairs of rows: `rows[k]` repeats the earlier `originals[k]` in every column. */
export interface Duplicates {
  readonly rows: Int32Array;
  readonly originals: Int32Array;
}

export function hasRepeatedAnimals({ animal: { codes, labels } }: Records): boolean {
  const seen = new Uint8Array(labels.size);
  for (let row = 0; row < codes.length; row++)
    if (codes[row] !== MISSING && seen[codes[row]]++ > 0) return true;
  return false;
}

/** Among the records that have a residual, and so could be in a series. */
export function findDuplicates(records: Records): Duplicates {
  const { animal, herd, date, traits, classes, covariates } = records;
  const columns = [
    ...[animal, herd, ...classes.values()].map(({ codes }) => codes),
    date.days,
    date.times ?? [],
    ...traits.flatMap(({ residual, phenotype, weight, group }) => [
      residual,
      phenotype ?? [],
      weight ?? [],
      group?.codes ?? [],
    ]),
    ...covariates.values(),
  ].filter(({ length }) => length > 0);
  const agree = (a: number, b: number): boolean =>
    columns.every((column) => column[a] === column[b] || Object.is(column[a], column[b]));

  const rows = candidateRows(records);
  // A checksum that equal rows share and others hardly ever do, so that sorting brings the candidates together.
  const keys = new Float64Array(rows.length);
  for (const column of columns)
    for (let i = 0; i < rows.length; i++) keys[i] = Math.sin(1000 * keys[i] + (column[rows[i]] || 0)) || 0;
  new KeySorter().sort(keys, rows);

  const [repeats, originals]: number[][] = [[], []];
  for (let start = 0, i = 1; i < rows.length; i++) {
    if (keys[i] !== keys[start]) start = i;
    let first = start;
    while (first < i && !agree(rows[first], rows[i])) first++;
    if (first === i) continue;
    repeats.push(rows[i]);
    originals.push(rows[first]);
  }
  return { rows: shared(repeats), originals: shared(originals) };
}

/** The records that have a residual, of the animals that have several records. */
function candidateRows({ animal: { codes, labels }, traits }: Records): Int32Array {
  const counts = countCodes(codes, labels.size);
  // Not by `filter`, which gathers its result on the JavaScript heap, and runs out of that in the largest files.
  const rows = new Int32Array(codes.length);
  let count = 0;
  for (let row = 0; row < codes.length; row++) {
    if (codes[row] === MISSING || counts[codes[row]] < 2) continue;
    if (traits.some(({ residual }) => !Number.isNaN(residual[row]))) rows[count++] = row;
  }
  return rows.subarray(0, count);
}

export const NO_DUPLICATES: Duplicates = { rows: new Int32Array(0), originals: new Int32Array(0) };

/** The residuals with the duplicates' missing, which keeps those out of every series and group size. */
export function withoutDuplicates(residual: Float64Array, { rows }: Duplicates): Float64Array {
  if (rows.length === 0) return residual;
  const copy = resized(residual, residual.length);
  for (const row of rows) copy[row] = NaN;
  return copy;
}

/** Gives each duplicate the value of the record that it repeats. */
export function copyToDuplicates(column: Float64Array, { rows, originals }: Duplicates): void {
  rows.forEach((row, k) => (column[row] = column[originals[k]]));
}

function shared(values: readonly number[]): Int32Array {
  const array = sharedArray(Int32Array, values.length);
  array.set(values);
  return array;
}
