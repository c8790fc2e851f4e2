import { quoted } from "../../../base/messages/phrases.js";
import {
  anyCentury,
  dayOf,
  isWholeDate,
  splitCompactDate,
  type DateFormat,
  type DateParts,
  type Order,
} from "./text.js";
import { nameKey } from "../usual-names.js";

/** One distinct text of a date column. */
export interface DateCell {
  readonly text: string;
  /** How many rows have it. */
  readonly rows: number;
  readonly date: DateParts | undefined;
  /** NaN unless it is a plain number. */
  readonly number: number;
}

export interface Detected {
  readonly format: DateFormat;
  /** Whether plain numbers are dates without separators, such as 20020128. */
  readonly compact?: boolean;
}

/** A column that can be read in more than one way. */
interface Doubt {
  readonly cell: DateCell;
  readonly problem: string;
  readonly formats: string;
}

export const ORDER_NAMES: Record<Order, string> = { dmy: "DD/MM/YYYY", mdy: "MM/DD/YYYY", ymd: "YYYY/MM/DD" };
const ORDERS = Object.keys(ORDER_NAMES) as Order[];

/** Among dates, this is a date of which only the year is known. */
export const isBareYear = ({ text }: DateCell): boolean => /^(19|20)\d\d(\.0+)?$/.test(text);

/** Decides from the whole column, and from its name where plain numbers leave a doubt. */
export function detectDateFormat(cells: readonly DateCell[], columnName: string): Detected | Doubt {
  const hasDays = cells.some((cell) => cell.date !== undefined || isWholeDate(cell.text));
  const numbers = cells.filter((cell) => !Number.isNaN(cell.number) && !(hasDays && isBareYear(cell)));
  const dates = cells.filter(({ date }) => date);
  if (numbers.length === 0 || rowsOf(dates) >= rowsOf(numbers))
    return detectOrder(dates, (cell) => cell.date);
  return detectNumbers(numbers, nameKey(columnName));
}

function rowsOf(cells: readonly DateCell[], test: (cell: DateCell) => boolean = () => true): number {
  return cells.reduce((sum, cell) => sum + (test(cell) ? cell.rows : 0), 0);
}

/** The order under which most dates exist. The rest are then faults, each with its line. */
function detectOrder(
  all: readonly DateCell[],
  split: (cell: DateCell, order: Order) => DateParts | undefined,
): Detected | Doubt {
  const cells = all.filter(({ date }) => date?.orders.length !== 1);
  if (cells.length === 0) return { format: all[0]?.date?.orders[0] ?? "ymd" };
  const dayUnder = (cell: DateCell, order: Order): number => {
    const date = split(cell, order);
    return date?.orders.includes(order) ? dayOf(date, order, anyCentury) : NaN;
  };
  const fits = ORDERS.map((order) => rowsOf(cells, (cell) => !Number.isNaN(dayUnder(cell, order))));
  let orders = ORDERS.filter((_, i) => fits[i] === Math.max(...fits));
  if (orders.length > 1 && orders[0] !== "ymd" && daysComeBeforeYears(cells, orders[0], split)) {
    orders = orders.filter((order) => order !== "ymd");
  }
  const customary = orders.find((order) => cells.every(({ date }) => date?.customary === order));
  if (customary) return { format: customary };

  const differs = (cell: DateCell): boolean =>
    orders.some((order) => !Object.is(dayUnder(cell, order), dayUnder(cell, orders[0])));
  const cell = cells.find(differs);
  if (!cell) return { format: orders[0] };
  const names = orders.map((order) => ORDER_NAMES[order]).join(" or ");
  const problem = `${quoted(cell.text)} could be ${names}, and the other dates do not settle which.`;
  return { cell, problem, formats: names };
}

/** In 28/01/02 either end could be the year, but births spread over many more days of the month than years. */
function daysComeBeforeYears(
  cells: readonly DateCell[],
  order: Order,
  split: (cell: DateCell, order: Order) => DateParts | undefined,
): boolean {
  const variety = (position: number): number =>
    new Set(cells.map((cell) => split(cell, order)?.parts[position])).size;
  return variety(0) >= 20 && variety(0) > 2 * variety(2);
}

function detectNumbers(cells: readonly DateCell[], name: string): Detected | Doubt {
  const total = rowsOf(cells);
  const share = (low: number, high: number): number =>
    rowsOf(cells, ({ number }) => number >= low && number < high) / total;
  const doubt = (cell: DateCell, meanings: string, formats: string): Doubt => ({
    cell,
    problem: `${quoted(cell.text)} could be ${meanings}.`,
    formats,
  });

  const isDate = (cell: DateCell, order: Order): boolean => {
    const date = splitCompactDate(cell.text, order);
    return date !== undefined && !Number.isNaN(dayOf(date, order, anyCentury));
  };
  const long = cells.filter(({ number }) => number >= 1e5);
  if (rowsOf(long, (cell) => cell.number >= 1e6 && ORDERS.some((order) => isDate(cell, order))) > total / 2) {
    const found = detectOrder(long, (cell, order) => splitCompactDate(cell.text, order));
    return "format" in found ? { ...found, compact: true } : found;
  }

  // 201802 is no day in any order, but 201002 is one in two.
  const isMonth = ({ text }: DateCell): boolean => /^(19|20)\d\d(0\d|1[0-2])$/.test(text);
  if (cells.every(isMonth) && cells.some((cell) => !ORDERS.some((order) => isDate(cell, order))))
    return { format: "ym" };

  const namedYear = /year|^yr|yr$|^b?yob$|jahr|^(ano|anio|annee|an)(de|d)?(n|$)/.test(name);
  const namedDay = !namedYear && /^(days?|dias?|jours?|tage?)(no|nr|num|number)?$/.test(name);
  const fractional = cells.find(({ number }) => !Number.isInteger(number));
  if (namedDay && long.length === 0) return { format: "days" };
  // A spreadsheet makes 020128 into 20128. By chance, one number in 27 is such a date.
  const allShortDates =
    cells.length >= 4 && cells.every((cell) => cell.text.length > 4 && isDate(cell, "ymd"));
  if (allShortDates || rowsOf(long) >= total / 2) {
    return doubt(
      long[0] ?? cells[0],
      "a date without separators or a day number",
      "YYMMDD, DDMMYY, MMDDYY, YYYYMM, days or serial",
    );
  }
  if (namedYear && share(0, 100) + share(1900, 2100) > 0.5) return { format: "year" };
  // From 1954 to 2064. As day numbers they would give the same weights, since only differences count.
  if (share(20_000, 60_000) === 1) return { format: "serial" };
  if (fractional)
    return doubt(fractional, "a day number, a year or a spreadsheet's serial", "days, year or serial");
  if (long.length > 0) return doubt(long[0], "a day number or a code for no date", "days");
  if (share(1900, 2100) === 1 || cells.every(({ text }) => /^\d\d$/.test(text))) return { format: "year" };
  // Codes for no date can be any share of the column.
  const dated = 1 - share(-Infinity, 1) - share(9999, 10_000);
  for (const [low, high, format] of [
    [1900, 2100, "year"],
    [20_000, 60_000, "serial"],
  ] as const) {
    const stray = cells.find(({ number }) => number < low / 2 || number > 2 * high);
    if (stray && share(low, high) > Math.max(0, 0.9 * dated)) {
      return doubt(stray, `a day number, or a typing error in a column of ${format}s`, `days or ${format}`);
    }
  }
  return { format: "days" };
}
