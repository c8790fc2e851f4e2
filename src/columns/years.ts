import { MS_PER_DAY } from "./iso-date.js";
import type { DateKind } from "./records.js";

const DAYS_PER_YEAR = 365.25;

/** The calendar year of a date. Day numbers have no calendar, so their years are counted from day 0. */
export function yearOf(day: number, kind: DateKind): number {
  return kind === "day-number"
    ? Math.floor(day / DAYS_PER_YEAR)
    : new Date(day * MS_PER_DAY).getUTCFullYear();
}
