import { isBareYear, type DateCell, type Detected } from "./format.js";
import {
  anyCentury,
  centuryRule,
  dayOf,
  FIRST_YEAR,
  isPartial,
  LAST_YEAR,
  splitCompactDate,
  type DateParts,
  type Order,
} from "./text.js";
import { partialDate, splitMonth } from "./partial-dates.js";

/** A spreadsheet's serial number for 1970-01-01. */
const SERIAL_OF_EPOCH = 25_569;

/** How the cells of one column become days. */
export interface Converter {
  /** NaN if the cell is no date in this column. */
  day(cell: DateCell): number;
  /** Whether the day was put in the middle of a month or year. */
  isPartial(cell: DateCell): boolean;
}

export function converterFor(cells: readonly DateCell[], detected: Detected): Converter {
  const { format } = detected;
  if (format === "days")
    return { day: ({ number }) => (Math.abs(number) < 1e9 ? number : NaN), isPartial: () => false };
  if (format === "year") return { day: yearConverter(cells), isPartial: () => false };

  const years = cells.flatMap((cell) => {
    const found = partsOf(cell, detected);
    return found && !Number.isNaN(dayOf(found.date, found.order, anyCentury))
      ? [found.date.parts[found.order.indexOf("y")]]
      : [];
  });
  const fullYear = centuryRule(years.filter((year) => year.length === 2).map(Number));
  const lastYear = years.reduce(
    (last, year) => Math.max(last, year.length === 2 ? fullYear(Number(year)) : Number(year)),
    0,
  );
  // It is the older records that have a year alone. A number past all the dates may as well be a code.
  const read = (cell: DateCell): Reading | undefined =>
    isBareYear(cell) && cell.number <= lastYear && format !== "serial"
      ? { date: partialDate(String(cell.number)), order: "ymd" }
      : partsOf(cell, detected);
  return {
    day(cell) {
      const found = read(cell);
      if (found) return dayOf(found.date, found.order, fullYear);
      // Before March 1900 spreadsheets disagree with the calendar; 110,000 is in 2201.
      const isSerial = format === "serial" && cell.number > 60 && cell.number < 110_000;
      return isSerial ? Math.floor(cell.number) - SERIAL_OF_EPOCH : NaN;
    },
    isPartial(cell) {
      const found = read(cell);
      return found !== undefined && isPartial(found.date, found.order);
    },
  };
}

function yearConverter(cells: readonly DateCell[]): Converter["day"] {
  const isShort = (year: number): boolean => Number.isInteger(year) && year >= 0 && year < 100;
  const fullYear = centuryRule(cells.map(({ number }) => number).filter(isShort));
  // Among four-digit years, 0 and 99 are codes or slips.
  const allowsShort = cells.every(({ number }) => !(number >= FIRST_YEAR && number <= LAST_YEAR));
  return ({ number }) => {
    const year = allowsShort && isShort(number) ? fullYear(number) : number;
    return dayOf({ parts: [String(year).padStart(3), "1", "1"], orders: [] }, "ymd", fullYear);
  };
}

interface Reading {
  readonly date: DateParts;
  readonly order: Order;
}

function partsOf(cell: DateCell, { format, compact }: Detected): Reading | undefined {
  const order = format === "dmy" || format === "mdy" || format === "ymd" ? format : undefined;
  let { date } = cell;
  if (format === "ym" || format === "my") date ??= splitMonth(cell.text, format);
  if (order && (compact || /^\d{8}/.test(cell.text))) date ??= splitCompactDate(cell.text, order);
  // A form that has only one reading needs no format, so one --date-format serves files that differ.
  const own = date?.orders.length === 1 ? date.orders[0] : date?.orders.find((other) => other === order);
  return date && own && { date, order: own };
}
