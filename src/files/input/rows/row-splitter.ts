import { parse } from "csv-parse/sync";
import { InputError } from "../../../base/messages/input-error.js";
import { formatBytes, LIMITS } from "../table/limits.js";
import { CR, LF, LINE_END } from "../bytes/line-ends.js";
import { OrdinaryBlock, type CellArrays } from "./ordinary-block.js";

/** As a delimiter, any run of spaces and tabs. */
export const BLANKS = " ";

/** How a cell is written. The bounds of a QUOTED cell leave its quotes out; those of an UNUSUAL one do not. */
export const PLAIN = 0;
const QUOTED = 1;
export const UNUSUAL = 2;

const QUOTE = 0x22;
/** Space, tab, the NUL of fixed-width exports, and the Ctrl-Z that ends a DOS file. */
const PADDING = [0x20, 0x09, 0x00, 0x1a];

function cellArrays(room: number): CellArrays {
  const [line, firstCell, start, end] = [0, 1, 2, 3].map(() => new Uint32Array(room));
  return { line, firstCell, start, end, form: new Uint8Array(room) };
}

/**
 * Finds the rows and cells in blocks of whole lines, without making strings. It knows bare cells and cells in
 * one pair of quotes; the text of any other comes from csv-parse. A property test holds the two equal.
 */
export class RowSplitter {
  bytes: Buffer = Buffer.alloc(0);
  /** The rows of the last block, blank ones too. */
  count = 0;
  /** By row, with one more entry at the end: its first line, and the index of its first cell. */
  line: Uint32Array = new Uint32Array(0);
  firstCell: Uint32Array = new Uint32Array(0);
  /** By cell. */
  start: Uint32Array = new Uint32Array(0);
  end: Uint32Array = new Uint32Array(0);
  form: Uint8Array = new Uint8Array(0);
  /** The last block, if it was ordinary. */
  ordinary: OrdinaryBlock | undefined;

  private space = cellArrays(0);
  private readonly isPadding = new Uint8Array(256);
  private readonly endsCell = new Uint8Array(256);
  /** Whether the last block had no line end, so that one was added to `bytes`. */
  lacksLineEnd = false;

  /** The start of a row whose quote is still open, and its line. */
  private open: Buffer = Buffer.alloc(0);
  private openLine = 1;

  constructor(
    private readonly file: string,
    private readonly delimiter: string,
  ) {
    const separators = delimiter === BLANKS ? PADDING : [delimiter.charCodeAt(0)];
    for (const byte of [...separators, CR, LF]) this.endsCell[byte] = 1;
    for (const byte of PADDING) this.isPadding[byte] = Number(delimiter === BLANKS || !this.endsCell[byte]);
  }

  /** The number of the first line of the next block. */
  nextLine(): number {
    return this.openLine + this.open.toString("latin1").split(LINE_END).length - 1;
  }

  split(block: Buffer): void {
    const ended = block.at(-1) === LF || block.at(-1) === CR;
    this.lacksLineEnd = !ended;
    const whole = ended && this.open.length === 0;
    this.bytes = whole ? block : Buffer.concat([this.open, block, Buffer.from(ended ? "" : "\n")]);
    const length = this.findCells();
    if (this.ordinary) this.use(this.copied(this.ordinary.cells));
    this.open = Buffer.from(this.bytes.subarray(length));
    this.openLine = this.line[this.count];
    if (this.open.length > LIMITS.rowBytes) {
      throw new StrayQuote({
        file: this.file,
        line: this.openLine,
        problem: `A cell in quotation marks runs on for more than the limit of ${formatBytes(LIMITS.rowBytes)} for one row.`,
        remedy: "Shorten the cell or leave its column out. If its opening mark is a stray one, delete that.",
      });
    }
  }

  /** Call after the last block. */
  finish(): void {
    if (this.open.length > 0) throw this.strayQuote(this.openLine);
  }

  cellCount(row: number): number {
    return this.firstCell[row + 1] - this.firstCell[row];
  }

  text(cell: number): string {
    const text = this.bytes.toString("utf8", this.start[cell], this.end[cell]);
    if (this.form[cell] !== UNUSUAL) return text;
    const options = { delimiter: this.delimiter, record_delimiter: "\n", relax_quotes: true };
    // csv-parse takes a NUL after a quote for the end of its input.
    return parse(text.replaceAll("\0", " "), options)[0][0];
  }

  /** Whether quotes enclose the whole cell, as they rarely do under a wrong delimiter. */
  isQuoted(cell: number): boolean {
    if (this.form[cell] !== UNUSUAL) return this.form[cell] === QUOTED;
    const written = this.bytes.toString("latin1", this.start[cell] + 1, this.end[cell]).replaceAll('""', "");
    return written.indexOf('"') === written.length - 1;
  }

  texts(row: number): string[] {
    return Array.from({ length: this.cellCount(row) }, (_, i) => this.text(this.firstCell[row] + i));
  }

  /** Returns the offset after the last whole row. */
  private findCells(): number {
    const { bytes, delimiter } = this;
    this.ordinary =
      delimiter === BLANKS ? undefined : OrdinaryBlock.split(bytes, delimiter.charCodeAt(0), this.openLine);
    // Room for the worst case costs little: pages that are never written are never mapped.
    this.use(this.ordinary?.cells ?? this.spaceFor(bytes.length + 2));
    if (this.ordinary === undefined) return this.scan();
    this.count = this.ordinary.rows;
    return bytes.length;
  }

  private spaceFor(cells: number): CellArrays {
    if (this.space.start.length < cells) this.space = cellArrays(2 * cells);
    return this.space;
  }

  private copied(cells: CellArrays): CellArrays {
    const space = this.spaceFor(cells.start.length + 1);
    for (const name of ["line", "firstCell", "start", "end", "form"] as const) space[name].set(cells[name]);
    return space;
  }

  private use(arrays: CellArrays): void {
    ({
      line: this.line,
      firstCell: this.firstCell,
      start: this.start,
      end: this.end,
      form: this.form,
    } = arrays);
  }

  /** Returns the offset after the last whole row. The line end that closes `bytes` stops every inner loop. */
  private scan(): number {
    const { bytes, isPadding, endsCell, start, end, form, line, firstCell } = this;
    const length = bytes.length;
    const byBlanks = this.delimiter === BLANKS;
    let rows = 0;
    let cells = 0;
    let rowStart = 0;
    let lineNumber = (line[0] = this.openLine);
    for (let at = 0; at < length; at++) {
      let byte = bytes[at];
      while (isPadding[byte] === 1) byte = bytes[++at];
      let from = at;
      let to: number;
      let written = PLAIN;
      if (byte !== QUOTE) {
        while (endsCell[byte] === 0) byte = bytes[++at];
        for (to = at; to > from && isPadding[bytes[to - 1]] === 1;) to--;
      } else {
        written = QUOTED;
        const quoteLine = lineNumber;
        for (at++; at < length; at++) {
          byte = bytes[at];
          if (byte > QUOTE) continue;
          if (byte === QUOTE) {
            if (bytes[at + 1] !== QUOTE) break;
            written = UNUSUAL;
            at++;
          } else if (byte === LF || (byte === CR && bytes[at + 1] !== LF)) lineNumber++;
        }
        if (at >= length) break;
        to = ++at;
        for (byte = bytes[at]; endsCell[byte] === 0; byte = bytes[++at]) {
          if (isPadding[byte] === 1) continue;
          // Text after the closing quote of several lines: that quote opened another cell, and rows were lost.
          if (lineNumber > quoteLine) throw this.strayQuote(quoteLine);
          written = UNUSUAL;
          to = at + 1;
        }
        if (written === QUOTED) {
          from++;
          to--;
        }
      }
      if (!byBlanks || from < to || written !== PLAIN || cells === firstCell[rows]) {
        start[cells] = from;
        end[cells] = to;
        form[cells++] = written;
      }
      if (byte === LF || byte === CR) {
        if (byte === CR && at + 1 < length && bytes[at + 1] === LF) at++;
        firstCell[++rows] = cells;
        line[rows] = ++lineNumber;
        rowStart = at + 1;
      }
    }
    this.count = rows;
    return rowStart;
  }

  private strayQuote(line: number): StrayQuote {
    return new StrayQuote({
      file: this.file,
      line,
      problem: "A quotation mark opens a cell and is not closed.",
      remedy:
        'Delete it, or put the cell in quotation marks and write the one inside twice, as in "12"" tag".',
    });
  }
}

/** Under a delimiter that is only being tried, this is no fault of the file. */
export class StrayQuote extends InputError {}
