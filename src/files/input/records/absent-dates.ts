import { hasDates, type Records } from "../../../base/columns/records.js";
import type { Feedback } from "../../../base/messages/feedback.js";
import { listed, quoted } from "../../../base/messages/phrases.js";
import type { Settings } from "../../../base/settings/settings.js";
import { NO_DATES } from "../dates/columns.js";
import { wholeDatesIn } from "../dates/guess.js";
import type { Table } from "../table/table.js";

interface Read {
  readonly records: Records;
  readonly table: Table;
  readonly columns: { readonly animal: string; readonly date?: string };
}

/** Says so if no dates were found, and warns if the file seems to have some. The weighting says what is left out. */
export function noteAbsentDates(
  { records, table, columns }: Read,
  settings: Settings,
  feedback: Feedback,
): void {
  if (hasDates(records) || settings.columns.date === NO_DATES) return;
  const unused = wholeDatesIn(table, [table.find(columns.animal)]);
  const orNone = "To do without dates, and without this warning, give --date none.";
  if (columns.date !== undefined) {
    feedback.warn({
      code: "no-dates",
      message: `${table.path}, column ${columns.date}: no record has a date.`,
      remedy: `Fill in the dates, or name another column with --date. ${orNone}`,
    });
  } else if (unused.length > 0) {
    feedback.warn({
      code: "unused-dates",
      message: `${table.path}: no column has a usual name for the date, so the dates in ${listed(unused.map(quoted))} are not used.`,
      remedy: `To order the records by them, give --date ${unused[0]}. ${orNone}`,
    });
  } else {
    const inPedigree =
      settings.pedigree === undefined ? "" : ", or with pedigreeColumns.date if it is in the pedigree";
    feedback.notice(
      `${table.path}: no column of dates was found. If there is one, even of years or day numbers, name it with --date${inPedigree}.`,
    );
  }
}
