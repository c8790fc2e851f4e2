import type { DateKind } from "./records.js";

export const MS_PER_DAY = 86_400_000;

const padded = (value: number, digits: number): string => String(value).padStart(digits, "0");

/** A date as results show it: ISO for a calendar day or a year, the number itself for a day number. */
export function formatDate(day: number, kind: DateKind): string {
  if (Number.isNaN(day)) return "";
  if (kind === "day-number") return String(day);
  // Several times quicker than toISOString.
  const date = new Date(day * MS_PER_DAY);
  const year = padded(date.getUTCFullYear(), 4);
  return kind === "year"
    ? year
    : `${year}-${padded(date.getUTCMonth() + 1, 2)}-${padded(date.getUTCDate(), 2)}`;
}

/** The calendar day of "2002-01-28"; NaN for anything else, 30 February included. */
export function parseIsoDate(text: string): number {
  const day = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) / MS_PER_DAY : NaN;
  return formatDate(day, "calendar") === text ? day : NaN;
}

const DAYS_PER_YEAR = 365.25;

/** The calendar year of a date. Day numbers have no calendar, so their years are counted from day 0. */
export function yearOf(day: number, kind: DateKind): number {
  return kind === "day-number"
    ? Math.floor(day / DAYS_PER_YEAR)
    : new Date(day * MS_PER_DAY).getUTCFullYear();
}
