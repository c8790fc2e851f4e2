import { InputError } from "../../../base/messages/input-error.js";
import { quoted } from "../../../base/messages/phrases.js";
import type { MissingCodes } from "../cells/missing-codes.js";
import { parseWrittenNumber } from "../numbers.js";
import { BLANKS } from "./row-splitter.js";
import { commonest, sampleRows, type SampleRow } from "./sample.js";

/** In order of preference: a comma may be decimal and a blank part of a name, but a tab is rarely either. */
const NAMES = new Map([
  ["\t", "tab"],
  [";", "semicolon"],
  ["|", "bar"],
  [",", "comma"],
  [BLANKS, "space"],
]);

/** The value of `--delimiter`, checked. */
export function delimiterNamed(name: string | undefined): string | undefined {
  if (name === undefined) return undefined;
  const alias =
    { "\\t": "tab", pipe: "bar", blank: "space", whitespace: "space" }[name] ?? name.toLowerCase();
  const delimiter = [...NAMES].find(([, word]) => word === alias || `${word}s` === alias)?.[0] ?? name;
  if (/^[\t -~]$/.test(delimiter) && !/[\da-z"]/i.test(delimiter)) return delimiter;
  throw new InputError({
    problem: `--delimiter is ${quoted(name)}.`,
    remedy: "Give one punctuation mark, such as , or ; or |, or else tab or space.",
  });
}

export function describeDelimiter(delimiter: string): string {
  return `${NAMES.get(delimiter) ?? quoted(delimiter)}-separated`;
}

export interface Split {
  readonly delimiter: string;
  readonly rows: readonly SampleRow[];
}

/** `knownNames` counts the cells of a row that are names of columns. */
export function detectDelimiter(
  head: Buffer,
  missing: MissingCodes,
  knownNames: (row: SampleRow) => number,
): Split {
  const splitBy = (delimiter: string): Split => ({ delimiter, rows: sampleRows(head, delimiter, missing) });
  const occurs = (delimiter: string): boolean =>
    head.includes(delimiter) || (delimiter === BLANKS && head.includes("\t"));
  const splits = [...NAMES.keys()].filter(occurs).map(splitBy);

  let best: Split | undefined;
  let bestScore = 0;
  for (const split of splits) {
    const score = scoreOf(split, knownNames);
    if (score > bestScore) [best, bestScore] = [split, score];
  }
  if (best?.delimiter === "," || best?.delimiter === BLANKS) {
    const whole = splitBy(";");
    if (isOneColumn(whole.rows, best.rows)) return whole;
  }
  return best ?? splits.find(({ rows }) => rows.length === 0) ?? splitBy(head.includes(",") ? ";" : ",");
}

/** Highest when rows have the same number of cells, none of which looks like several, under a header. */
function scoreOf({ delimiter, rows }: Split, knownNames: (row: SampleRow) => number): number {
  const split = rows.filter(({ cells }) => cells.length > 1);
  const width = commonest(split.map(({ cells }) => cells.length)) ?? 0;
  const fitsAsHeader = (row: SampleRow): boolean =>
    delimiter === BLANKS ? Math.abs(row.cells.length - width) <= 1 : row.cells.length >= width - 1;
  const hasHeader = split.slice(0, 30).some((row) => fitsAsHeader(row) && knownNames(row) >= 2);
  if (split.length === 0 || (split.length < rows.length / 3 && !hasHeader)) return 0;

  let [clean, cells] = [0, 0];
  for (const row of split) {
    row.kinds.forEach((kind, i) => {
      cells++;
      if (kind === "value" || row.quoted[i] || !/[,;|\t]|\d\s+[-+]?[\d.]|"\s|^"|"$/.test(row.cells[i]))
        clean++;
    });
  }
  const regular = split.filter((row) => row.cells.length === width).length;
  const score = (((split.length + regular) / (2 * rows.length)) * (clean + 1)) / (cells + 1);
  return (delimiter === BLANKS ? 0.7 : 1) * score * (hasHeader ? 2 : 1);
}

/** One name over numbers such as 1,5 or 1 234, which would otherwise pass for a title over two columns. */
function isOneColumn(whole: readonly SampleRow[], split: readonly SampleRow[]): boolean {
  const isValue = ({ cells, kinds }: SampleRow): boolean =>
    cells.length === 1 && (kinds[0] === "empty" || parseWrittenNumber(cells[0]) !== undefined);
  if (whole.length < 2 || !whole.slice(1).every(isValue)) return false;
  const widths = split.map(({ cells }) => cells.length);
  return widths[0] === 1 || widths.slice(1).every((width) => width === 1);
}
