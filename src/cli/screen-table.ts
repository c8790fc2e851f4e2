import { csvRow, type Cell, cellsOf, type TableColumns } from "../files/output/csv.js";
import type { Screening } from "../pipeline/screen.js";
import { printableJson, printableLines, printable } from "./terminal.js";
import { rounded, textTable } from "./text-table.js";
import { testColumns, alertColumns } from "../files/output/run-tables.js";
import { describeAlert } from "../screening/alerts/alert.js";

export type ScreenFormat = "table" | "csv" | "json";

const TEXT_COLUMNS = ["herd", "trait", "flagged"];
const COUNT_COLUMNS = ["n", "days"];

export function formatTests({ records, series }: Screening, format: ScreenFormat): string {
  return formatted(testColumns(records), series, format);
}

/** People get a sentence for each, and programs the table of alerts.csv. */
export function formatAlerts({ records, alerts }: Screening, format: ScreenFormat): string {
  if (format !== "table") return formatted(alertColumns(records), alerts, format);
  const lines = alerts.map(
    (alert) =>
      `Herd ${records.herd.labels.text(alert.herd)}, ${alert.kind}: ${describeAlert(alert, records)}`,
  );
  return `${lines.map(printable).join("\n") || "There are no alerts."}\n`;
}

function formatted<Row>(columns: TableColumns<Row>, all: readonly Row[], format: ScreenFormat): string {
  const names = Object.keys(columns);
  const rows = all.map((one) => cellsOf(columns, one));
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
