import { basename } from "node:path";
import { guardFormula } from "../../base/columns/formula-guard.js";
import { InputError } from "../../base/messages/input-error.js";
import { weightName } from "../input/results/adjusted-columns.js";
import { DataRows } from "../input/rows/data-rows.js";
import { codePages, unitBytes, UTF8 } from "../input/bytes/encoding.js";
import { BytePass } from "../input/bytes/input-file.js";
import type { RecordsFile } from "../input/records/records.js";
import { BLANKS } from "../input/rows/row-splitter.js";
import { CR, LF } from "../input/bytes/line-ends.js";
import { nameKey } from "../input/usual-names.js";
import { quoted } from "../../base/messages/phrases.js";
import type { ResultsFolder } from "./folder/results-folder.js";
import { formatNumber, type TextWriter } from "./text-writer.js";

export interface AddedColumn {
  readonly name: string;
  readonly values: Float64Array;
  /** Where a value is NaN, the cell of this column of the file is repeated, and so its missing code. Otherwise 1 is written. */
  readonly gapsFrom?: number;
}

/** Where each record and header ends, in file order, and how many cells it has. */
interface RowEnds {
  readonly lastLine: Uint32Array;
  readonly cells: Uint32Array;
  /** The last lines and cell counts of the header and its repeats. */
  readonly headers: Map<number, number>;
  /** The cells of the longest row, trailing empty ones included. The new columns come after these. */
  readonly width: number;
  readonly encoding: string;
  /** For each added column with `gapsFrom`: the text of its gaps, in file order. */
  readonly gaps: readonly string[][];
}

const WORKBOOK_ENDING = /\.xls[xm](\.gz)?$/i;

/** The copy's name within the results. Before the records are read, their ending says whether they are a workbook. */
export function appendedFileName(records: string, isWorkbook = WORKBOOK_ENDING.test(records)): string {
  const name = basename(records);
  return `columns/${isWorkbook ? `${name.replace(WORKBOOK_ENDING, "")}.csv` : name.replace(/(?<=.)\.gz$/i, "")}`;
}

/** What each trait's appended weights are called. Given weights may have the usual name already. */
export function appendedWeightNames({ table, records }: RecordsFile): string[] {
  const isTaken = (name: string): boolean =>
    !!table.header?.some((title) => nameKey(title) === nameKey(name));
  return records.traits.map(({ name, weight }) =>
    weightName(weight && isTaken(weightName(name)) ? `${name}_total` : name),
  );
}

/** Refuses records that already have a column of a weight's name. Call it before long work. */
export function checkAppendedNames(
  file: RecordsFile,
  names: readonly string[] = appendedWeightNames(file),
): void {
  const { table } = file;
  const keys = names.map(nameKey);
  const taken = table.header?.find((name) => keys.includes(nameKey(name)));
  if (taken === undefined) return;
  throw new InputError({
    file: table.path,
    column: taken,
    problem: "--export columns would add a second column of this name.",
    remedy: "Rename or delete this column, or start from the records as they were before weights were added.",
  });
}

/**
 * Writes the records file again under `columns/`, every byte as it was, with a column of weights for each trait
 * at the end of each row, and then `others`. A NaN weight is written as 1, which is safe for every solver, or as
 * the cell of the trait's `givenColumns`, so that a record with the weight 0 stays out. Returns the numbers of the new
 * columns, from 1.
 */
export async function exportColumns(
  folder: ResultsFolder,
  recordsFile: RecordsFile,
  weights: readonly Float64Array[],
  others: readonly AddedColumn[] = [],
  givenColumns: readonly (number | undefined)[] = [],
): Promise<number[]> {
  const added = [
    ...appendedWeightNames(recordsFile).map((name, j) => ({
      name,
      values: weights[j],
      gapsFrom: givenColumns[j],
    })),
    ...others,
  ];
  checkAppendedNames(
    recordsFile,
    added.map(({ name }) => name),
  );
  const { file } = recordsFile.table;
  const ends = await findRowEnds(recordsFile, added);
  await folder.write(appendedFileName(file.path, Boolean(file.workbook)), async (out) => {
    const pass = new BytePass(file);
    await copyLines(pass, ends.encoding, out, await appender(recordsFile, added, ends, out));
    if (pass.sha256() !== recordsFile.source.sha256) throw changed(recordsFile);
  });
  return added.map((_, j) => ends.width + j + 1);
}

function changed({ table }: RecordsFile): InputError {
  return new InputError({
    file: table.path,
    problem: "The file changed after it was read, so the weights may not belong to its rows.",
    remedy: "Run again, and leave the file alone until the run ends.",
  });
}

async function findRowEnds(recordsFile: RecordsFile, added: readonly AddedColumn[]): Promise<RowEnds> {
  const { file, layout, dialect } = recordsFile.table;
  const lastLine = new Uint32Array(recordsFile.records.count);
  const cellCounts = new Uint32Array(lastLine.length);
  const headers = new Map<number, number>();
  const gaps = added.map((): string[] => []);
  let width = layout.columnCount;
  // R's row names have no cell in the header.
  const unnamed = Math.max(0, width - (layout.header?.written.length ?? width));
  const pass = new DataRows(file, dialect.encoding, layout);
  for await (const { cells, rows, count, offset, headers: headerRows } of pass) {
    for (let i = 0; i < count; i++) {
      lastLine[offset + i] = cells.line[rows[i] + 1] - 1;
      width = Math.max(width, (cellCounts[offset + i] = cells.cellCount(rows[i])));
    }
    added.forEach(({ values, gapsFrom }, k) => {
      for (let i = 0; gapsFrom !== undefined && i < count; i++) {
        if (!Number.isNaN(values[offset + i])) continue;
        const isThere = gapsFrom < cells.cellCount(rows[i]);
        gaps[k].push(isThere ? cells.text(cells.firstCell[rows[i]] + gapsFrom) : "");
      }
    });
    for (const row of headerRows) {
      const named = layout.delimiter === BLANKS ? layout.columnCount : cells.cellCount(row) + unnamed;
      headers.set(cells.line[row + 1] - 1, named);
      width = Math.max(width, named);
    }
  }
  if (pass.text.bytes.sha256() !== recordsFile.source.sha256) throw changed(recordsFile);
  return { lastLine, cells: cellCounts, headers, width, gaps, encoding: pass.text.encoding ?? UTF8 };
}

/** The function that writes what belongs at the end of a line. It is called for every line in turn. */
async function appender(
  { table, decimal }: RecordsFile,
  added: readonly AddedColumn[],
  { lastLine, cells, headers, width, encoding, gaps }: RowEnds,
  out: TextWriter,
): Promise<(line: number) => void> {
  const { delimiter } = table.layout;
  const iconv = encoding === UTF8 ? undefined : await codePages();
  const encode = (text: string): Buffer => iconv?.encode(text, encoding) ?? Buffer.from(text);
  const cell = (text: string): string =>
    delimiter +
    (text.includes(delimiter) || /["\s]/.test(text) || (text === "" && delimiter === BLANKS)
      ? `"${text.replaceAll('"', '""')}"`
      : text);
  const names = added.map(({ name }) => cell(guardFormula(name))).join("");
  if (iconv && headers.size > 0 && iconv.decode(encode(names), encoding) !== names) {
    throw new InputError({
      file: table.path,
      problem: `The names ${quoted(names.slice(1))} cannot be written in ${encoding}, the file's encoding.`,
      remedy: "Rename the traits, or save the file as UTF-8.",
    });
  }

  const isPlain = decimal === "." && unitBytes(encoding) === 1 && !/[.+-]/.test(delimiter);
  const delimiterByte = delimiter.charCodeAt(0);
  const gapsWritten = added.map(() => 0);
  let row = 0;
  return (line) => {
    if (line !== lastLine[row]) {
      const named = headers.get(line);
      if (named !== undefined) out.bytes(encode(delimiter.repeat(width - named) + names));
      return;
    }
    let text = cells[row] < width ? delimiter.repeat(width - cells[row]) : "";
    const direct = isPlain && text === "";
    for (let k = 0; k < added.length; k++) {
      const { values, gapsFrom } = added[k];
      const value = Number.isNaN(values[row]) && gapsFrom === undefined ? 1 : values[row];
      if (Number.isNaN(value)) {
        const gap = cell(gaps[k][gapsWritten[k]++]);
        if (direct) out.bytes(encode(gap));
        else text += gap;
      } else if (direct) out.byte(delimiterByte).number(value);
      else text += cell(formatNumber(value, 9).replace(".", decimal));
    }
    if (!direct) out.bytes(encode(text));
    row++;
  };
}

/** Copies the bytes without decoding them, and calls `endLine` just before each line's end. */
async function copyLines(
  chunks: AsyncIterable<Buffer>,
  encoding: string,
  out: TextWriter,
  endLine: (line: number) => void,
): Promise<void> {
  const unit = unitBytes(encoding);
  const bigEndian = unit > 1 && encoding.endsWith("BE");
  let line = 1;
  let previous = LF;
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    const length = bytes.length - (bytes.length % unit);
    let copied = 0;
    for (let at = 0; at < length; at += unit) {
      const code =
        unit === 1 ? bytes[at] : bigEndian ? bytes.readUIntBE(at, unit) : bytes.readUIntLE(at, unit);
      if (code === CR || (code === LF && previous !== CR)) {
        out.bytes(bytes, copied, at);
        copied = at;
        endLine(line++);
      }
      previous = code;
    }
    out.bytes(bytes, copied, length);
    rest = Buffer.from(bytes.subarray(length));
  }
  if (previous !== LF && previous !== CR) endLine(line);
  out.bytes(rest);
}
