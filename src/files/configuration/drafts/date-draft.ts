import { findDateColumns, readWithDates, type DateSearch } from "../../input/dates/columns.js";
import { wholeDatesIn } from "../../input/dates/guess.js";
import type { Table } from "../../input/table/table.js";
import { recordFeedback, type Feedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import { listed, quoted } from "../../../base/messages/phrases.js";
import { nameInConfiguration, type SurveyedColumn } from "../../input/survey/survey.js";
import { datesAmong } from "./column-kinds.js";
import type { Entry } from "./draft.js";
import type { Design } from "./group-guess.js";

export interface DraftedDate {
  /** One column, or those of the year, month and day. */
  readonly indices: readonly number[];
  readonly entry: Entry;
  readonly read?: Design["date"];
  /** A marked `dateFormat`, if the dates cannot be read as they are. */
  readonly format?: Entry;
}

/** The dates that a run would find by their name or, failing that, the first column of `free` that holds dates. */
export async function draftDate(
  table: Table,
  free: readonly SurveyedColumn[],
  feedback: Feedback,
): Promise<DraftedDate | undefined> {
  const all = Array.from({ length: table.columnCount }, (_, index) => index);
  const taken = all.filter((index) => free.every((column) => column.index !== index));
  const search = (setting?: string): DateSearch => ({
    setting,
    option: "columns.date",
    taken,
    optional: false,
  });
  const named = findDateColumns(table, { ...search(), optional: true });
  const settingOf = (indices: readonly number[]): string =>
    indices.map((index) => nameInConfiguration(table, index)).join(",");
  const tryReading = async (
    setting?: string,
  ): Promise<{ fault?: string; doubt?: string; read?: Design["date"] }> => {
    const heard = recordFeedback();
    try {
      const { date } = await readWithDates(table, {}, search(setting), heard);
      const read = date && { names: (setting ?? settingOf(named!)).split(","), dates: date.dates };
      return { read, doubt: heard.warnings.at(0)?.message.replace(`${table.path}, `, "") };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { fault: error.faults[0].problem };
    }
  };
  const objection = named && (await tryReading());
  const doubt = objection?.fault ?? objection?.doubt;
  if (named && doubt === undefined)
    return { indices: named, read: objection?.read, entry: { key: "date", value: settingOf(named) } };

  const isNamedWhole =
    named !== undefined && free.some(({ index, kind }) => index === named[0] && kind === "dates");
  const byContent = [
    ...wholeDatesIn(table, taken).map((setting) =>
      findDateColumns(table, { ...search(setting), optional: true }),
    ),
    ...datesAmong(free).map(({ index }) => [index]),
  ];
  const candidates = (isNamedWhole ? [named] : [...byContent, named]).filter(
    (indices) => indices !== undefined,
  );
  if (candidates.length === 0) return undefined;
  const [value, ...others] = new Set(candidates.map(settingOf));
  const comments = [];
  if (!isNamedWhole) {
    const rivals = others.length > 0 ? ` It could also be ${listed(others.map(quoted), 4)}.` : "";
    comments.push(`The date is taken from ${quoted(value)}, which is a guess.${rivals}`);
    if (candidates[0] === named) comments.push(`Check it: ${doubt}`);
    feedback.notice(comments.join(" "));
  }
  const { fault, read } = await tryReading(value);
  return {
    indices: candidates[0],
    read,
    entry: { key: "date", comments, value },
    format:
      fault === undefined
        ? undefined
        : {
            key: "dateFormat",
            comments: [`The dates cannot be read as they are. ${fault}`],
            todo: "how the dates are written, such as DD/MM/YYYY. A code for no date goes under missing.",
          },
  };
}
