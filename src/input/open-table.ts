import { parse } from "csv-parse/sync";
import { unguardFormula } from "../columns/formula-guard.js";
import { factorOf } from "../columns/labels.js";
import { resized } from "../columns/shared.js";
import type { Feedback } from "../feedback.js";
import { InputError } from "../input-error.js";
import type { Reading } from "../settings/settings.js";
import { parseNumber } from "./numbers.js";
import type { Table, TableHints } from "./table.js";
import { readText } from "./text-file.js";
import { nameKey } from "./usual-names.js";

/** Plain files only: commas or blanks, ISO dates or day numbers. */
export async function openTable(
  path: string,
  reading: Reading,
  feedback: Feedback,
  hints: TableHints = {},
): Promise<Table> {
  const { text, sha256 } = await readText(path, reading.encoding);
  const rows: string[][] = text.includes(",")
    ? parse(text, { trim: true, skip_empty_lines: true })
    : text
        .trim()
        .split("\n")
        .map((line) => line.trim().split(/\s+/));
  const header = rows[0].every((cell) => Number.isNaN(parseNumber(cell))) ? rows.shift() : undefined;
  const columnCount = (header ?? rows[0]).length;
  const missing = ["", "NA", "NaN", ".", "?", "*", ...(reading.missing ?? [])];
  const cells = (index: number): string[] =>
    rows.map((row) => (missing.includes(row[index]) ? "" : row[index]));
  const numbers = (index: number): Float64Array =>
    resized(Float64Array.from(cells(index), parseNumber), rows.length);
  const find = (name: string): number | undefined => {
    const index = header?.findIndex((other) => nameKey(other) === nameKey(name)) ?? -1;
    if (index >= 0) return index;
    return /^[1-9]\d*$/.test(name) && Number(name) <= columnCount ? Number(name) - 1 : undefined;
  };
  feedback.progress("Reading", 1);
  return {
    path,
    header,
    columnCount,
    find,
    require(name, setting) {
      const index = find(name);
      if (index !== undefined) return index;
      throw new InputError({
        file: path,
        problem: `There is no column ${name}.`,
        remedy: `Check ${setting}.`,
      });
    },
    nameOf: (index) => header?.[index] ?? String(index + 1),
    read: () =>
      Promise.resolve({
        count: rows.length,
        line: resized(
          Uint32Array.from(rows, (_, row) => row + (header ? 2 : 1)),
          rows.length,
        ),
        sha256,
        text: (index) => factorOf(hints.ownHeader ? cells(index).map(unguardFormula) : cells(index)),
        numbers,
        covariates: numbers,
        dates: (index) =>
          cells(index).some((cell) => /\d-/.test(cell))
            ? {
                kind: "calendar",
                days: resized(
                  Float64Array.from(cells(index), (cell) => Date.parse(cell) / 864e5),
                  rows.length,
                ),
              }
            : { kind: "day-number", days: numbers(index) },
      }),
  };
}
