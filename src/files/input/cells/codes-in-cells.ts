import { MISSING } from "../../../base/columns/labels.js";
import { readQuietly } from "../table/read-columns.js";
import type { Table } from "../table/table.js";
import { cleanText } from "./missing-codes.js";

/** A column, and the rows in which it was read as missing although a value is needed. */
export interface Gaps {
  readonly name: string;
  readonly index: number;
  readonly rows: readonly number[];
}

/**
 * What such cells hold, by the column's name and then by line, unless they are empty. Reading drops the codes for a
 * missing value, so those columns are read again, as they are written. A file without gaps is not.
 */
export async function codesInCells(
  table: Table,
  all: readonly Gaps[],
): Promise<Map<string, Map<number, string>>> {
  const gaps = all.filter(({ rows }) => rows.length > 0);
  const asWritten = { ...table, dialect: { ...table.dialect, guarded: true } };
  const columns = gaps.length > 0 && (await readQuietly(asWritten, { text: gaps.map(({ index }) => index) }));
  if (!columns) return new Map();
  return new Map(
    gaps.map(({ name, index, rows }) => {
      const { codes, labels } = columns.text(index);
      const cells = rows
        .filter((row) => codes[row] !== MISSING)
        .map((row): [number, string] => [columns.line[row], cleanText(labels.text(codes[row]))]);
      return [name, new Map(cells.filter(([, text]) => text !== ""))];
    }),
  );
}
