import { guardFormula } from "../columns/formula-guard.js";
import { labelText, MISSING, type LabelBytes } from "../columns/labels.js";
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

/** Bytes that `csvCell` leaves alone anywhere in a cell, so long as it does not start with a minus. */
const PLAIN = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(/[\w./:-]/.test(String.fromCharCode(byte))),
);

/** `csvCell` of a label, without making a string of an ordinary one. */
export function writeCsvLabel(out: TextWriter, labels: LabelBytes, code: number): void {
  if (code === MISSING) return;
  const { bytes } = labels;
  const start = labels.offsets[code];
  const end = labels.offsets[code + 1];
  let plain = bytes[start] === 0x2d ? 0 : 1;
  for (let i = start; i < end; i++) plain &= PLAIN[bytes[i]];
  if (plain) out.bytes(bytes, start, end);
  else out.text(csvCell(labelText(labels, code)));
}
