import { formatDate } from "../columns/iso-date.js";
import type { Dates } from "../columns/records.js";
import { sharedArray } from "../columns/shared.js";
import { extentOf } from "../numeric/extent.js";
import type { TextWriter } from "./text-writer.js";

/** Dates with the text of every calendar day in their span made once, since that is far slower than copying it. */
export interface DateTexts extends Dates {
  readonly firstDay: number;
  /** Of each text in `texts`; 0 for day numbers, which have none. */
  readonly width: number;
  readonly texts: Uint8Array;
}

export function dateTexts({ kind, days }: Dates): DateTexts {
  const { least: firstDay, most: lastDay } = extentOf(days);
  const count = kind === "day-number" ? 0 : Math.max(0, lastDay - firstDay + 1);
  const all = Buffer.from(Array.from({ length: count }, (_, k) => formatDate(firstDay + k, kind)).join(""));
  const texts = sharedArray(Uint8Array, all.length);
  texts.set(all);
  return { kind, days, firstDay, width: count && all.length / count, texts };
}

export function writeDate(out: TextWriter, { days, firstDay, width, texts }: DateTexts, row: number): void {
  if (Number.isNaN(days[row])) return;
  const start = ((days[row] - firstDay) * width) | 0;
  if (width > 0) out.bytes(texts, start, start + width);
  else out.exact(days[row]);
}
