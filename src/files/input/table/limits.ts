import { MOST_TRAITS } from "../../../base/columns/records.js";

/** Far above real use: past these, a file is more likely damaged than large. Listed in docs/input.md. */
export const LIMITS = {
  rowBytes: 16 * 2 ** 20,
  columns: 100_000,
  traits: MOST_TRAITS,
  /** A run of three traits has been measured at this size. */
  records: 100_000_000,
  distinctDates: 2_000_000,
  /** Of a gzip file, which is streamed. */
  unpackedBytes: 32 * 2 ** 30,
  /** Of what is held in memory whole: a workbook, its sheet as text, a pipe, a configuration. */
  wholeBytes: 400 * 2 ** 20,
  /** Of a sheet's XML, which is streamed. */
  sheetBytes: 4 * 2 ** 30,
  workbookCells: 50_000_000,
};

export function formatBytes(bytes: number): string {
  return bytes >= 2 ** 30 ? `${bytes / 2 ** 30} GB` : `${bytes / 2 ** 20} MB`;
}
