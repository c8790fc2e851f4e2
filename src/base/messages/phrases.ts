import { distance } from "fastest-levenshtein";

/** 12345 as "12,345", whatever the locale. */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** Rounded to so many significant digits. */
export const significant = (value: number, digits = 3): number => Number(value.toPrecision(digits));

/** "1 record", "12,345 records". */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatCount(count)} ${count === 1 ? singular : plural}`;
}

/** A user's text inside a message: quoted, cut short, and with control characters made visible. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}

/** "a, b, c and 4 more". */
export function listed(items: readonly string[], most = 8): string {
  const shown = items.slice(0, most).join(", ");
  return items.length > most ? `${shown} and ${formatCount(items.length - most)} more` : shown;
}

/** The known name that `name` was most likely meant to be, if any is close. */
export function nearestName(name: string, known: readonly string[]): string | undefined {
  let nearest: string | undefined;
  let least = Math.max(2, Math.floor(name.length / 2)) + 1;
  for (const candidate of known) {
    const edits = distance(name.toLowerCase(), candidate.toLowerCase());
    if (edits < least) [nearest, least] = [candidate, edits];
  }
  return nearest;
}

/** "a, b and c". */
export const inWords = (items: readonly string[]): string => new Intl.ListFormat("en-GB").format(items);

/** A share as a percentage, which is never 0%. */
export const asPercent = (share: number): string =>
  share < 0.005 ? "under 1%" : `${Math.round(100 * share)}%`;
