import { unzipSync, zipSync, type Unzipped } from "fflate";
import readXlsxFile from "read-excel-file/universal";
import { InputError } from "../../messages/input-error.js";
import { listed, quoted } from "../../messages/phrases.js";
import { BytePass, gather, tooLargeToHold, type InputFile } from "./input-file.js";
import { LIMITS } from "../limits.js";

type Rows = readonly (readonly unknown[])[];

/**
 * One sheet of an xlsx workbook as CSV, a line for each of its rows, so that it is read by the same rules as any
 * table. Of several sheets it takes the one whose top rows have the most names that `isName` knows.
 */
export async function openWorkbook(file: InputFile, isName: (text: string) => boolean): Promise<InputFile> {
  const { path } = file;
  const pass = new BytePass(file);
  const archive = await gather(path, pass);
  let sheets: { sheet: string; data: Rows }[];
  try {
    // The library is given the parts that were checked, and so cannot come upon others.
    const checked = zipSync(checkedParts(path, archive), { level: 0 });
    sheets = await readXlsxFile(checked.slice().buffer);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError({
      file: path,
      problem: `The workbook is damaged (${quoted(String((error as Error).message))}).`,
      remedy: "Save it again, as xlsx or CSV.",
    });
  }

  const scoreOf = (data: Rows): number =>
    Math.max(
      -1,
      ...data
        .slice(0, 50)
        .map((row) => row.filter((cell) => typeof cell === "string" && isName(cell)).length),
    );
  const scores = sheets.map(({ data }) => scoreOf(data));
  const most = scores.reduce((a, b) => Math.max(a, b), 0);
  const best = sheets.filter((_, i) => scores[i] === most);
  if (best.length === 0) {
    throw new InputError({
      file: path,
      problem: "The workbook is empty.",
      remedy: "Check that it was saved whole.",
    });
  }
  if (best.length > 1) {
    throw new InputError({
      file: path,
      problem: `More than one sheet could hold the table: ${listed(best.map(({ sheet }) => quoted(sheet)))}.`,
      remedy: "Put all the rows on one sheet, and save that as a file of its own.",
    });
  }
  const held = Buffer.concat(best[0].data.map((row) => Buffer.from(`${row.map(cellText).join(",")}\n`)));
  return {
    path,
    size: held.length,
    held,
    workbook: { sheet: best[0].sheet, sheets: sheets.length, sha256: pass.sha256() },
  };
}

/** Unpacks within the limits. fflate never writes past a part's stated size, so a false size gains nothing. */
function checkedParts(path: string, archive: Buffer): Unzipped {
  let total = 0;
  const parts = unzipSync(archive, {
    filter({ name, size, originalSize }) {
      if (!/^xl\/.*\.(xml|rels)$/.test(name)) return false;
      total += Math.max(size, originalSize);
      if (total > LIMITS.wholeBytes) throw tooLargeToHold(path);
      return true;
    },
  });
  if (!("xl/workbook.xml" in parts)) {
    throw new InputError({
      file: path,
      problem: "The file is a zip archive, but not an xlsx workbook.",
      remedy: "Unpack it, or save the table as xlsx or CSV.",
    });
  }
  const cells = Object.values(parts).reduce((sum, part) => sum + spannedCells(part), 0);
  if (cells > LIMITS.workbookCells) {
    throw new InputError({
      file: path,
      problem: `The sheets span more than the limit of ${LIMITS.workbookCells / 1e6} million cells.`,
      remedy: "Save the table as CSV, or delete any stray cell far below or to the right of it.",
    });
  }
  return parts;
}

/** The library fills the whole rectangle out to the furthest cell that holds something. */
function spannedCells(part: Uint8Array): number {
  const xml = Buffer.from(part.buffer, part.byteOffset, part.length).toString("latin1");
  let [rows, columns] = [0, 1];
  for (const [, letters, digits, rest] of xml.matchAll(/\sr\s*=\s*["']([A-Za-z]*)([^"'<>]*)["']([^<>]*)/g)) {
    rows = Math.max(rows, Number(digits) || 0);
    if (rest.endsWith("/")) continue;
    let column = 0;
    for (let i = 0; i < letters.length; i++) column = 26 * column + letters.charCodeAt(i) - 64;
    columns = Math.max(columns, column);
  }
  // An empty row costs about as much as ten cells.
  return rows * (columns + 10);
}

function cellText(cell: unknown): string {
  if (cell instanceof Date) {
    // Half a second makes up for a midnight that was stored a hair too early.
    const date = new Date(cell.getTime() + 500);
    return Number.isNaN(date.getTime()) ? "#NUM!" : date.toISOString().replace(/T00:00:00.*|\.\d+Z$/, "");
  }
  if (typeof cell === "number" || typeof cell === "boolean") return String(cell).toUpperCase();
  const text = typeof cell === "string" ? cell.replace(/[\r\n]+/g, " ") : "";
  return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
