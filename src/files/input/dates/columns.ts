import type { Dates } from "../../../base/columns/records.js";
import { recordFeedback, type Feedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import { quoted } from "../../../base/messages/phrases.js";
import type { ColumnName } from "../../../base/settings/settings.js";
import { checkGuess, guessDateColumns, nameOfColumns, type Taken } from "./guess.js";
import { datePartNamed } from "./names.js";
import type { ColumnRequest, Columns, Table } from "../table/table.js";

/** How to look for the dates of a table. */
export interface DateSearch {
  /** One column, or YEAR,MONTH,DAY, YEAR,MONTH or YEAR,DAY. Without it, the usual names are looked for. */
  readonly setting: ColumnName | undefined;
  /** How the user gives `setting`, for messages: "--date". */
  readonly option: string;
  readonly taken: Taken;
  /** Dates that are doubtful or unreadable are then left out, all of them, and are no fault. */
  readonly optional: boolean;
  /** Another file is known to have the dates, so a doubtful guess is left out too, but unreadable dates are a fault. */
  readonly givenElsewhere?: boolean;
}

export interface DatedColumns {
  readonly columns: Columns;
  /** Undefined if the table has no dates. `name` is the setting that names their columns. */
  readonly date?: { readonly name: string; readonly dates: Dates };
}

/** As `--date`, it says that the records have no dates, so none are looked for. */
export const NO_DATES = "none";

/** The names in a setting such as "year,month,day". */
export function dateColumnNames(setting: ColumnName | undefined): ColumnName[] {
  return setting === undefined || setting === NO_DATES ? [] : setting.split(",").map((name) => name.trim());
}

/** The date's column, or the columns of its parts with the year first. */
export function findDateColumns(table: Table, search: DateSearch): number[] | undefined {
  const { setting, option, taken, optional } = search;
  if (setting === NO_DATES) return undefined;
  try {
    return setting === undefined
      ? guessDateColumns(table, option, taken)
      : namedColumns(table, setting, option);
  } catch (error) {
    const isDispensable = optional || (search.givenElsewhere && setting === undefined);
    if (isDispensable && error instanceof InputError) return undefined;
    throw error;
  }
}

/** Reads `request` and, in the same pass, the table's dates. Dates that were found by their name are checked. */
export async function readWithDates(
  table: Table,
  request: ColumnRequest,
  search: DateSearch,
  feedback: Feedback,
): Promise<DatedColumns> {
  const { setting, option, taken, optional } = search;
  const indices = findDateColumns(table, search);
  if (indices === undefined) return { columns: await table.read(request) };
  const columns = await table.read({ ...request, dates: [indices], datesOptional: optional });
  const dates = columns.dates(indices);
  try {
    if (setting === undefined)
      checkGuess(table, { indices, dates, option, taken }, optional, optional ? recordFeedback() : feedback);
  } catch (error) {
    if (!(optional || search.givenElsewhere) || !(error instanceof InputError)) throw error;
    feedback.notice(
      `${table.path}: column ${nameOfColumns(table, indices)} is not used, because its values may not be dates.`,
      "reading",
    );
    return { columns };
  }
  return { columns, date: { name: nameOfColumns(table, indices), dates } };
}

function namedColumns(table: Table, setting: ColumnName, option: string): number[] {
  const names = table.find(setting) === undefined ? dateColumnNames(setting) : [setting];
  const indices = names.map((name) => table.require(name, option));
  if (indices.length > 3 || new Set(indices).size < indices.length) {
    throw new InputError({
      problem: `${option} is ${quoted(setting)}, but a date is in one, two or three different columns.`,
      remedy: "Give one column, or YEAR,MONTH,DAY, or the year with the month or with the day of the year.",
    });
  }
  // With years of two digits, day,month,year would be misread without a fault, so clear names decide the order.
  const rank = (index: number): number => {
    const unit = datePartNamed(table.nameOf(index))?.unit;
    return unit === undefined ? NaN : ["year", "month", "day", "dayOfYear"].indexOf(unit);
  };
  return indices.some((index) => Number.isNaN(rank(index)))
    ? indices
    : indices.sort((a, b) => rank(a) - rank(b));
}
