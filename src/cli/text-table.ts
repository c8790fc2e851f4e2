import stringWidth from "string-width";
import { printable } from "./terminal.js";

export interface TextColumn {
  readonly heading: string;
  /** Numbers go right, which is the default. */
  readonly align?: "left" | "right";
}

export { printable };

/** A number for people to read: `digits` significant digits, and "-" for NaN. */
export function rounded(value: number, digits = 4): string {
  if (Number.isNaN(value)) return "-";
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e9)) return value.toExponential(digits - 1);
  return size >= 10 ** (digits - 1) ? value.toFixed(0) : value.toPrecision(digits);
}

const widthOf = (text: string): number => (/^[ -~]*$/.test(text) ? text.length : stringWidth(text));

/** Aligned columns under their headings, each line ended. */
export function textTable(
  columns: readonly TextColumn[],
  rows: readonly (readonly string[])[],
  indent = "",
): string {
  const lines = [columns.map(({ heading }) => heading), ...rows].map((cells) => cells.map(printable));
  const widths = columns.map((_, j) => lines.reduce((most, cells) => Math.max(most, widthOf(cells[j])), 0));
  const pad = (cell: string, j: number): string => {
    const gap = " ".repeat(widths[j] - widthOf(cell));
    return columns[j].align === "left" ? cell + gap : gap + cell;
  };
  return lines.map((cells) => `${indent}${cells.map(pad).join("  ").trimEnd()}\n`).join("");
}

/** A column that is left out if no row has anything in it. */
export type Column<Row> = readonly [heading: string, cell: (row: Row) => string, align?: "left"];

/** A table under its title, or nothing if there are no rows. */
export function section<Row>(title: string, rows: readonly Row[], columns: readonly Column<Row>[]): string {
  if (rows.length === 0) return "";
  const used = columns.filter(([, cell]) => rows.some((row) => cell(row) !== ""));
  const cells = rows.map((row) => used.map(([, cell]) => cell(row)));
  return `${title}\n${textTable(
    used.map(([heading, , align]) => ({ heading, align })),
    cells,
    "  ",
  )}`;
}
