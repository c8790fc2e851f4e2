import { resized, sharedArray } from "../../../base/columns/shared.js";
import type { Batch } from "../rows/data-rows.js";
import type { DateCell } from "./format.js";
import type { DateFormat } from "./text.js";

const SECONDS_PER_DAY = 86_400;
const [COLON, POINT, COMMA, SPACE] = Buffer.from(":., ");

/** A cell that holds a time of day and nothing else. */
export const isClockTime = (cell: string): boolean =>
  /^([01]?\d|2[0-4]):[0-5]\d(:[0-5]\d)? ?([ap]m)?$/i.test(cell);

/** Reads the times of day in a column, alone or after dates. It makes no strings, since nearly all may differ. */
export class TimeColumn {
  /** Since midnight. Undefined until a cell has a later time than that. */
  seconds: Float64Array | undefined;
  private capacity = 0;

  /** Cells of fewer than `shortest` bytes cannot hold a time. */
  constructor(
    private readonly index: number,
    private readonly shortest: number,
  ) {}

  reserve(capacity: number): void {
    this.capacity = capacity;
    this.seconds &&= resized(this.seconds, capacity);
  }

  take({ cells: { bytes, firstCell, start, end }, rows, count, offset }: Batch): void {
    for (let i = 0; i < count; i++) {
      const cell = firstCell[rows[i]] + this.index;
      if (cell >= firstCell[rows[i] + 1] || end[cell] - start[cell] < this.shortest) continue;
      const time = clockTime(bytes, start[cell], end[cell]);
      if (time > 0) (this.seconds ??= sharedArray(Float64Array, this.capacity))[offset + i] = time;
    }
  }
}

/** The likes of 7:05, 07:05:30.25 or 7:05 PM, as the clock showed them: a time zone is ignored. 0 if there is none. */
function clockTime(bytes: Uint8Array, start: number, end: number): number {
  const digit = (at: number): number =>
    at >= start && at < end && bytes[at] >= 0x30 && bytes[at] <= 0x39 ? bytes[at] - 0x30 : NaN;
  let at = start;
  while (at < end && bytes[at] !== COLON) at++;
  // SAS has a colon between the date and the time too: 01MAR24:07:05:30.
  const afterMonth = bytes[at - 3] >= 0x41 && bytes[at - 4] >= 0x41;
  if (at - start >= 6 && (afterMonth || digit(at - 3) + digit(at - 2) >= 0))
    at += bytes[at + 2] === COLON ? 2 : 3;
  if (at >= end) return 0;
  const hours = 10 * (digit(at - 2) || 0) + digit(at - 1);
  let seconds = 600 * digit(at + 1) + 60 * digit(at + 2);
  at += 3;
  if (at < end && bytes[at] === COLON) {
    seconds += 10 * digit(at + 1) + digit(at + 2);
    at += 3;
    if (at < end && (bytes[at] === POINT || bytes[at] === COMMA))
      for (let place = 0.1; digit(++at) >= 0; place /= 10) seconds += place * digit(at);
  }
  // Some systems put a narrow space, of several bytes, before AM and PM.
  while (at < end && (bytes[at] === SPACE || bytes[at] >= 0x80)) at++;
  const letter = (k: number): string => (at + k < end ? String.fromCharCode(bytes[at + k] | 0x20) : "");
  const half = letter(1) === "m" || letter(1) === "." ? ["a", "p"].indexOf(letter(0)) : -1;
  return 3600 * (half < 0 ? hours : (hours % 12) + 12 * half) + seconds || 0;
}

/** The seconds since midnight of a date without a colon: a spreadsheet's serial number, or 20240301T070530. */
export function timeInNumber({ text, number }: DateCell, format: DateFormat): number {
  if (format === "serial") return Math.round((number % 1) * SECONDS_PER_DAY) || 0;
  const match = format === "days" ? null : /^\d{8}[T ]?(\d\d)(\d\d)(\d\d)Z?$/.exec(text);
  return match ? 3600 * Number(match[1]) + 60 * Number(match[2]) + Number(match[3]) : 0;
}
