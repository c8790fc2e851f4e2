import { MISSING, type Factor } from "../../../base/columns/labels.js";
import { splitDate } from "../../input/dates/text.js";
import { parseWrittenNumber } from "../../input/numbers.js";
import type { Table } from "../../input/table/table.js";
import type { Feedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import { counted, listed, quoted } from "../../../base/messages/phrases.js";
import type { ColumnName } from "../../../base/settings/settings.js";

/** What a column of a table holds, from which `herdvar init` guesses its purpose. */
export interface SurveyedColumn {
  readonly index: number;
  /** Its name in the header; empty if it has none. */
  readonly title: string;
  /** How a configuration names it. */
  readonly name: ColumnName;
  readonly cells: Factor;
  /** The number of cells that are not missing, and of different ones. */
  readonly filled: number;
  readonly levels: number;
  /** `years` are whole numbers from 1900 to 2099. */
  readonly kind: "text" | "dates" | "years" | "whole numbers" | "decimals";
  /** Its numbers in a sample of the rows. */
  readonly numbers: readonly number[];
}

/** Wide files, of genotypes say, are judged by their first columns. */
export const COLUMNS_SURVEYED = 200;
const ROWS_SAMPLED = 5000;
/** A few stray words do not change what a column is. The run will name them. */
const NEARLY_ALL = 0.95;

export async function surveyColumns(table: Table, feedback: Feedback): Promise<SurveyedColumn[]> {
  const indices = Array.from({ length: Math.min(table.columnCount, COLUMNS_SURVEYED) }, (_, index) => index);
  const columns = await table.read({ text: indices });
  if (table.columnCount > COLUMNS_SURVEYED)
    feedback.notice(`${table.path}: only the first ${COLUMNS_SURVEYED} columns were looked at.`);
  return indices.map((index) => {
    const cells = columns.text(index);
    const { filled, sample } = sampleOf(cells);
    const numbers = sample.flatMap((text) => parseWrittenNumber(text)?.value ?? []);
    return {
      index,
      title: table.header?.[index] ?? "",
      name: nameInConfiguration(table, index),
      cells,
      filled,
      levels: cells.labels.size,
      kind: kindOf(sample, numbers),
      numbers,
    };
  });
}

/** Evenly spaced among the cells that are not missing. */
function sampleOf({ codes, labels }: Factor): { filled: number; sample: string[] } {
  let filled = 0;
  for (let row = 0; row < codes.length; row++) if (codes[row] !== MISSING) filled++;
  const step = Math.ceil(filled / ROWS_SAMPLED);
  const sample: string[] = [];
  for (let row = 0, seen = 0; row < codes.length; row++)
    if (codes[row] !== MISSING && seen++ % step === 0) sample.push(labels.text(codes[row]));
  return { filled, sample };
}

function kindOf(sample: readonly string[], numbers: readonly number[]): SurveyedColumn["kind"] {
  const isNearlyAll = (count: number): boolean => count > 0 && count >= NEARLY_ALL * sample.length;
  const isDate = (text: string): boolean =>
    /^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d$/.test(text) || (!parseWrittenNumber(text) && !!splitDate(text));
  if (isNearlyAll(sample.filter(isDate).length)) return "dates";
  if (!isNearlyAll(numbers.length)) return "text";
  if (!numbers.every(Number.isInteger)) return "decimals";
  return isNearlyAll(numbers.filter((year) => year >= 1900 && year < 2100).length)
    ? "years"
    : "whole numbers";
}

/** The name in the header if it finds this column and no other, else the number. */
export function nameInConfiguration(table: Table, index: number): ColumnName {
  const title = table.header?.[index] ?? "";
  try {
    // Commas part the columns of a list or a date.
    if (title !== "" && !title.includes(",") && table.find(title) === index) return title;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return String(index + 1);
}

/** Could be a class, such as the herd: its values repeat, and are no measurements. */
export function isClassLike({ kind, levels, filled }: SurveyedColumn): boolean {
  return kind !== "decimals" && kind !== "dates" && levels > 1 && 2 * levels <= filled;
}

/** The classes, with those last that are more like the sex (two levels) or the dam (few records a level). */
export function herdsAmong(columns: readonly SurveyedColumn[]): SurveyedColumn[] {
  const isUnlikely = ({ levels, filled }: SurveyedColumn): number =>
    Number(levels === 2 || filled < 10 * levels);
  return columns.filter(isClassLike).sort((a, b) => isUnlikely(a) - isUnlikely(b));
}

/** Whole dates first, then years. */
export function datesAmong(columns: readonly SurveyedColumn[]): SurveyedColumn[] {
  return ["dates", "years"].flatMap((wanted) => columns.filter(({ kind }) => kind === wanted));
}

/** Whole numbers with enough different values to be a count of days. */
export function dayNumbersAmong(columns: readonly SurveyedColumn[]): SurveyedColumn[] {
  return columns.filter(({ kind, levels }) => kind === "whole numbers" && levels > 31);
}

/** For a marked line: `Likely: 3 (12 values, such as "H1").` */
export function likely(columns: readonly SurveyedColumn[]): string {
  return columns.length === 0 ? "No column looks like one." : `Likely: ${described(columns, 5)}.`;
}

export function described(columns: readonly SurveyedColumn[], most: number): string {
  const describe = ({ name, levels, cells }: SurveyedColumn): string =>
    `${/^\w+$/.test(name) ? name : quoted(name)} (${levels === 0 ? "empty" : `${counted(levels, "value")}, such as ${quoted(cells.labels.text(0))}`})`;
  return listed(columns.map(describe), most);
}
