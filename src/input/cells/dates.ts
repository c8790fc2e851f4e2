import { formatDate } from "../../columns/iso-date.js";
import { MISSING, type Factor } from "../../columns/labels.js";
import type { Dates } from "../../columns/records.js";
import { sharedArray } from "../../columns/shared.js";
import type { Warning } from "../../messages/feedback.js";
import { counted, formatCount, quoted } from "../../messages/phrases.js";
import { LIMITS } from "../limits.js";
import { detectDateFormat, ORDER_NAMES, type DateCell, type Detected } from "./date-format.js";
import {
  centuryRule,
  dayOf,
  FIRST_YEAR,
  LAST_YEAR,
  splitCompactDate,
  splitDate,
  type DateFormat,
  type DateParts,
  type Order,
} from "./date-text.js";
import type { MissingCodes } from "./missing-codes.js";
import { parseWrittenNumber } from "../numbers.js";
import type { RowFaults } from "../rows/row-faults.js";

/** A spreadsheet's serial number for 1970-01-01. */
const SERIAL_OF_EPOCH = 25_569;
/** What databases and spreadsheets show for an empty date. */
const PLACEHOLDERS = ["1899-12-30", "1899-12-31", "1900-01-01"].map((iso) => Date.parse(iso) / 86_400_000);
const MISSING_REMEDY = "Mend it or, if it stands for no date, name it with --missing.";

interface DateColumn {
  readonly name: string;
  readonly texts: Factor;
  readonly line: Uint32Array;
}

interface ReadDates {
  readonly dates: Dates;
  /** How they were taken, for the notice. */
  readonly description: string;
  readonly warnings: readonly Warning[];
}

/** Turns a column's texts into days, each distinct text once. */
export function readDates(
  column: DateColumn,
  given: DateFormat | undefined,
  missing: MissingCodes,
  faults: RowFaults,
): ReadDates {
  const { name, texts, line } = column;
  const days = sharedArray(Float64Array, line.length);
  const refuse = (row: number, problem: string, remedy: string): ReadDates => {
    faults.add(line[row], () => ({ column: name, problem, remedy }));
    return { dates: { kind: "calendar", days: days.fill(NaN) }, description: "", warnings: [] };
  };
  if (texts.labels.size > LIMITS.distinctDates) {
    const problem = `There are more different dates than the limit of ${formatCount(LIMITS.distinctDates)}.`;
    return refuse(0, problem, "Check --date, or give whole days.");
  }
  const all = distinctCells(texts);
  const isCode = ({ text, number }: DateCell): boolean =>
    missing.hasWord(text) || missing.numbers.includes(number);
  const known = all.filter((cell) => !isCode(cell));

  const found = given ? { format: given, compact: true } : detectDateFormat(known, name);
  if ("problem" in found) {
    const remedy = `Say which with --date-format (${found.formats}). A code for no date is named with --missing.`;
    return refuse(texts.codes.indexOf(all.indexOf(found.cell)), found.problem, remedy);
  }

  const { format } = found;
  const convert = converter(known, found);
  // Day 0 is a day like any other, even where 0 is the code for a missing trait.
  const isMissing = all.map((cell) => isCode(cell) && !(format === "days" && cell.number === 0));
  const dayOfCode = Float64Array.from(all, (cell, code) => (isMissing[code] ? NaN : convert(cell)));
  spread(dayOfCode, texts.codes, days);
  const isBad = isMissing.map((missed, code) => !missed && Number.isNaN(dayOfCode[code]));
  if (isBad.includes(true)) {
    texts.codes.forEach((code, row) => {
      if (isBad[code]) faults.add(line[row], () => ({ column: name, ...whyNoDate(all[code], format) }));
    });
  }

  const kind = format === "days" ? "day-number" : format === "year" ? "year" : "calendar";
  const first = dayOfCode.reduce((least, day) => (day < least ? day : least), Infinity);
  const last = dayOfCode.reduce((most, day) => (day > most ? day : most), -Infinity);
  const range = `${formatDate(first <= last ? first : NaN, kind)} to ${formatDate(first <= last ? last : NaN, kind)}`;
  const place = `${faults.file}, column ${name}`;
  const warnings: Warning[] = [];
  if (format === "year") {
    warnings.push({
      message: `${place}: the dates are years alone (${range}), so the order of records within a year is arbitrary.`,
      remedy: "Use full birth dates if you have them. If these are day numbers, give --date-format days.",
    });
  }
  // Where no other day number is negative, -999 is hardly one.
  const negative = known.filter(({ number }) => number < 0);
  const placeholder =
    kind === "day-number"
      ? negative.find(({ text }) => negative.length === 1 && /^-9{2,}$/.test(text))
      : all.find((_, code) => kind === "calendar" && PLACEHOLDERS.includes(dayOfCode[code]));
  if (placeholder) {
    warnings.push({
      message: `${place}: ${counted(placeholder.rows, "record")} dated ${quoted(placeholder.text)}, which often stands for no date.`,
      remedy: "If it does, name it with --missing.",
    });
  }
  const description = first <= last ? `dates as ${FORMAT_NAMES[format]} (${range})` : "no dates";
  return { dates: { kind, days }, description, warnings };
}

const FORMAT_NAMES: Record<DateFormat, string> = {
  dmy: "day-month-year",
  mdy: "month-day-year",
  ymd: "year-month-day",
  days: "day numbers",
  year: "years",
  serial: "spreadsheet serials",
};

function spread(dayOfCode: Float64Array, codes: Int32Array, days: Float64Array): void {
  for (let row = 0; row < codes.length; row++)
    days[row] = codes[row] === MISSING ? NaN : dayOfCode[codes[row]];
}

function distinctCells({ codes, labels }: Factor): DateCell[] {
  const rows = new Uint32Array(labels.size);
  for (let row = 0; row < codes.length; row++) if (codes[row] !== MISSING) rows[codes[row]]++;
  return Array.from(rows, (count, code) => {
    const text = labels.text(code);
    const date = splitDate(text);
    // 2.003 may be 2003, and no date needs three decimals.
    const isPlain = !date && !/^[1-9]\d{0,2}[.,]\d{3}$/.test(text);
    return {
      text,
      rows: count,
      date,
      number: (isPlain ? parseWrittenNumber(text)?.value : undefined) ?? NaN,
    };
  });
}

/** The function from a cell to its day, or to NaN. */
function converter(cells: readonly DateCell[], { format, compact }: Detected): (cell: DateCell) => number {
  if (format === "days") return ({ number }) => (Math.abs(number) < 1e9 ? number : NaN);
  if (format === "year") {
    const isShort = (year: number): boolean => Number.isInteger(year) && year >= 0 && year < 100;
    const fullYear = centuryRule(cells.map(({ number }) => number).filter(isShort));
    // Among four-digit years, 0 and 99 are codes or slips.
    const allowsShort = cells.every(({ number }) => !(number >= FIRST_YEAR && number <= LAST_YEAR));
    return ({ number }) => {
      const year = allowsShort && isShort(number) ? fullYear(number) : number;
      return dayOf({ parts: [String(year).padStart(3), "1", "1"], orders: [] }, "ymd", fullYear);
    };
  }

  const order = format === "serial" ? undefined : format;
  const read = (cell: DateCell): { date: DateParts; order: Order } | undefined => {
    const eightDigits = /^\d{8}/.test(cell.text);
    const date =
      cell.date ?? (order && (compact || eightDigits) ? splitCompactDate(cell.text, order) : undefined);
    // A form that has only one reading needs no format, so one --date-format serves files that differ.
    const own = date?.orders.length === 1 ? date.orders[0] : date?.orders.find((other) => other === order);
    return date && own && { date, order: own };
  };
  const shortYears = cells.flatMap((cell) => {
    const found = read(cell);
    const year = found?.date.parts[found.order.indexOf("y")];
    return year?.length === 2 ? [Number(year)] : [];
  });
  const fullYear = centuryRule(shortYears);
  return (cell) => {
    const found = read(cell);
    if (found) return dayOf(found.date, found.order, fullYear);
    // Before March 1900 spreadsheets disagree with the calendar; 110,000 is in 2201.
    const isSerial = format === "serial" && cell.number > 60 && cell.number < 110_000;
    return isSerial ? Math.floor(cell.number) - SERIAL_OF_EPOCH : NaN;
  };
}

function whyNoDate(
  { text, date, number }: DateCell,
  format: DateFormat,
): { problem: string; remedy: string } {
  if (!date && Number.isNaN(number))
    return { problem: `${quoted(text)} is not a date.`, remedy: MISSING_REMEDY };
  const name = format in ORDER_NAMES ? `${FORMAT_NAMES[format]} dates` : FORMAT_NAMES[format];
  return {
    problem: `${quoted(text)} is not a valid date in a column of ${name}.`,
    remedy: `${MISSING_REMEDY} If the column has another form, give --date-format.`,
  };
}
