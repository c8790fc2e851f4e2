import { formatDate } from "../../../base/columns/iso-date.js";
import { Labels, MISSING, type Factor } from "../../../base/columns/labels.js";
import { datePartNamed } from "./names.js";
import type { RowFaults } from "../rows/row-faults.js";
import { plainLetters } from "../usual-names.js";
import { centuryRule, monthNamed } from "./text.js";
import type { MissingCodes } from "../cells/missing-codes.js";

interface PartColumn {
  readonly name: string;
  readonly texts: Factor;
}

/** A whole number, or the text as written if it is none. */
type Part = number | string;

/**
 * Joins the columns of a year, a month and a day into one column of texts such as "2018-02-20", with 00 for a part
 * that is not known. Of two columns, the second is the month or the day of the year.
 */
export function joinDateParts(
  columns: readonly PartColumn[],
  line: Uint32Array,
  missing: MissingCodes,
  faults: RowFaults,
): Factor {
  const [years, seconds, days = []] = columns.map(({ texts }, k) => partsOf(texts, missing, k === 1));
  const ofYear = columns.length === 2 && isDayOfYear(columns[1].name, seconds);
  if (ofYear === undefined) {
    faults.add(line[0], () => ({
      column: columns[1].name,
      problem: "This looks like the day of the month, which does not give a date without the month.",
      remedy: "Give three columns, as YEAR,MONTH,DAY. If it is the day of the year, rename it day_of_year.",
    }));
    return { codes: new Int32Array(line.length).fill(MISSING), labels: new Labels() };
  }
  const isShort = (year: Part | undefined): year is number => typeof year === "number" && year < 100;
  // Among four-digit years, 0 and 99 are codes or slips, and stay as they are to be refused.
  const allShort = years.every((year) => typeof year !== "number" || isShort(year));
  const fullYear = centuryRule(years.filter(isShort));

  const two = (part: Part): string => String(part).padStart(2, "0");
  const textOf = (written: Part, second: Part = 0, day: Part = 0): string => {
    const year = allShort && isShort(written) ? fullYear(written) : written;
    const start = String(year).padStart(4, "0");
    if (!ofYear || second === 0) return `${start}-${two(second)}-${two(second === 0 ? 0 : day)}`;
    const iso = formatDate(Date.UTC(Number(year), 0, Number(second)) / 86_400_000, "calendar");
    return iso.startsWith(start) ? iso : `day ${second} of ${year}`;
  };

  const labels = new Labels();
  const codeOfKey = new Map<number, number>();
  const [yearCodes, secondCodes, dayCodes] = columns.map(({ texts }) => texts.codes);
  const codes = yearCodes.map((y, row) => {
    const year = years[y];
    if (year === undefined) return MISSING;
    const [m, d] = [secondCodes[row], columns.length > 2 ? dayCodes[row] : MISSING];
    const key = (y * (seconds.length + 1) + m + 1) * (days.length + 1) + d + 1;
    let code = codeOfKey.get(key);
    if (code === undefined) codeOfKey.set(key, (code = labels.add(textOf(year, seconds[m], days[d]))));
    return code;
  });
  return { codes, labels };
}

/** By code; undefined for a code that stands for a missing value. */
function partsOf({ labels }: Factor, missing: MissingCodes, mayBeMonth: boolean): (Part | undefined)[] {
  return Array.from({ length: labels.size }, (_, code) => {
    const text = labels.text(code);
    if (missing.hasWord(text) || missing.numbers.includes(Number(text))) return undefined;
    if (/^\d+([.,]0+)?$/.test(text)) return parseInt(text);
    return (mayBeMonth && monthNamed(plainLetters(text).replace(/\.$/, ""))) || text;
  });
}

/** Undefined if it is neither that nor the month. */
function isDayOfYear(name: string, parts: readonly (Part | undefined)[]): boolean | undefined {
  const unit = datePartNamed(name)?.unit;
  if (unit === "month" || unit === "dayOfYear") return unit === "dayOfYear";
  const numbers = parts.filter((part) => typeof part === "number");
  // One stray 99 among months is a slip, and does not make them days.
  const mostlyMonths = numbers.filter((part) => part > 12).length <= 2;
  if (unit !== "day" && mostlyMonths) return false;
  return numbers.some((part) => part > 31) || undefined;
}
