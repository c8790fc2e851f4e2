import { MISSING } from "../../../base/columns/labels.js";
import { FaultList } from "../../../base/messages/input-error.js";
import type { NumberRows } from "./number-rows.js";

/** 0, 1, 2 and so on. */
export function inOrder(count: number): Int32Array {
  return new Int32Array(count).map((_, row) => row);
}

export function hasAnyTrait(phenotypes: readonly Float64Array[], record: number): boolean {
  return phenotypes.some((y) => !Number.isNaN(y[record]));
}

/**
 * Numbers from 0 the places that a solver might count through: by record, and with `perTrait` by trait within
 * record. Returns a column for each trait, MISSING where `counts` leaves a place out, and how many there are.
 */
export function numberPlaces(
  phenotypes: readonly Float64Array[],
  perTrait: boolean,
  counts: (record: number, trait: number) => boolean,
): { places: Int32Array[]; total: number } {
  const records = phenotypes[0].length;
  const places = (perTrait ? phenotypes : [0]).map(() => new Int32Array(records));
  let total = 0;
  for (let record = 0; record < records; record++)
    for (let j = 0; j < places.length; j++) places[j][record] = counts(record, j) ? total++ : MISSING;
  return { places: perTrait ? places : phenotypes.map(() => places[0]), total };
}

/** The file's row for each number in its first column, less 1. Numbers may be left out, but not repeated. */
export function rowsByNumber(file: NumberRows, most: number, remedy: string): Int32Array {
  const numbers = file.columns[0].values;
  const rows = new Int32Array(most).fill(MISSING);
  const faults = new FaultList();
  let last = 0;
  numbers.forEach((number, row) => {
    const add = (problem: string): void =>
      faults.add({ file: file.path, line: file.line[row], column: "1", problem, remedy });
    if (!Number.isInteger(number) || number < 1) add(`${number} is not a record number.`);
    else if (number > most) add(`There is no record number ${number}: the records end at ${most}.`);
    else if (rows[number - 1] !== MISSING)
      add(`Record number ${number} is on line ${file.line[rows[number - 1]]} too.`);
    else [rows[number - 1], last] = [row, Math.max(last, number)];
  });
  faults.throwIfAny();
  return rows.subarray(0, last);
}

/** Each record's row of the file, given its place and each place's row. */
export function rowsAt(places: Int32Array, rows: Int32Array): Int32Array {
  return places.map((place) => (place === MISSING || place >= rows.length ? MISSING : rows[place]));
}
