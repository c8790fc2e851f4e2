import { InputError } from "../../../base/messages/input-error.js";
import { listed, quoted } from "../../../base/messages/phrases.js";
import { BytePass, gather, type InputFile } from "../bytes/input-file.js";
import { Archive } from "./archive.js";
import { ODS_PART, odsSheets } from "./ods.js";
import type { Sheet } from "./sheet-text.js";
import { XLSX_PART, xlsxSheets } from "./xlsx.js";

/**
 * One sheet of an xlsx or ods workbook as CSV, so that it is read by the same rules as any table. Of several sheets
 * it takes the one whose top rows have the most names that `isName` knows.
 */
export async function openWorkbook(file: InputFile, isName: (text: string) => boolean): Promise<InputFile> {
  const { path } = file;
  const pass = new BytePass(file);
  const bytes = await gather(path, pass);
  try {
    const sheets = await sheetsOf(await Archive.open(path, bytes));
    const best = bestSheet(path, sheets, isName);
    const held = await best.csv();
    const workbook = { sheet: best.name, sheets: sheets.length, sha256: pass.sha256() };
    return { path, size: held.length, held, workbook };
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError({
      file: path,
      problem: `The workbook is damaged or has a password (${quoted(String((error as Error).message))}).`,
      remedy: "Save it again without a password, as xlsx or CSV.",
    });
  }
}

/** Other programs' files that are zip archives too, by a part that they have. */
const OTHER_KINDS = [
  ["xl/workbook.bin", "a binary Excel workbook (.xlsb)"],
  ["Index/Document.iwa", "a document of Apple's Numbers"],
  ["word/document.xml", "a Word document"],
];

function sheetsOf(archive: Archive): Promise<Sheet[]> {
  if (archive.has(XLSX_PART)) return xlsxSheets(archive);
  if (archive.has(ODS_PART)) return odsSheets(archive);
  const kind = OTHER_KINDS.find(([part]) => archive.has(part))?.[1];
  throw new InputError({
    file: archive.path,
    problem: `The file is ${kind ?? "a zip archive, but not an xlsx or ods workbook"}.`,
    remedy: `${kind ? "Open it, and" : "Unpack it, or"} save the table as xlsx or CSV.`,
  });
}

function bestSheet(file: string, sheets: readonly Sheet[], isName: (text: string) => boolean): Sheet {
  const scores = sheets.map(({ top }) => Math.max(-1, ...top.map((row) => row.filter(isName).length)));
  const most = scores.reduce((a, b) => Math.max(a, b), 0);
  const best = sheets.filter((_, i) => scores[i] === most);
  if (best.length === 0)
    throw new InputError({
      file,
      problem: "The workbook is empty.",
      remedy: "Check that it was saved whole.",
    });
  if (best.length > 1) {
    throw new InputError({
      file,
      problem: `More than one sheet could hold the table: ${listed(best.map(({ name }) => quoted(name)))}.`,
      remedy: "Put all the rows on one sheet, and save that as a file of its own.",
    });
  }
  return best[0];
}
