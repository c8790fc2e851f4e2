import { byteScratch, floatScratch } from "../../../base/columns/scratch.js";
import { NO_MARK } from "../numbers.js";
import type { RowSplitter } from "../rows/row-splitter.js";
import { scanNumber } from "./number-bytes.js";

/** In place of a decimal mark: the cell holds something other than an ordinary number, and needs a closer look. */
export const NOT_SCANNED = 0xff;

/** One column of a block, for every row of it. A value is NaN where the cell is empty or NOT_SCANNED. */
export interface ScannedNumbers {
  readonly values: Float64Array;
  readonly marks: Uint8Array;
}

/** Reads the ordinary numbers of a column.  */
export class NumberScanner {
  private readonly space = { values: floatScratch(), marks: byteScratch() };

  /** The result holds until the next call. */
  scan({ bytes, firstCell, start, end, count, ordinary }: RowSplitter, index: number): ScannedNumbers {
    const scanned = { values: this.space.values.take(count), marks: this.space.marks.take(count) };
    const { values, marks } = scanned;
    const left = ordinary?.scanNumbers(index, values, marks);
    if (left === 0) return scanned;
    if (left === undefined) marks.fill(NOT_SCANNED);
    for (let row = 0; row < count; row++) {
      if (marks[row] !== NOT_SCANNED) continue;
      const cell = firstCell[row] + index;
      const isEmpty = cell >= firstCell[row + 1] || start[cell] === end[cell];
      if (!isEmpty && scanNumber(bytes, start[cell], end[cell], values, marks, row)) continue;
      values[row] = NaN;
      marks[row] = isEmpty ? NO_MARK : NOT_SCANNED;
    }
    return scanned;
  }
}
