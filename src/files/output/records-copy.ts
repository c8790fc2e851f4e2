import { guardFormula } from "../../base/columns/formula-guard.js";
import { InputError } from "../../base/messages/input-error.js";
import { codePages, UTF8 } from "../input/bytes/encoding.js";
import type { RecordsFile } from "../input/records/records.js";
import { DataRows, type Batch } from "../input/rows/data-rows.js";
import { BLANKS } from "../input/rows/row-splitter.js";
import { formatNumber } from "./text-writer.js";
import { quoted } from "../../base/messages/phrases.js";

// Text is handled here as Latin-1, in which a character is a byte, so that all that is not replaced passes unchanged.

export const DIGITS = 9;
/** Any weight fits in this many characters. */
const WEIGHT_WIDTH = 15;

export interface AddedColumn {
  readonly name: string;
  readonly values: Float64Array;
  /** Where a value is NaN, the cell of this column of the file is repeated, and so its missing code. Otherwise 1 is written. */
  readonly gapsFrom?: number;
}

/** What the copy has that the records have not. */
export interface Changes {
  readonly added: readonly AddedColumn[];
  /**
   * For a solver's copy: other values for the columns of these indices, where they are not NaN. Such a copy also keeps
   * columns lined up, ends its last line, and has no UTF-8 mark, which Fortran would read as data.
   */
  readonly replaced?: readonly { readonly column: number; readonly values: Float64Array }[];
  /** By record. Nothing of these records' replaced values may show in the copy, not even their lengths. */
  readonly isHeldOut?: Uint8Array;
}

/** What the rows that are not held out have in common. */
interface Shape {
  /** The most cells in a row. The weights come after these. */
  readonly width: number;
  /** For columns lined up with blanks: where each trait's cell starts and ends, and the next starts. NaN where that varies. */
  readonly places?: readonly (readonly number[])[];
  readonly encoding: string;
  readonly hasMark: boolean;
}

/** Writes the records in their own layout, encoding and order, with changes. Returns the number of columns before the added ones. */
export async function copyRecords(
  file: RecordsFile,
  changes: Changes,
  write: (bytes: Uint8Array) => void | Promise<void>,
): Promise<number> {
  const shape = await shapeOf(file, changes);
  const { encoding } = shape;
  const iconv = encoding === UTF8 ? undefined : await codePages();
  const names = changes.added.map(({ name }) => name).join(", ");
  if (iconv && file.table.header && iconv.decode(iconv.encode(names, encoding), encoding) !== names) {
    throw new InputError({
      file: file.table.path,
      problem: `The names ${quoted(names)} cannot be written in ${encoding}, the file's encoding.`,
      remedy: "Rename the traits, or save the file as UTF-8.",
    });
  }
  const encoded = (bytes: Buffer): Uint8Array =>
    iconv?.encode(bytes.toString(), encoding, { addBOM: false }) ?? bytes;
  if (shape.hasMark && (iconv || !changes.replaced)) await write(encoded(Buffer.from("\ufeff")));
  const pass = rowsOf(file);
  for await (const batch of pass)
    await write(encoded(Buffer.from(editedBlock(batch, file, changes, shape), "latin1")));
  checkUnchanged(pass, file);
  return shape.width;
}

function rowsOf({ table }: RecordsFile): DataRows {
  return new DataRows(table.file, table.dialect.encoding, table.layout);
}

function checkUnchanged(pass: DataRows, { source }: RecordsFile): void {
  if (pass.text.bytes.sha256() === source.sha256) return;
  throw new InputError({
    file: source.path,
    problem: "The file changed after it was read, so the weights may not belong to its rows.",
    remedy: "Run again, and leave the file alone until the run ends.",
  });
}

async function shapeOf(file: RecordsFile, { replaced, isHeldOut }: Changes): Promise<Shape> {
  const { delimiter, columnCount } = file.table.layout;
  let width = columnCount;
  let places: number[][] | undefined;
  let isPadded = false;
  const pass = rowsOf(file);
  for await (const { cells, rows, count, offset, headers } of pass) {
    if (delimiter !== BLANKS)
      for (const row of headers) width = Math.max(width, cells.cellCount(row) + unnamedCells(file));
    const text = replaced && delimiter === BLANKS ? cells.bytes.toString("latin1") : undefined;
    for (let i = 0; i < count; i++) {
      const [first, size] = [cells.firstCell[rows[i]], cells.cellCount(rows[i])];
      width = Math.max(width, size);
      if (!replaced || text === undefined || isHeldOut?.[offset + i]) continue;
      const [from, to] = [lineStart(text, cells.start[first]), lineEnd(text, cells.end[first + size - 1])];
      isPadded ||= /^ | {2}/.test(text.slice(from, to));
      const own = replaced.map(({ column: k }) =>
        [cells.start[first + k], cells.end[first + k], k + 1 < size ? cells.start[first + k + 1] : to].map(
          (at) => at - from,
        ),
      );
      places = places?.map((usual, j) => usual.map((at, k) => (at === own[j][k] ? at : NaN))) ?? own;
    }
  }
  checkUnchanged(pass, file);
  return {
    width,
    places: isPadded ? places : undefined,
    encoding: pass.text.encoding ?? UTF8,
    hasMark: pass.text.hasMark,
  };
}

/** R's row names have no cell in the header. */
function unnamedCells({ table: { layout } }: RecordsFile): number {
  return Math.max(0, layout.columnCount - (layout.header?.written.length ?? layout.columnCount));
}

function editedBlock(batch: Batch, file: RecordsFile, { added, replaced }: Changes, shape: Shape): string {
  const { cells, rows, count, offset, headers } = batch;
  if (cells.count === 0) return "";
  const { delimiter } = file.table.layout;
  const text = cells.bytes.toString("latin1");
  const endOf = (row: number): number => lineEnd(text, cells.end[cells.firstCell[row + 1] - 1]);
  const asCell = (value: string): string =>
    value.includes(delimiter) || /["\t ]/.test(value) || (value === "" && delimiter === BLANKS)
      ? `"${value.replaceAll('"', '""')}"`
      : value;
  const asNumber = (value: number): string => asCell(formatNumber(value, DIGITS).replace(".", file.decimal));
  const appended = (values: readonly string[], cellsBefore: number): string =>
    delimiter.repeat(delimiter === BLANKS ? 0 : Math.max(0, shape.width - cellsBefore)) +
    values.map((value) => delimiter + (shape.places ? value.padStart(WEIGHT_WIDTH) : value)).join("");
  const asText = (value: string): string => asCell(Buffer.from(value).toString("latin1"));
  const names = added.map(({ name }) => asText(guardFormula(name)));
  const leftToRight = (replaced ?? [])
    .map((own, k) => ({ ...own, place: shape.places?.[k] }))
    .sort((a, b) => a.column - b.column);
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
      pieces.push(text.slice(origin, end) + appended(names, size + unnamedCells(file)));
      continue;
    }

    const record = offset + i++;
    let [line, done] = ["", origin];
    for (const { column, values, place } of leftToRight) {
      const value = values[record];
      if (Number.isNaN(value)) continue;
      // The cell is replaced together with its quotes and padding, whose length would betray the old value.
      const cell = first + column;
      const isLast = cell + 1 === first + size;
      const next = isLast ? end : cells.start[cell + 1] - Number(text[cells.start[cell + 1] - 1] === '"');
      const least = cell === first ? origin : cells.end[cell - 1] + Number(text[cells.end[cell - 1]] === '"');
      let [from, to] = [cells.start[cell], cells.end[cell]];
      while (from > Math.max(done, least) && isFiller(text[from - 1])) from--;
      while (to < next && isFiller(text[to])) to++;
      line += text.slice(done, from);
      const blanksAfter = text.slice(cells.end[cell], to).replace('"', "");
      if (delimiter === BLANKS) line = linedUp(line, asNumber(value), blanksAfter, isLast, place);
      else line += asNumber(value);
      done = to;
    }
    const more = added.map(({ values, gapsFrom }) => {
      if (!Number.isNaN(values[record])) return asNumber(values[record]);
      return gapsFrom === undefined ? "1" : asText(gapsFrom < size ? cells.text(first + gapsFrom) : "");
    });
    pieces.push(line + text.slice(done, end) + appended(more, size));
  }
  // The block may end in part of a row, which comes again with the next.
  const last = endOf(cells.count - 1);
  const lineEndLength = cells.lacksLineEnd && !replaced ? 0 : text.startsWith("\r\n", last) ? 2 : 1;
  pieces.push(text.slice(copied, last + lineEndLength));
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
