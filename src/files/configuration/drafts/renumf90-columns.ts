import { recordFeedback } from "../../../base/messages/feedback.js";
import type { Places } from "../../formats/renumf90/added-columns.js";
import type { Parameters } from "../../formats/renumf90/parameter-file.js";
import type { Table } from "../../input/table/table.js";
import { isUsualName, type Role } from "../../input/usual-names.js";
import { couldBeIds, holdsIds, type Parentage } from "../../input/survey/id-columns.js";
import { surveyColumns, type SurveyedColumn } from "../../input/survey/survey.js";
import { datesAmong, dayNumbersAmong, herdsAmong, isGeneration } from "./column-kinds.js";
import { dateToFill, herdToFill, likely, type Entry } from "./draft.js";
import type { RecordsInDraft } from "./renumf90-files.js";

/** The animal, herd and date. Without `table`, the records could not be looked at. */
export async function draftColumns(
  { effects, traits, weights }: Parameters,
  { animal }: Places,
  { nameOf }: RecordsInDraft,
  table: Table | undefined,
  parentage: Parentage | undefined,
): Promise<{ entry: Entry; hasDate: boolean }> {
  const surveyed = (table ? await surveyColumns(table, recordFeedback()) : []).map((column) => ({
    ...column,
    name: nameOf(column.index + 1),
  }));
  const id = surveyed.find(({ index }) => index + 1 === animal);
  const others = surveyed.filter(
    (column) => column !== id && ![...traits, ...weights].includes(column.index + 1),
  );
  const isIds = id ? holdsIds(id, parentage) : () => false;
  const free = others.filter((column) => isUsualName(column.title, ["herd"]) || !isIds(column));

  // Analysts often say what an effect is, as in "2 cross alpha # herd".
  const isCalled = (role: Role, { index, title }: SurveyedColumn): boolean =>
    effects
      .filter(({ columns }) => Math.max(...columns) === index + 1 && new Set([0, ...columns]).size === 2)
      .flatMap(({ block }) => block.comments.join(" ").split(/[^\p{L}_]+/u))
      .concat(title)
      .some((word) => isUsualName(word, [role]));
  const candidates = (role: Role, byContent: readonly SurveyedColumn[]): SurveyedColumn[] => [
    ...new Set([...free.filter((column) => isCalled(role, column)), ...byContent]),
  ];
  const named = (role: Role): SurveyedColumn | undefined => {
    const found = free.filter(({ title }) => isUsualName(title, [role]));
    return found.length === 1 ? found[0] : undefined;
  };

  const dates = datesAmong(free);
  const calendar = dates.filter(({ kind }) => kind === "dates");
  const date = dates.at(0) === named("date") ? dates.at(0) : calendar.length === 1 ? calendar[0] : undefined;
  // The many values of an effect are those of herds or ages, and no days.
  const isEffect = ({ index }: SurveyedColumn): boolean =>
    effects.some(({ columns }) => columns.includes(index + 1));
  const possibleDates = candidates("date", [
    ...dates,
    ...free.filter((column) => isGeneration(column, { animal: id, parentage })),
    ...dayNumbersAmong(free).filter((column) => !isEffect(column)),
  ]);
  // Animals can change herds, so a class that they do not stay in is the next best.
  const stayedIn = herdsAmong(free, { animal: id, parentage });
  const herds = stayedIn.length > 0 ? stayedIn : herdsAmong(free.filter(isEffect), {});
  const entries = [
    {
      key: "animal",
      value: animal === undefined ? named("animal")?.name : nameOf(animal),
      todo: `the column of the animal's ID. ${likely(candidates("animal", free.filter(couldBeIds)))}`,
    },
    named("herd") || !table
      ? { key: "herd", value: named("herd")?.name, todo: "the column of the herd, if there are several." }
      : herdToFill(candidates("herd", herds)),
    date
      ? { key: "date", value: date.name }
      : table
        ? dateToFill(possibleDates)
        : { key: "date", todo: "the column that puts a herd's records in order of time, if there is one." },
  ];
  return {
    entry: { key: "columns", entries },
    hasDate: !table || possibleDates.length > 0,
  };
}
