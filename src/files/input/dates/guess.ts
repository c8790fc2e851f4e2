import type { Dates } from "../../../base/columns/records.js";
import type { Feedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import { listed, quoted } from "../../../base/messages/phrases.js";
import { isWholeDate } from "./text.js";
import { datePartNamed, type DateUnit } from "./names.js";
import type { Table } from "../table/table.js";
import { findByUsualName, hasSureName, usualKey } from "../usual-names.js";

/** Columns that are something else, and so cannot be the date. */
export type Taken = readonly (number | undefined)[];

/** With fewer records than this, the values cannot show that they are a count or a score. */
const ENOUGH_RECORDS = 10;

const freeColumns = (table: Table, taken: Taken): number[] =>
  Array.from({ length: table.columnCount }, (_, index) => index).filter((index) => !taken.includes(index));

/** The cells of the first rows that are not missing. */
function sampleOf({ layout, dialect: { missing } }: Table, index: number): string[] {
  return layout.sample
    .map((cells) => cells[index] ?? "")
    .filter((cell) => !missing.hasWord(cell) && !missing.numbers.includes(Number(cell)));
}

/** Whether nearly all of a column's first cells pass, which leaves room for a slip or a code. */
function mostly(cells: readonly string[], test: (cell: string) => boolean): boolean {
  return cells.filter(test).length >= 0.8 * cells.length;
}

const upTo = (most: number) => (cell: string) => Number(cell.replace(",", ".")) <= most;

/** The column with a usual name for the birth date or, failing that, the columns of its parts, year first. */
export function guessDateColumns(table: Table, option: string, taken: Taken): number[] | undefined {
  const parts = findParts(table, taken, (event) => ["birth", "ob", ""].includes(event));
  const hasWhole = freeColumns(table, [...taken, ...(parts ?? [])]).some((index) =>
    hasSureName(table.nameOf(index), "date"),
  );
  if (parts && !hasWhole) return parts;
  // `birth_day` is a usual name for a whole date, but not when it is one of the parts.
  const index = findByUsualName(table, "date", option, [...taken, ...(parts ?? [])]);
  return index === undefined ? undefined : [index];
}

/** Columns that are named as the year, month and day of one event. Birth comes before any other event. */
function findParts(table: Table, taken: Taken, accepts: (event: string) => boolean): number[] | undefined {
  const named = freeColumns(table, taken).flatMap((index) => {
    const part = datePartNamed(table.nameOf(index));
    return part ? [{ index, ...part }] : [];
  });
  const isBirth = (event: string): boolean => event === "birth" || event === "ob";
  const years = named.filter(({ unit, event }) => unit === "year" && accepts(event));
  const births = years.filter(({ event }) => isBirth(event));
  for (const { index: year, event } of births.length > 0 ? births : years) {
    const find = (unit: DateUnit, fits: (cell: string) => boolean): number | undefined =>
      named.find(
        (other) =>
          other.unit === unit &&
          (other.event === event || (isBirth(other.event) && isBirth(event))) &&
          mostly(sampleOf(table, other.index), fits),
      )?.index;
    const month = find("month", (cell) => upTo(12)(cell) || !/\d/.test(cell));
    const day = find("day", upTo(31));
    if (month !== undefined && day !== undefined) return [year, month, day];
    const dayOfYear = find("dayOfYear", upTo(366));
    if (dayOfYear !== undefined) return [year, dayOfYear];
    // In a sheep flock, `mob` alone is a management group.
    if (month !== undefined && usualKey(table.nameOf(month)) !== "mob") return [year, month];
  }
  return undefined;
}

/** Each column, or set of three, whose first rows hold whole dates. */
export function columnsOfWholeDates(table: Table, taken: Taken): number[][] {
  const single = freeColumns(table, taken).filter((index) => {
    const cells = sampleOf(table, index);
    return cells.length > 0 && mostly(cells, isWholeDate);
  });
  const parts = findParts(table, taken, () => true);
  return [...single.map((index) => [index]), ...(parts?.length === 3 ? [parts] : [])];
}

/** The same, as the option would name them. */
export function wholeDatesIn(table: Table, taken: Taken): string[] {
  return columnsOfWholeDates(table, taken).map((indices) => nameOfColumns(table, indices));
}

export function nameOfColumns(table: Table, indices: readonly number[]): string {
  return indices.map((index) => table.nameOf(index)).join(",");
}

interface Guess {
  readonly indices: readonly number[];
  readonly dates: Dates;
  /** How the user would name the column. */
  readonly option: string;
  readonly taken: Taken;
}

/**
 * Refuses a column that was taken for its name, when its values are a count, a score or a part of a date, or when
 * they are bare numbers and another column has whole dates. `anyYears` lets years pass beside such a column.
 */
export function checkGuess(table: Table, guess: Guess, anyYears: boolean, feedback: Feedback): void {
  const { indices, dates, option } = guess;
  if (dates.kind === "calendar") return;
  const name = table.nameOf(indices[0]);
  const { count, least, most } = rangeOf(table, guess);
  if (count === 0) return;
  const taken = [...guess.taken, ...indices];
  const rivals = wholeDatesIn(table, taken);
  const refuse = (reason: string, suggested = rivals[0] ?? "COLUMN or YEAR,MONTH,DAY"): never => {
    throw new InputError({
      file: table.path,
      column: name,
      problem: `This column has a usual name for the birth date, but holds numbers from ${least} to ${most}, ${reason}.`,
      remedy: `Name the dates with ${option} ${suggested}. If this column does put the records in order of time, give ${option} ${name}.${option === "--date" ? " If there are no dates, give --date none." : ""}`,
    });
  };

  const isNamedYear = datePartNamed(name)?.unit === "year" && usualKey(name) !== "an";
  const areYears = dates.kind === "year" && (isNamedYear || least > 31);
  if (rivals.length > 0 && !(anyYears && areYears))
    refuse(`while there are whole dates in ${listed(rivals.map(quoted))}`);
  if (areYears || least < 0 || most > 366 || count < ENOUGH_RECORDS) return;
  // A column called `day` that starts at 0 counts days.
  if (least === 0 && dates.kind === "day-number" && datePartNamed(name)?.event === "") return;
  if (most <= 31 && count > most + 1) refuse("like a count, a score or the day of the month");
  if (dates.kind === "year" || least === 0) return;

  const year = freeColumns(table, taken).find((index) => holdsYears(table, index));
  if (year !== undefined) refuse("like the day of the year", `${table.nameOf(year)},${name}`);
  feedback.warn({
    code: "day-numbers",
    message: `${table.path}, column ${name}: the numbers from ${least} to ${most} are taken as a running count of days. If they are days of the year or ages, the records are in the wrong order.`,
    remedy: `Name whole dates with ${option}, or the year and the day of the year with ${option} YEAR,DAY. If this column is right, give ${option} ${name}.`,
  });
}

function holdsYears(table: Table, index: number): boolean {
  const cells = sampleOf(table, index);
  const isNamed = datePartNamed(table.nameOf(index))?.unit === "year";
  const pattern = isNamed ? /^(19|20)?\d\d$/ : /^(19|20)\d\d$/;
  return cells.length >= (isNamed ? 1 : ENOUGH_RECORDS) && cells.every((cell) => pattern.test(cell));
}

/** Of the numbers as they are written, so that years of two digits are without their century. */
function rangeOf(table: Table, { indices, dates }: Guess): { count: number; least: number; most: number } {
  let [count, least, most] = [0, Infinity, -Infinity];
  for (const day of dates.days) {
    if (Number.isNaN(day)) continue;
    count++;
    if (day < least) least = day;
    if (day > most) most = day;
  }
  if (dates.kind !== "year") return { count, least, most };
  const cells = sampleOf(table, indices[0]);
  const century = cells.length > 0 && cells.every(upTo(99)) ? 100 : Infinity;
  const written = (day: number): number => new Date(day * 86_400_000).getUTCFullYear() % century;
  return { count, least: written(least), most: written(most) };
}
