import { csvRow, type Cell } from "../files/output/csv.js";
import { SCREEN_COLUMNS, screenCells } from "../files/output/run-tables.js";
import type { Screening } from "../pipeline/screen.js";
import { printableJson, printableLines } from "./terminal.js";
import { rounded, textTable } from "./text-table.js";

export type ScreenFormat = "table" | "csv" | "json";

const TEXT_COLUMNS = ["herd", "trait", "flagged"];
const COUNT_COLUMNS = ["n", "days"];

export function formatScreening({ records, series }: Screening, format: ScreenFormat): string {
  const rows = series.map((one) => screenCells(records, one));
  // Also in a pipe, which often ends at a terminal.
  if (format === "csv") return printableLines([SCREEN_COLUMNS, ...rows].map(csvRow).join(""));
  if (format === "json") {
    const objects = rows.map((cells) =>
      Object.fromEntries(SCREEN_COLUMNS.map((name, j) => [name, cells[j]])),
    );
    return `${printableJson(JSON.stringify(objects, null, 2))}\n`;
  }
  return textTable(
    SCREEN_COLUMNS.map((heading) => ({ heading, align: TEXT_COLUMNS.includes(heading) ? "left" : "right" })),
    rows.map((cells) => cells.map(forReading)),
  );
}

function forReading(cell: Cell, column: number): string {
  const isExact =
    typeof cell !== "number" || (COUNT_COLUMNS.includes(SCREEN_COLUMNS[column]) && Number.isInteger(cell));
  return isExact ? String(cell) : rounded(cell);
}
