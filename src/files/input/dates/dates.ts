import { formatDate } from "../../../base/columns/iso-date.js";
import { MISSING, type Factor } from "../../../base/columns/labels.js";
import type { Dates } from "../../../base/columns/records.js";
import { sharedArray } from "../../../base/columns/shared.js";
import type { Warning } from "../../../base/messages/feedback.js";
import { counted, formatCount, quoted } from "../../../base/messages/phrases.js";
import { LIMITS } from "../table/limits.js";
import { detectDateFormat, ORDER_NAMES, type DateCell } from "./format.js";
import { splitDate, type DateFormat } from "./text.js";
import { converterFor } from "./day-of-cell.js";
import { timeInNumber } from "./times.js";
import { splitPartialDate } from "./partial-dates.js";
import type { MissingCodes } from "../cells/missing-codes.js";
import { parseWrittenNumber } from "../numbers.js";
import type { RowFaults } from "../rows/row-faults.js";

/** What databases and spreadsheets show for an empty date. */
const PLACEHOLDERS = ["1899-12-30", "1899-12-31", "1900-01-01"].map((iso) => Date.parse(iso) / 86_400_000);
const MISSING_REMEDY = "Correct it or, if it stands for no date, name it with --missing.";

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
  readonly notes: readonly string[];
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
    return { dates: { kind: "calendar", days: days.fill(NaN) }, description: "", warnings: [], notes: [] };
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
  const convert = converterFor(known, found);
  // Day 0 is a day like any other, even where 0 is the code for a missing trait.
  const isMissing = all.map((cell) => isCode(cell) && !(format === "days" && cell.number === 0));
  const dayOfCode = Float64Array.from(all, (cell, code) => (isMissing[code] ? NaN : convert.day(cell)));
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
  if (format === "year" && given !== "year") {
    warnings.push({
      code: "years-alone",
      message: `${place}: the dates are years alone (${range}), so the order of records within a year is arbitrary.`,
      remedy:
        "Use full birth dates if you have them, or accept years with --date-format year. If these are day numbers, give --date-format days.",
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
      code: "placeholder-date",
      message: `${place}: ${counted(placeholder.rows, "record")} dated ${quoted(placeholder.text)}, which often stands for no date.`,
      remedy: "If it does, name it with --missing.",
    });
  }
  const description = first <= last ? `dates as ${FORMAT_NAMES[format]} (${range})` : "no dates";
  const partial = known.filter((cell) => convert.isPartial(cell));
  const count = partial.reduce((sum, { rows }) => sum + rows, 0);
  const notes = partial
    .slice(0, 1)
    .map(
      ({ text }) =>
        `${place}: ${counted(count, "date lacks", "dates lack")} the day or the month, such as ${quoted(text)}. ` +
        "Such a date is taken as the 15th of its month, or as 1 July of its year.",
    );
  const timeOfCode = Float64Array.from(all, (cell) => timeInNumber(cell, format));
  if (timeOfCode.every((time) => time === 0)) return { dates: { kind, days }, description, warnings, notes };
  const times = sharedArray(Float64Array, line.length);
  texts.codes.forEach((code, row) => (times[row] = timeOfCode[code] ?? 0));
  return { dates: { kind, days, times }, description, warnings, notes };
}

const FORMAT_NAMES: Record<DateFormat, string> = {
  dmy: "day-month-year",
  mdy: "month-day-year",
  ymd: "year-month-day",
  ym: "year-month",
  my: "month-year",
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
    const date = splitDate(text) ?? splitPartialDate(text);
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
