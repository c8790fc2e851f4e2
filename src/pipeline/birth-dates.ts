import { MISSING } from "../base/columns/labels.js";
import { recode } from "../base/columns/recode.js";
import type { Dates, Records } from "../base/columns/records.js";
import { resized, sharedArray } from "../base/columns/shared.js";
import { wholeDatesIn } from "../files/input/dates/guess.js";
import { dateMeaning } from "../files/input/dates/meaning.js";
import { readPedigreeRows, type PedigreeFile } from "../files/input/pedigree/rows.js";
import type { RecordsFile } from "../files/input/records/records.js";
import { NO_DATES } from "../files/input/dates/columns.js";
import { noteAbsentDates } from "../files/input/records/absent-dates.js";
import { recordFeedback, type Feedback } from "../base/messages/feedback.js";
import { InputError } from "../base/messages/input-error.js";
import { counted, quoted } from "../base/messages/phrases.js";
import { datesById, mostlyAgree } from "../blup/pedigree/births.js";
import { caseUnifier, matchIds } from "../blup/pedigree/id-spelling.js";
import type { Settings } from "../base/settings/settings.js";

export interface DatedRecords {
  readonly file: RecordsFile;
  /** If it was read. */
  readonly pedigree?: PedigreeFile;
}

/**
 * Gives the records that have no date their animal's birth date from the pedigree. Gaps in a column of the records
 * are filled only if that column holds birth dates too. Without `hasModel`, the pedigree is read for nothing else.
 */
export async function withBirthDates(
  file: RecordsFile,
  settings: Settings,
  hasModel: boolean,
  feedback: Feedback,
): Promise<DatedRecords> {
  const dated =
    settings.columns.date === NO_DATES
      ? { file }
      : file.columns.date === undefined
        ? await withAllDates(file, settings, feedback)
        : await withGapsFilled(file, settings, hasModel, feedback);
  noteAbsentDates(dated.file, settings, feedback);
  return dated;
}

async function withGapsFilled(
  file: RecordsFile,
  settings: Settings,
  hasModel: boolean,
  feedback: Feedback,
): Promise<DatedRecords> {
  const { records, columns } = file;
  const meaning = dateMeaning(columns.date);
  if (meaning === "recording" || !records.date.days.some(Number.isNaN)) return { file };

  const pedigree =
    hasModel || settings.pedigreeColumns.date !== undefined
      ? await readPedigreeRows(settings, feedback, { records })
      : await readIfPossible(settings, records, feedback);
  const births = pedigree && birthsOfRecords(records, pedigree, settings);
  const own = records.date.days;
  const unused = { file, pedigree: hasModel ? pedigree : undefined };
  if (!pedigree || !births) return unused;
  const { kind } = births;
  const areAlike = kind === records.date.kind && (meaning === "birth" || mostlyAgree(own, births.days));
  if (!areAlike && !own.every(Number.isNaN)) return unused;

  const days = resized(own, own.length);
  const gaps = [...own.keys()].filter((row) => Number.isNaN(own[row]) && !Number.isNaN(births.days[row]));
  if (gaps.length === 0) return unused;
  for (const row of gaps) days[row] = births.days[row];
  feedback.notice(
    `The birth dates in ${pedigree.rows.file} are used for ${counted(gaps.length, "record")} without a date.`,
  );
  return { file: { ...file, records: { ...records, date: { ...records.date, kind, days } } }, pedigree };
}

async function withAllDates(
  file: RecordsFile,
  settings: Settings,
  feedback: Feedback,
): Promise<DatedRecords> {
  const { records, table } = file;
  const pedigree = await readPedigreeRows(settings, feedback, { records, dates: true });
  const date = birthsOfRecords(records, pedigree, settings);
  if (!date) return { file, pedigree };
  const own = wholeDatesIn(table, [table.find(file.columns.animal)]).at(0);

  const { codes, labels } = records.animal;
  const undated = [...codes.keys()].filter((row) => codes[row] !== MISSING && Number.isNaN(date.days[row]));
  if (undated.length > 0) {
    const [first] = undated;
    const problem = `The records have no dates, and the pedigree has none for ${counted(undated.length, "record")}, such as that of ${quoted(labels.text(codes[first]))} on line ${records.line[first]} of ${table.path}.`;
    const remedy =
      "Give each recorded animal a row and a birth date there. If the files write IDs in different letter case, add --id-case ignore. To do without dates, give --date none.";
    if (date.days.every(Number.isNaN)) throw new InputError({ file: pedigree.rows.file, problem, remedy });
    feedback.warn({ code: "no-dates", message: `${pedigree.rows.file}: ${problem}`, remedy });
  }
  const taken = `each record has its animal's birth date from ${pedigree.rows.file}`;
  if (own === undefined) feedback.notice(`${table.path} has no date column, so ${taken}.`);
  else {
    feedback.warn({
      code: "unused-dates",
      message: `${table.path}: the dates in ${quoted(own)} are not used, and ${taken}.`,
      remedy: `To order the records by their own dates, give --date ${own}.`,
    });
  }
  return { file: { ...file, records: { ...records, date } }, pedigree };
}

/** A run from given residuals can do without its pedigree, so a fault there does not stop it. */
async function readIfPossible(
  settings: Settings,
  records: Records,
  feedback: Feedback,
): Promise<PedigreeFile | undefined> {
  try {
    return await readPedigreeRows(settings, recordFeedback(), { records });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    feedback.notice(`No birth dates are taken from the pedigree. ${error.faults[0].problem}`);
    return undefined;
  }
}

/** By record. An ID whose rows disagree has no date. */
function birthsOfRecords(
  { animal }: Records,
  { rows }: PedigreeFile,
  { idCase }: Settings,
): Dates | undefined {
  if (!rows.birth) return undefined;
  const ignoresCase = idCase === "ignore";
  const { codes, labels } = ignoresCase ? caseUnifier()(rows.animal) : rows.animal;
  const byId = datesById({ animal: codes, date: rows.birth }, labels.size).days;
  const ids = recode(animal.codes, matchIds(animal.labels, labels, ignoresCase));
  const days = sharedArray(Float64Array, ids.length);
  for (let row = 0; row < ids.length; row++) days[row] = ids[row] === MISSING ? NaN : byId[ids[row]];
  return { kind: rows.birth.kind, days };
}
