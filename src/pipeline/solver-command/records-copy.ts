import { open } from "node:fs/promises";
import { guardFormula } from "../../base/columns/formula-guard.js";
import { InputError } from "../../base/messages/input-error.js";
import { codePages, unitBytes, UTF8 } from "../../files/input/bytes/encoding.js";
import type { RecordsFile } from "../../files/input/records/records.js";
import { DataRows, type Batch } from "../../files/input/rows/data-rows.js";
import { BLANKS } from "../../files/input/rows/row-splitter.js";
import { formatNumber } from "../../files/output/text-writer.js";

// Text is handled here as Latin-1, in which a character is a byte, so that all that is not replaced passes unchanged.

export const DIGITS = 9;
/** Any weight fits in this many characters. */
const WEIGHT_WIDTH = 15;

/** What the copy has in place of the records' own values. The lists have a column for each trait. */
export interface Changes {
  /** The index of each trait's column in the file. */
  readonly columns: readonly number[];
  /** NaN leaves a cell as it is. */
  readonly phenotypes: readonly Float64Array[];
  readonly weightNames: readonly string[];
  readonly weights: readonly Float64Array[];
  /** By record. Nothing of these records' phenotypes may show in the copy, not even their lengths. */
  readonly isHeldOut: Uint8Array;
}

/** What the rows that are not held out have in common. */
interface Shape {
  /** The most cells in a row. The weights come after these. */
  readonly width: number;
  /** For columns lined up with blanks: where each trait's cell starts and ends, and the next starts. NaN where that varies. */
  readonly places?: readonly (readonly number[])[];
  readonly encoding: string;
}

/** Writes the records in their own layout, encoding and order, with other phenotypes and a weight for each trait. */
export async function writeRecordsCopy(path: string, file: RecordsFile, changes: Changes): Promise<void> {
  const shape = await shapeOf(file, changes);
  const { encoding } = shape;
  const iconv = encoding === UTF8 ? undefined : await codePages();
  const out = await open(path, "wx");
  try {
    const pass = rowsOf(file);
    let addBOM = unitBytes(encoding) > 1;
    for await (const batch of pass) {
      const bytes = Buffer.from(editedBlock(batch, file, changes, shape), "latin1");
      await out.writeFile(iconv?.encode(bytes.toString(), encoding, { addBOM }) ?? bytes);
      addBOM = false;
    }
    checkUnchanged(pass, file);
  } finally {
    await out.close();
  }
}

function rowsOf({ table }: RecordsFile): DataRows {
  return new DataRows(table.file, table.dialect.encoding, table.layout);
}

function checkUnchanged(pass: DataRows, { source }: RecordsFile): void {
  if (pass.text.bytes.sha256() === source.sha256) return;
  throw new InputError({
    file: source.path,
    problem: "The file changed after it was read.",
    remedy: "Run again, and leave the file alone until the last solve has ended.",
  });
}

async function shapeOf(file: RecordsFile, { columns, isHeldOut }: Changes): Promise<Shape> {
  const { delimiter, columnCount } = file.table.layout;
  let width = columnCount;
  let places: number[][] | undefined;
  let isPadded = false;
  const pass = rowsOf(file);
  for await (const { cells, rows, count, offset } of pass) {
    const text = delimiter === BLANKS ? cells.bytes.toString("latin1") : undefined;
    for (let i = 0; i < count; i++) {
      const [first, size] = [cells.firstCell[rows[i]], cells.cellCount(rows[i])];
      width = Math.max(width, size);
      if (text === undefined || isHeldOut[offset + i]) continue;
      const [from, to] = [lineStart(text, cells.start[first]), lineEnd(text, cells.end[first + size - 1])];
      isPadded ||= /^ | {2}/.test(text.slice(from, to));
      const own = columns.map((k) =>
        [cells.start[first + k], cells.end[first + k], k + 1 < size ? cells.start[first + k + 1] : to].map(
          (at) => at - from,
        ),
      );
      places = places?.map((usual, j) => usual.map((at, k) => (at === own[j][k] ? at : NaN))) ?? own;
    }
  }
  checkUnchanged(pass, file);
  return { width, places: isPadded ? places : undefined, encoding: pass.text.encoding ?? UTF8 };
}

function editedBlock(batch: Batch, { table, decimal }: RecordsFile, changes: Changes, shape: Shape): string {
  const { cells, rows, count, offset, headers } = batch;
  if (cells.count === 0) return "";
  const { delimiter, columnCount, header } = table.layout;
  const text = cells.bytes.toString("latin1");
  const endOf = (row: number): number => lineEnd(text, cells.end[cells.firstCell[row + 1] - 1]);
  const asCell = (value: string): string =>
    value.includes(delimiter) || /["\t ]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value;
  const asNumber = (value: number): string => asCell(formatNumber(value, DIGITS).replace(".", decimal));
  const appended = (values: readonly string[], cellsBefore: number): string =>
    delimiter.repeat(delimiter === BLANKS ? 0 : Math.max(0, shape.width - cellsBefore)) +
    values.map((value) => delimiter + (shape.places ? value.padStart(WEIGHT_WIDTH) : value)).join("");
  const names = changes.weightNames.map((name) => asCell(Buffer.from(guardFormula(name)).toString("latin1")));
  // R's row names have no cell in the header.
  const unnamed = Math.max(0, columnCount - (header?.written.length ?? columnCount));
  const leftToRight = [...changes.columns.keys()].sort((a, b) => changes.columns[a] - changes.columns[b]);
  const isFiller = (char: string): boolean =>
    delimiter === BLANKS ? ' \t"'.includes(char) : char !== delimiter;

  const pieces: string[] = [];
  let copied = 0;
  for (let row = 0, i = 0; row < cells.count; row++) {
    const isRecord = i < count && rows[i] === row;
    if (!isRecord && !headers.includes(row)) continue;
    const [first, size] = [cells.firstCell[row], cells.cellCount(row)];
    const [origin, end] = [lineStart(text, cells.start[first]), endOf(row)];
    pieces.push(text.slice(copied, origin));
    copied = end;
    if (!isRecord) {
      pieces.push(text.slice(origin, end) + appended(names, size + unnamed));
      continue;
    }

    const record = offset + i++;
    let [line, done] = ["", origin];
    for (const trait of leftToRight) {
      const value = changes.phenotypes[trait][record];
      if (Number.isNaN(value)) continue;
      // The cell is replaced together with its quotes and padding, whose length would betray the old value.
      const cell = first + changes.columns[trait];
      const isLast = cell + 1 === first + size;
      const next = isLast ? end : cells.start[cell + 1] - Number(text[cells.start[cell + 1] - 1] === '"');
      const least = cell === first ? origin : cells.end[cell - 1] + Number(text[cells.end[cell - 1]] === '"');
      let [from, to] = [cells.start[cell], cells.end[cell]];
      while (from > Math.max(done, least) && isFiller(text[from - 1])) from--;
      while (to < next && isFiller(text[to])) to++;
      line += text.slice(done, from);
      const blanksAfter = text.slice(cells.end[cell], to).replace('"', "");
      if (delimiter === BLANKS)
        line = linedUp(line, asNumber(value), blanksAfter, isLast, shape.places?.[trait]);
      else line += asNumber(value);
      done = to;
    }
    const weights = changes.weights.map((column) => asNumber(column[record]));
    pieces.push(line + text.slice(done, end) + appended(weights, size));
  }
  // The block may end in part of a row, which comes again with the next.
  const last = endOf(cells.count - 1);
  pieces.push(text.slice(copied, last + (text.startsWith("\r\n", last) ? 2 : 1)));
  return pieces.join("");
}

/** Adds a cell and the blanks around it to the start of a line, in the column's usual place if it has one. */
function linedUp(
  before: string,
  value: string,
  blanksAfter: string,
  isLast: boolean,
  [start, end, next]: readonly number[] = [],
): string {
  const lead = before.replace(/ +$/, "");
  const line = (lead && `${lead} `).padEnd(end - value.length || start || 0) + value;
  // In a column lined up on the right, the blanks that follow belong to the next column.
  return end && !next ? line + blanksAfter : (isLast ? line : `${line} `).padEnd(next || 0);
}

function lineStart(text: string, from: number): number {
  let at = from;
  while (at > 0 && text[at - 1] !== "\n" && text[at - 1] !== "\r") at--;
  return at;
}

function lineEnd(text: string, from: number): number {
  let at = from;
  while (at < text.length && text[at] !== "\n" && text[at] !== "\r") at++;
  return at;
}
