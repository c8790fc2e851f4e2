import { splitDate } from "../dates/text.js";
import { cleanText, MissingCodes } from "../cells/missing-codes.js";
import { parseWrittenNumber } from "../numbers.js";
import { RowSplitter, StrayQuote } from "./row-splitter.js";

/** Wide files, of genotypes say, are judged by their first columns. */
const COLUMNS_JUDGED = 100;

/** A `value` is a number or a date; a `code` is one word with a digit, as most IDs are. */
export type CellKind = "empty" | "value" | "code" | "text";

/** One of the first rows of a file, from which its layout is told. */
export interface SampleRow {
  readonly line: number;
  readonly nextLine: number;
  /** As they stand. */
  readonly written: readonly string[];
  readonly cells: readonly string[];
  readonly quoted: readonly boolean[];
  readonly kinds: readonly CellKind[];
  /** The number of cells that are not empty. */
  readonly filled: number;
}

/** The rows that are not blank. None, if the quotes make no sense with this delimiter. */
export function sampleRows(head: Buffer, delimiter: string, missing: MissingCodes): SampleRow[] {
  const splitter = new RowSplitter("", delimiter);
  try {
    splitter.split(head);
  } catch (error) {
    if (error instanceof StrayQuote) return [];
    throw error;
  }
  const rows: SampleRow[] = [];
  for (let row = 0; row < splitter.count; row++) {
    const written = splitter.texts(row);
    const cells = written.map(cleanText);
    const filled = cells.filter((cell) => cell !== "").length;
    if (filled === 0) continue;
    rows.push({
      line: splitter.line[row],
      nextLine: splitter.line[row + 1],
      written,
      cells,
      quoted: cells.map((_, i) => splitter.isQuoted(splitter.firstCell[row] + i)),
      kinds: cells.slice(0, COLUMNS_JUDGED).map((cell) => kindOf(cell, missing)),
      filled,
    });
  }
  return rows;
}

function kindOf(cell: string, missing: MissingCodes): CellKind {
  if (missing.hasWord(cell)) return "empty";
  if (!/\d/.test(cell) || cell.length > 60) return "text";
  if (/^-?\d+(\.\d+)?$|^\d{4}-\d\d-\d\d$/.test(cell)) return "value";
  if (!/^[a-z]{1,2}\d/i.test(cell) && (parseWrittenNumber(cell) ?? splitDate(cell))) return "value";
  return /\s/.test(cell) ? "text" : "code";
}

/** The most frequent item; of several, the last to get there. */
export function commonest<T>(items: readonly T[]): T | undefined {
  const counts = new Map<T, number>();
  let best: T | undefined;
  let most = 0;
  for (const item of items) {
    const count = (counts.get(item) ?? 0) + 1;
    counts.set(item, count);
    if (count >= most) [best, most] = [item, count];
  }
  return best;
}
