import { InputError } from "../../../base/messages/input-error.js";
import { quoted } from "../../../base/messages/phrases.js";
import { plainLetters } from "../usual-names.js";

export type Order = "dmy" | "mdy" | "ymd";
/** Of a year and a month without a day. */
export type MonthOrder = "ym" | "my";

/** How a column writes its dates: day, month and year in some order, or one kind of plain number. */
export type DateFormat = Order | MonthOrder | "days" | "year" | "serial";

/** The value of `--date-format`, checked. Only the order matters: separators and widths are seen in the file. */
export function dateFormatNamed(name: string | undefined): DateFormat | undefined {
  if (name === undefined) return undefined;
  const text = name.trim().toLowerCase();
  if (/^(days?|day-?numbers?)$/.test(text)) return "days";
  if (/^(years?|yy|yyyy|%y)$/.test(text)) return "year";
  if (/^(serial|excel)$/.test(text)) return "serial";
  if (text === "iso") return "ymd";
  const order = text
    .replace(/[ t]%?h.*$/, "")
    .replace(/month|mon|%b/g, "m")
    .replace(/[%\s/.,年月日년월일-]/g, "")
    .replace(/(.)\1+/g, "$1");
  if (order === "dmy" || order === "mdy" || order === "ymd") return order;
  if (order === "ym" || order === "my") return order;
  throw new InputError({
    problem: `--date-format is ${quoted(name)}, which is not a known format.`,
    remedy: "Give one such as DD/MM/YYYY, MM/DD/YYYY, YYYY-MM-DD or YYYYMMDD, or else days, year or serial.",
  });
}

/** In English, Spanish, Portuguese, French and German. */
const MONTHS = [
  "january enero janeiro janvier januar janner",
  "february febrero fevereiro fevrier februar",
  "march marzo marco mars marz maerz mrz",
  "april abril avril",
  "may mayo maio mai",
  "june junio junho juin juni",
  "july julio julho juillet juli",
  "august agosto aout",
  "september septiembre setiembre setembro septembre",
  "october octubre outubro octobre oktober",
  "november noviembre novembro novembre",
  "december diciembre dezembro decembre dezember",
].map((names) => names.split(" "));

/** From 1, for a name or its first three or more letters; 0 when that fits no month, or two. */
export function monthNamed(word: string): number {
  const months = MONTHS.flatMap((names, index) =>
    names.some((name) => name.startsWith(word)) ? [index + 1] : [],
  );
  return months.length === 1 && word.length >= 3 ? months[0] : 0;
}

/** A date's three numbers as they stand, and the orders that its form allows. */
export interface DateParts {
  readonly parts: readonly string[];
  readonly orders: readonly Order[];
  /** The order that is taken for granted in this form, as in 28.01.2002 and 05-Aug-05. */
  readonly customary?: Order;
  /** The form has no place for a day, as in Feb-18. */
  readonly lacksDay?: boolean;
}

const TIME =
  /(?:t|,? |:)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.? ?m\.?)? ?(?:z|utc|gmt|[a-z]{2,3}t)? ?(?:[+-]\d\d(?::?\d\d)?)?$/;
/** The abbreviation of "year" that follows a date in Slavic languages. */
const YEAR_SUFFIX = /(?<=\d{4}) ?[гr]\.?$/;
const NUMERIC = /^(\d{1,4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,4})\.?$/;
const ALL_ORDERS: readonly Order[] = ["dmy", "mdy", "ymd"];

const [YEAR_MARK, MONTH_MARK, DAY_MARK] = ["年|년|year|yr|y", "月|월|month|mo|m", "日|일|号|號|day|d"];
const MARKS_AFTER = new RegExp(
  String.raw`^(\d{2}|\d{4})(?:${YEAR_MARK})(?:(\d\d?)(?:${MONTH_MARK})(?:(\d\d?)(?:${DAY_MARK})?)?)?$`,
);
const MARKS_BEFORE = new RegExp(
  String.raw`^(?:${YEAR_MARK})?(\d{4})(?:${MONTH_MARK})(\d\d?)(?:(?:${DAY_MARK})(\d\d?))?$`,
);

/** For numbers that are marked as year, month and day: 2018年2月20日, 2018y02m20d, Stata's 2018m2. A part that is left out is 0. */
export function splitLabelledDate(cell: string): DateParts | undefined {
  const text = cell.normalize("NFKC").toLowerCase().replace(TIME, "").replace(/[\s,]/g, "");
  const match = MARKS_AFTER.exec(text) ?? MARKS_BEFORE.exec(text);
  // "12y" is an age.
  if (!match || (match[1].length < 4 && !(match.at(3) && /[年년]/.test(text)))) return undefined;
  return { parts: [match[1], match.at(2) ?? "0", match.at(3) ?? "0"], orders: ["ymd"] };
}

/** For a date with separators or a month's name. The day is the one written, whatever time and zone follow. */
export function splitDate(cell: string): DateParts | undefined {
  if (cell.length > 60) return undefined;
  const text = NUMERIC.test(cell)
    ? cell
    : plainLetters(cell).replace(/\s+/g, " ").replace(TIME, "").replace(YEAR_SUFFIX, "");
  const numeric = NUMERIC.exec(text);
  if (numeric) {
    const parts = [numeric[1], numeric[3], numeric[4]];
    if (parts[0].length > 2) return { parts, orders: ["ymd"] };
    if (parts[2].length <= 2) return { parts, orders: ALL_ORDERS };
    return { parts, orders: ["dmy", "mdy"], customary: numeric[2] === "." ? "dmy" : undefined };
  }

  const labelled = splitLabelledDate(cell);
  if (labelled) return labelled.parts[2] === "0" ? undefined : labelled;
  if (/[^a-z\d\s/.,-]/.test(text)) return undefined;
  const words = text.replace(/(?<=\d)(st|nd|rd|th|er|o)\b|\b(de|del|of)\b|^[a-z]+day,? /g, " ");
  const tokens = [...(words.match(/\d+|[a-z]+/g) ?? [])];
  const named = tokens.findIndex((token) => /^[a-z]/.test(token));
  const month = tokens.length === 3 && (named === 0 || named === 1) ? monthNamed(tokens[named]) : 0;
  const parts = month === 0 ? [] : tokens.with(named, String(month));
  if (month === 0 || !parts.every((part) => /^\d+$/.test(part))) return undefined;
  if (named === 0) return { parts, orders: ["mdy"] };
  if (parts[0].length > 2) return { parts, orders: ["ymd"] };
  return parts[2].length > 2
    ? { parts, orders: ["dmy"] }
    : { parts, orders: ["dmy", "ymd"], customary: "dmy" };
}

/** For 20020128, 28012002 or 020128. A leading zero may have been lost, and a time of day may follow. */
export function splitCompactDate(text: string, order: Order): DateParts | undefined {
  const whole = /^(\d{3,8})(?:\.0+)?$/.exec(text)?.[1] ?? /^(\d{8})[T ]?\d\d:?\d\d:?\d\dZ?$/.exec(text)?.[1];
  if (whole === undefined || whole.length < (order === "ymd" ? 3 : 5)) return undefined;
  const digits = whole.padStart(whole.length > 6 ? 8 : 6, "0");
  const cut = order === "ymd" ? digits.length - 4 : 2;
  return {
    parts: [digits.slice(0, cut), digits.slice(cut, cut + 2), digits.slice(cut + 2)],
    orders: [order],
  };
}

export const FIRST_YEAR = 1800;
export const LAST_YEAR = 2200;

/**
 * Days since 1970-01-01, or NaN if there is no such day. `fullYear` gives a two-digit year its century. With a year of
 * four digits, day 0 is the middle of the month, and month 0 with day 0 the middle of the year.
 */
export function dayOf(
  { parts, lacksDay }: DateParts,
  order: Order,
  fullYear: (year: number) => number,
): number {
  const y = parts[order.indexOf("y")];
  let m = parts[order.indexOf("m")];
  let d = parts[order.indexOf("d")];
  // A spreadsheet shows an empty date as day 0 of January 1900.
  if (Number(d) === 0 && (Number(y) > 1900 || (lacksDay && y.length === 2)))
    [m, d] = Number(m) === 0 ? ["7", "1"] : [m, "15"];
  if ((y.length !== 2 && y.length !== 4) || d.length > 2) return NaN;
  const year = y.length === 2 ? fullYear(Number(y)) : Number(y);
  const date = new Date(Date.UTC(year, Number(m) - 1, Number(d)));
  const exists = date.getUTCMonth() === Number(m) - 1 && year >= FIRST_YEAR && year <= LAST_YEAR;
  return exists ? date.getTime() / 86_400_000 : NaN;
}

/** Whether a cell is a year, month and day in some order. Of plain numbers, only the likes of 20020128 are. */
export function isWholeDate(cell: string): boolean {
  const date = /^(19|20)\d{6}$/.test(cell) ? splitCompactDate(cell, "ymd") : splitDate(cell);
  return !!date?.orders.some(
    (order) => !isPartial(date, order) && !Number.isNaN(dayOf(date, order, anyCentury)),
  );
}

/** Whether the day of the month, and perhaps the month, is unknown. */
export function isPartial({ parts }: DateParts, order: Order): boolean {
  return Number(parts[order.indexOf("d")]) === 0;
}

/** Any century serves to tell whether a day exists, so long as 00 is a leap year. */
export const anyCentury = (year: number): number => 2000 + year;

/**
 * Gives two-digit years the centuries that keep them closest together, starting between 1940 and 2039. A fixed
 * pivot would tear apart a flock born from 50 to 75, and today's date would make results change with time.
 */
export function centuryRule(years: Iterable<number>): (year: number) => number {
  const sorted = [...new Set(years)].sort((a, b) => a - b);
  let first = sorted[0];
  let widest = sorted[0] + 100 - sorted[sorted.length - 1];
  for (let i = 1; i < sorted.length; i++) {
    if (sorted[i] - sorted[i - 1] > widest) [first, widest] = [sorted[i], sorted[i] - sorted[i - 1]];
  }
  return (year) => (first >= 40 ? 1900 : 2000) + (year < first ? 100 : 0) + year;
}
