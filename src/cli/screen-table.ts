import { csvRow, type Cell, cellsOf } from "../files/output/csv.js";
import type { Screening } from "../pipeline/screen.js";
import { printableJson, printableLines } from "./terminal.js";
import { rounded, textTable } from "./text-table.js";
import { testColumns } from "../files/output/run-tables.js";

export type ScreenFormat = "table" | "csv" | "json";

const TEXT_COLUMNS = ["herd", "trait", "flagged"];
const COUNT_COLUMNS = ["n", "days"];

export function formatScreening({ records, series }: Screening, format: ScreenFormat): string {
  const columns = testColumns(records);
  const names = Object.keys(columns);
  const rows = series.map((one) => cellsOf(columns, one));
  // Also in a pipe, which often ends at a terminal.
  if (format === "csv") return printableLines([names, ...rows].map(csvRow).join(""));
  if (format === "json") {
    const objects = rows.map((cells) => Object.fromEntries(names.map((name, j) => [name, cells[j]])));
    return `${printableJson(JSON.stringify(objects, null, 2))}\n`;
  }
  return textTable(
    names.map((heading) => ({ heading, align: TEXT_COLUMNS.includes(heading) ? "left" : "right" })),
    rows.map((cells) => cells.map((cell, j) => forReading(cell, names[j]))),
  );
}

function forReading(cell: Cell, column: string): string {
  const isExact = typeof cell !== "number" || (COUNT_COLUMNS.includes(column) && Number.isInteger(cell));
  return isExact ? String(cell) : rounded(cell);
}
