import type { DateKind } from "./records.js";

const MS_PER_DAY = 86_400_000;

/** A date as results show it: ISO for a calendar day or a year, the number itself for a day number. */
export function formatDate(day: number, kind: DateKind): string {
  if (Number.isNaN(day)) return "";
  if (kind === "day-number") return String(day);
  return new Date(day * MS_PER_DAY).toISOString().slice(0, kind === "year" ? 4 : 10);
}

/** The calendar day of "2002-01-28"; NaN for anything else, 30 February included. */
export function parseIsoDate(text: string): number {
  const day = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) / MS_PER_DAY : NaN;
  return formatDate(day, "calendar") === text ? day : NaN;
}
