import { formatDate } from "../base/columns/iso-date.js";
import type { DateKind } from "../base/columns/records.js";
import { formatCount } from "../base/messages/phrases.js";

// How numbers and names are shown, by the writer and by the page's script alike.

export const NO_FIGURE = "–";

/** To `digits` significant digits, though a whole number keeps all of its own. */
export function figure(value: number | null, digits = 3): string {
  if (value === null || !Number.isFinite(value)) return NO_FIGURE;
  if (value < 0) return `−${figure(-value, digits)}`;
  if (value === 0) return "0";
  if (value < 1e-4 || value >= 1e9) return value.toExponential(digits - 1);
  return value >= 10 ** digits - 0.5 ? formatCount(Math.round(value)) : value.toPrecision(digits);
}

/** A ratio, to two digits. */
export const times = (ratio: number): string => figure(ratio, 2);

export function weightText(weight: number): string {
  return weight >= 0.0995 ? weight.toFixed(2) : figure(weight, 2);
}

export function probability(p: number | null): string {
  if (p === null) return NO_FIGURE;
  return p < 0.001 ? "<0.001" : p.toFixed(3);
}

export function percent(share: number, decimals = 0): string {
  return Number.isFinite(share) ? `${(100 * share).toFixed(decimals)}%` : NO_FIGURE;
}

export function dateText(day: number, kind: DateKind): string {
  return `${kind === "day-number" ? "day " : ""}${formatDate(day, kind)}`;
}

/** Spells out the characters that would hide in a name, or turn the text after it round. */
export function visible(name: string): string {
  return name.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function shortened(name: string, most: number): string {
  const characters = [...name];
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : name;
}

export function decimals(value: number, places: number): string {
  if (!Number.isFinite(value)) return NO_FIGURE;
  const size = Math.abs(value).toFixed(places);
  return value < 0 && Number(size) > 0 ? `−${size}` : size;
}

/** "the highest", or "the highest (for scs, the lowest)". */
export function topEnd(traits: readonly { readonly trait: string; readonly better: string }[]): string {
  const lower = traits.filter(({ better }) => better === "lower").map(({ trait }) => trait);
  if (lower.length === 0) return "the highest";
  return lower.length === traits.length
    ? "the lowest"
    : `the highest (for ${[...new Set(lower)].join(", ")}, the lowest)`;
}
