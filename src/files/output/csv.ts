import { guardFormula } from "../../base/columns/formula-guard.js";
import { labelText, MISSING, type LabelBytes } from "../../base/columns/labels.js";
import { formatNumber, type TextWriter } from "./text-writer.js";

export type Cell = string | number | boolean | undefined;

/** Text is guarded against running as a formula, and quoted where any common reader needs it. */
export function csvCell(cell: Cell): string {
  if (typeof cell === "number") return formatNumber(cell);
  const text = guardFormula(String(cell ?? ""));
  return /[",;#\t\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvRow(cells: readonly Cell[]): string {
  return `${cells.map(csvCell).join(",")}\n`;
}

/** A table: each column's name, and what it holds for a row. Files, the terminal and the library all take it from here. */
export type TableColumns<Row> = Readonly<Record<string, (row: Row) => Cell>>;

export function cellsOf<Row>(columns: TableColumns<Row>, row: Row): Cell[] {
  return Object.values(columns).map((cellOf) => cellOf(row));
}

export function writeTable<Row>(out: TextWriter, columns: TableColumns<Row>, rows: Iterable<Row>): void {
  out.text(csvRow(Object.keys(columns)));
  const cells = Object.values(columns);
  for (const row of rows) {
    cells.forEach((cellOf, k) => {
      if (k > 0) out.comma();
      const cell = cellOf(row);
      if (typeof cell === "number") out.estimate(cell);
      else out.text(csvCell(cell));
    });
    out.newline();
  }
}

/** Columns for the properties of a row, each under its name in snake case. */
export function properties<const Key extends string>(
  ...keys: Key[]
): TableColumns<Readonly<Record<Key, Cell>>> {
  return Object.fromEntries(
    keys.map((key) => [key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`), (row) => row[key]]),
  );
}

const ANYWHERE = 1;
const FIRST = 2;
const LAST = 4;

/**
 * By byte of UTF-8, the places in a label where `csvCell` may have to act on it. The five bytes past ASCII begin
 * Unicode's spaces, among other characters.
 */
export const NEEDS_CARE = Uint8Array.from({ length: 256 }, (_, byte) => {
  const character = String.fromCharCode(byte);
  if (byte < 0x20 || /[",;#\xc2\xe1-\xe3\xef]/.test(character)) return ANYWHERE;
  return character === " " ? FIRST | LAST : /['=+\-@]/.test(character) ? FIRST : 0;
});

/** `csvCell` of a label, without making a string of an ordinary one. */
export function writeCsvLabel(out: TextWriter, labels: LabelBytes, code: number): void {
  if (code === MISSING) return;
  const { bytes } = labels;
  const start = labels.offsets[code];
  const end = labels.offsets[code + 1];
  let care = (NEEDS_CARE[bytes[start]] & FIRST) | (NEEDS_CARE[bytes[end - 1]] & LAST);
  for (let i = start; i < end; i++) care |= NEEDS_CARE[bytes[i]] & ANYWHERE;
  if (care === 0) out.bytes(bytes, start, end);
  else out.text(csvCell(labelText(labels, code)));
}
