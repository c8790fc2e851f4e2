import { isAscii } from "node:buffer";
import type { InputFile } from "../bytes/input-file.js";
import type { Layout } from "./layout.js";
import { BLANKS, PLAIN, RowSplitter } from "./row-splitter.js";
import { TextPass } from "../bytes/text-pass.js";

/** The records in one block of a file. It holds only until the next is asked for. */
export interface Batch {
  readonly cells: RowSplitter;
  /** The first `count` entries are the rows of `cells` that are records. */
  readonly rows: Uint32Array;
  readonly count: number;
  /** The number of records before these. */
  readonly offset: number;
  /** The rows that are the header, or repeat it. */
  readonly headers: readonly number[];
  readonly ascii: boolean;
}

const HASH = 0x23;
const BACKTICK = 0x60;

/** One reading of a table's records, past its title, header, empty rows and comments. */
export class DataRows implements AsyncIterable<Batch> {
  readonly text: TextPass;
  comments = 0;
  private readonly cells: RowSplitter;
  private readonly header: readonly Buffer[];

  constructor(
    file: InputFile,
    encoding: string | undefined,
    private readonly layout: Layout,
  ) {
    this.cells = new RowSplitter(file.path, layout.delimiter);
    this.text = new TextPass(file, encoding, () => this.cells.nextLine());
    this.header = (layout.header?.written ?? []).map((name) => Buffer.from(name));
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Batch> {
    const { cells } = this;
    let rows = new Uint32Array(0);
    let offset = 0;
    for await (const block of this.text) {
      cells.split(block);
      if (rows.length < cells.count) rows = new Uint32Array(2 * cells.count);
      const headers: number[] = [];
      const count = this.select(rows, headers);
      yield { cells, rows, count, offset, headers, ascii: isAscii(cells.bytes) };
      offset += count;
    }
    cells.finish();
  }

  private select(rows: Uint32Array, headers: number[]): number {
    const { cells } = this;
    const { bytes, line, firstCell, start, end } = cells;
    const { firstLine, header, exact } = this.layout;
    let count = 0;
    for (let row = 0; row < cells.count; row++) {
      if (line[row] < firstLine) {
        if (line[row] === header?.line) headers.push(row);
        continue;
      }
      const from = start[firstCell[row]];
      const length = end[firstCell[row]] - from;
      const byte = bytes[from];
      if (length === 0 && this.isEmpty(row)) continue;
      if (!exact) {
        if ((byte === HASH || byte === BACKTICK) && this.isComment(row)) {
          this.comments++;
          continue;
        }
        if (this.repeatsHeader(row)) {
          headers.push(row);
          continue;
        }
      }
      rows[count++] = row;
    }
    return count;
  }

  private isEmpty(row: number): boolean {
    const { firstCell, start, end, form } = this.cells;
    const { exact, columnCount } = this.layout;
    if (exact && this.cells.cellCount(row) === columnCount) return false;
    // A lone "" is how a missing value is told from a blank line in a table of one column.
    if (columnCount === 1 && form[firstCell[row]] !== PLAIN) return false;
    for (let cell = firstCell[row]; cell < firstCell[row + 1]; cell++)
      if (end[cell] > start[cell]) return false;
    return true;
  }

  /** An ID may start with "#" too, so a row that has all its cells is a record. */
  private isComment(row: number): boolean {
    const { cells, layout } = this;
    const first = cells.firstCell[row];
    if (cells.form[first] !== PLAIN) return false;
    const text = cells.text(first);
    if (text === "```" || (text === "#" && layout.delimiter === BLANKS)) return !this.repeatsHeader(row);
    const count = cells.cellCount(row);
    if (layout.columnCount === 1) return text.startsWith("# ");
    return text.startsWith("#") && count !== layout.columnCount && (count === 1 || text.startsWith("# "));
  }

  private repeatsHeader(row: number): boolean {
    const { cells, header } = this;
    if (header.length !== cells.cellCount(row)) return false;
    const first = cells.firstCell[row];
    for (let i = header.length - 1; i > 0; i--) {
      const from = cells.start[first + i];
      const name = header[i];
      if (cells.end[first + i] - from !== name.length) return false;
      for (let at = 0; at < name.length; at++) if (cells.bytes[from + at] !== name[at]) return false;
    }
    // A second file's byte-order mark may stand before its first name, and so hide the quotes around it.
    return cells.text(first).replace(/^\ufeff(?:"(.*)"$)?/, "$1") === header[0].toString();
  }
}
