import { formatDate } from "../../base/columns/iso-date.js";
import { Labels, MISSING, type Factor } from "../../base/columns/labels.js";
import type { Dates } from "../../base/columns/records.js";
import { sharedArray } from "../../base/columns/shared.js";

/** A day has the slot of its number modulo this. Days of one slot are 179 years apart, or are fractions. */
const SLOTS = 1 << 16;

/** Dates as a column of text. A day is formatted only if its slot holds another, since that is slow. */
export function dateLabels({ kind, days }: Dates): Factor {
  const labels = new Labels();
  const codes = sharedArray(Int32Array, days.length);
  writeCodes(days, codes, (day) => labels.add(formatDate(day, kind)));
  return { codes, labels };
}

function writeCodes(days: Float64Array, codes: Int32Array, codeOf: (day: number) => number): void {
  const slotDay = new Float64Array(SLOTS).fill(NaN);
  const slotCode = new Int32Array(SLOTS);
  for (let row = 0; row < days.length; row++) {
    const day = days[row];
    const slot = day & (SLOTS - 1);
    if (slotDay[slot] !== day) {
      slotDay[slot] = day;
      slotCode[slot] = Number.isNaN(day) ? MISSING : codeOf(day);
    }
    codes[row] = slotCode[slot];
  }
}
