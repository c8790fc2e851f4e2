import { InputError } from "../../../base/messages/input-error.js";
import { tooLargeToHold } from "../bytes/input-file.js";
import { LIMITS } from "../table/limits.js";

/** A header is looked for in this many rows. */
export const TOP_ROWS = 50;
const BLOCK_CHARACTERS = 1 << 16;

export interface Sheet {
  readonly name: string;
  /** The cells of its first rows that hold something. */
  readonly top: readonly (readonly string[])[];
  csv(): Promise<Buffer>;
}

/** Gathers a sheet's rows as CSV, a line for each row, so that messages give the row numbers that the user sees. */
export class SheetText {
  readonly top: (readonly string[])[] = [];
  private readonly blocks: Buffer[] = [];
  private pending = "";
  private bytes = 0;
  /** The number of cells on each line, and the most on any. */
  private readonly widths: number[] = [];
  private width = 1;

  constructor(private readonly path: string) {}

  /** Refuses a cell so far out that the rectangle up to it would not fit in memory. Rows and columns count from 1. */
  checkSpan(row: number, column: number): void {
    // An empty row costs about as much as ten cells.
    if (row * (Math.max(column, this.width) + 10) <= LIMITS.workbookCells) return;
    throw new InputError({
      file: this.path,
      problem: `A sheet spans more than the limit of ${LIMITS.workbookCells / 1e6} million cells.`,
      remedy: "Save the table as CSV, or delete any stray cell far below or to the right of it.",
    });
  }

  /** `cells` may have holes, and ends with the last that holds something. */
  add(row: number, cells: readonly (string | undefined)[]): void {
    if (cells.length === 0) return;
    this.checkSpan(row, cells.length);
    if (!(row > this.widths.length)) throw new Error(`row ${row} is out of order`);
    while (this.widths.length < row - 1) this.addLine("", 1);
    if (this.top.length < TOP_ROWS) this.top.push(cells.filter((cell) => cell !== undefined));
    this.addLine(cells.map(csvCell).join(","), cells.length);
  }

  /** Every line has as many cells as the longest. */
  csv(): Buffer {
    this.flush();
    const { width, widths } = this;
    if (widths.every((own) => own === width)) return Buffer.concat(this.blocks);
    let line = 0;
    const padded = (): string => `${",".repeat(width - widths[line++])}\n`;
    return Buffer.concat(this.blocks.map((block) => Buffer.from(block.toString().replace(/\n/g, padded))));
  }

  private addLine(line: string, width: number): void {
    this.widths.push(width);
    this.width = Math.max(this.width, width);
    this.pending += `${line}\n`;
    if (this.pending.length > BLOCK_CHARACTERS) this.flush();
  }

  private flush(): void {
    const block = Buffer.from(this.pending);
    this.blocks.push(block);
    this.pending = "";
    this.bytes += block.length;
    if (this.bytes > LIMITS.wholeBytes) throw tooLargeToHold(this.path);
  }
}

function csvCell(cell = ""): string {
  if (!/[",\r\n]/.test(cell)) return cell;
  const text = cell.replace(/[\r\n]+/g, " ");
  return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Whole numbers, and decimals of too few digits to hold a rounding error. */
const SHORTEST = /^-?(?:[1-9]\d*|(?=.{3,16}$)(?:0|[1-9]\d*)\.\d*[1-9])$/;

/** A stored number in its shortest form, so that the ID stored as 1.0E3 is 1000. */
export function numberText(stored: string): string {
  if (SHORTEST.test(stored)) return stored;
  const value = Number(stored);
  return Number.isNaN(value) || stored.trim() === "" ? stored : String(value).toUpperCase();
}

/** An ISO date and time, without the time if that is midnight. */
export function dateText(iso: string): string {
  return iso.replace(/T00:00:00.*|\.\d+Z?$|Z$/, "");
}
