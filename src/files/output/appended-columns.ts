import { type AddedColumn, copyRecords } from "./records-copy.js";
import { InputError } from "../../base/messages/input-error.js";
import { weightName } from "../input/results/adjusted-columns.js";
import type { RecordsFile } from "../input/records/records.js";
import { nameKey } from "../input/usual-names.js";
import type { ResultsFolder } from "./folder/results-folder.js";
import { basename } from "node:path";

const WORKBOOK_ENDING = /\.xls[xm](\.gz)?$/i;

/** The copy's name within the results. Before the records are read, their ending says whether they are a workbook. */
export function appendedFileName(records: string, isWorkbook = WORKBOOK_ENDING.test(records)): string {
  const name = basename(records);
  return `columns/${isWorkbook ? `${name.replace(WORKBOOK_ENDING, "")}.csv` : name.replace(/(?<=.)\.gz$/i, "")}`;
}

/** What each trait's appended weights are called. Given weights may have the usual name already. */
export function appendedWeightNames({ table, records }: RecordsFile): string[] {
  const isTaken = (name: string): boolean =>
    !!table.header?.some((title) => nameKey(title) === nameKey(name));
  return records.traits.map(({ name, weight }) =>
    weightName(weight && isTaken(weightName(name)) ? `${name}_total` : name),
  );
}

/** Refuses records that already have a column of a weight's name. Call it before long work. */
export function checkAppendedNames(
  file: RecordsFile,
  names: readonly string[] = appendedWeightNames(file),
): void {
  const { table } = file;
  const keys = names.map(nameKey);
  const taken = table.header?.find((name) => keys.includes(nameKey(name)));
  if (taken === undefined) return;
  throw new InputError({
    file: table.path,
    column: taken,
    problem: "--export columns would add a second column of this name.",
    remedy: "Rename or delete this column, or start from the records as they were before weights were added.",
  });
}

/**
 * Writes the records file again under `columns/`, every byte as it was, with a column of weights for each trait
 * at the end of each row, and then `others`. A NaN weight is written as 1, which is safe for every solver, or as
 * the cell of the trait's `givenColumns`, so that a record with the weight 0 stays out. Returns the numbers of the new
 * columns, from 1.
 */
export async function exportColumns(
  folder: ResultsFolder,
  recordsFile: RecordsFile,
  weights: readonly Float64Array[],
  others: readonly AddedColumn[] = [],
  givenColumns: readonly (number | undefined)[] = [],
): Promise<number[]> {
  const added = [
    ...appendedWeightNames(recordsFile).map((name, j) => ({
      name,
      values: weights[j],
      gapsFrom: givenColumns[j],
    })),
    ...others,
  ];
  checkAppendedNames(
    recordsFile,
    added.map(({ name }) => name),
  );
  const { file } = recordsFile.table;
  let width = 0;
  await folder.write(appendedFileName(file.path, Boolean(file.workbook)), async (out) => {
    width = await copyRecords(recordsFile, { added }, (bytes) => void out.bytes(bytes));
  });
  return added.map((_, j) => width + j + 1);
}
