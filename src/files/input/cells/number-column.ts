import { copyBytes, resized, sharedArray } from "../../../base/columns/shared.js";
import { quoted } from "../../../base/messages/phrases.js";
import type { Batch } from "../rows/data-rows.js";
import { cleanText, isSpreadsheetError, type MissingCodes } from "./missing-codes.js";
import { NOT_SCANNED, NumberScanner } from "./number-scanner.js";
import { parseDuration, parseWrittenNumber } from "../numbers.js";
import type { RowFaults } from "../rows/row-faults.js";

const TOO_LONG = -1;

/** Up to four bytes as one number. */
function shortKey(bytes: Uint8Array, start: number, end: number): number {
  if (end - start > 4) return TOO_LONG;
  let key = 1;
  for (let at = start; at < end; at++) key = key * 256 + bytes[at];
  return key;
}

/** Reads a column of numbers, noting each one's decimal mark for `settleDecimals`. */
export class NumberColumn {
  values: Float64Array = sharedArray(Float64Array, 0);
  marks: Uint8Array = sharedArray(Uint8Array, 0);
  /** Cells such as #DIV/0!, which are read as missing. */
  readonly errorCells = { count: 0, line: 0, text: "" };
  /** The first cell such as 1:02.3, which are read as seconds. */
  firstDuration: string | undefined;
  /** The short codes for missing seen so far, by `shortKey`, to know them again without making a string. */
  private readonly seenMissing = new Set<number>();
  private readonly scanner = new NumberScanner();

  constructor(
    private readonly index: number,
    readonly name: string,
    private readonly missing: MissingCodes,
    private readonly faults: RowFaults,
  ) {}

  reserve(capacity: number): void {
    this.values = resized(this.values, capacity);
    this.marks = resized(this.marks, capacity);
  }

  take({ cells, rows, count, offset }: Batch): void {
    const { values, marks, index } = this;
    const { values: scannedValues, marks: scannedMarks } = this.scanner.scan(cells, index);
    if (count === cells.count && !scannedMarks.includes(NOT_SCANNED)) {
      copyBytes(scannedValues, values.subarray(offset));
      copyBytes(scannedMarks, marks.subarray(offset));
      return;
    }
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      values[offset + i] = scannedValues[row];
      if (scannedMarks[row] !== NOT_SCANNED) {
        marks[offset + i] = scannedMarks[row];
      } else {
        const cell = cells.firstCell[row] + index;
        const key = shortKey(cells.bytes, cells.start[cell], cells.end[cell]);
        if (!this.seenMissing.has(key)) this.takeText(cells.text(cell), key, offset + i, cells.line[row]);
      }
    }
  }

  private takeText(cell: string, key: number, row: number, line: number): void {
    const text = cleanText(cell);
    const number = parseWrittenNumber(text);
    if (number) {
      this.values[row] = number.value;
      this.marks[row] = number.mark;
    } else if (isSpreadsheetError(text) && !this.missing.words.has(text)) {
      if (this.errorCells.count++ === 0) Object.assign(this.errorCells, { line, text });
    } else if (this.missing.hasWord(text)) {
      if (key !== TOO_LONG) this.seenMissing.add(key);
    } else if (!Number.isNaN((this.values[row] = parseDuration(text)))) {
      this.firstDuration ??= text;
    } else {
      this.faults.add(line, () => ({
        column: this.name,
        problem: `${quoted(text)} is not a number.`,
        remedy: "Write it like -12.5 or, if it stands for a missing value, name it with --missing.",
      }));
    }
  }
}
