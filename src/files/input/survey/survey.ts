import { MISSING, type Factor } from "../../../base/columns/labels.js";
import type { Feedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import type { ColumnName } from "../../../base/settings/settings.js";
import { splitDate } from "../dates/text.js";
import { isClockTime } from "../dates/times.js";
import { parseDuration, parseWrittenNumber } from "../numbers.js";
import type { Table } from "../table/table.js";

/** What a column holds, from which its purpose is guessed whatever the language of its heading. */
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
  /** `years` are whole numbers from 1900 to 2099, and `times` are those of a clock. */
  readonly kind: "text" | "dates" | "times" | "years" | "whole numbers" | "decimals";
  /** Its numbers in a sample of the rows, in ascending order. */
  readonly numbers: readonly number[];
}

/** Wide files, of genotypes say, are judged by their first columns. */
export const COLUMNS_SURVEYED = 200;
const ROWS_SAMPLED = 5000;
/** A few stray words do not change what a column is. The run will name them. */
const NEARLY_ALL = 0.95;

export async function surveyColumns(
  table: Table,
  feedback: Feedback,
  wanted = [...Array(table.columnCount).keys()],
): Promise<SurveyedColumn[]> {
  const indices = wanted.slice(0, COLUMNS_SURVEYED);
  const columns = await table.read({ text: indices });
  if (wanted.length > COLUMNS_SURVEYED)
    feedback.notice(`${table.path}: only the first ${COLUMNS_SURVEYED} columns were looked at.`);
  return indices.map((index) => ({
    ...surveyed(columns.text(index), nameInConfiguration(table, index)),
    index,
    title: table.header?.[index] ?? "",
  }));
}

/** Also for a class that is in no column of the file. */
export function surveyed(cells: Factor, name: ColumnName): SurveyedColumn {
  const { codes, labels } = cells;
  let filled = 0;
  for (let row = 0; row < codes.length; row++) if (codes[row] !== MISSING) filled++;
  const step = Math.ceil(filled / ROWS_SAMPLED);
  const sample: string[] = [];
  for (let row = 0, seen = 0; row < codes.length; row++)
    if (codes[row] !== MISSING && seen++ % step === 0) sample.push(labels.text(codes[row]));
  const numbers = sample
    .map(numberIn)
    .filter((value) => !Number.isNaN(value))
    .sort((a, b) => a - b);
  return {
    index: -1,
    title: name,
    name,
    cells,
    filled,
    levels: labels.size,
    kind: kindOf(sample, numbers),
    numbers,
  };
}

const numberIn = (text: string): number => parseWrittenNumber(text)?.value ?? parseDuration(text);

function kindOf(sample: readonly string[], numbers: readonly number[]): SurveyedColumn["kind"] {
  const isNearlyAll = (count: number): boolean => count > 0 && count >= NEARLY_ALL * sample.length;
  const isDate = (text: string): boolean =>
    /^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d$/.test(text) || (!parseWrittenNumber(text) && !!splitDate(text));
  if (isNearlyAll(sample.filter(isDate).length)) return "dates";
  // The times of a race lie within a few minutes, and those of a clock are spread over many hours.
  const hours = sample.filter(isClockTime).map((text) => parseInt(text));
  if (isNearlyAll(hours.length)) return Math.max(...hours) - Math.min(...hours) > 3 ? "times" : "decimals";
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

export const isNumeric = ({ kind }: SurveyedColumn): boolean => kind !== "text" && kind !== "dates";

/** Could be a class, such as the herd: its values repeat, and are no measurements. */
export function isClassLike({ kind, levels, filled }: SurveyedColumn): boolean {
  return ["text", "years", "whole numbers"].includes(kind) && levels > 1 && 2 * levels <= filled;
}

/** By row; NaN where there is no number. */
export function valuesOf({ cells: { codes, labels } }: SurveyedColumn): Float64Array {
  const byCode = new Float64Array(labels.size).map((_, code) => numberIn(labels.text(code)));
  return new Float64Array(codes.length).map((_, row) => byCode[codes[row]] ?? NaN);
}

const CURVE_STEPS = 8;

/** Numbers as a class of equally filled steps, which follows a line or a curve alike. */
export function inSteps(column: SurveyedColumn): Int32Array {
  const { numbers } = column;
  const limits = [...Array(CURVE_STEPS).keys()].map(
    (k) => numbers[Math.floor((k * numbers.length) / CURVE_STEPS)],
  );
  return Int32Array.from(valuesOf(column), (value) => limits.findLastIndex((limit) => limit <= value));
}

/** How many numbers lie in each of up to twelve equal parts of their range, without codes for a missing value. */
function histogram(column: SurveyedColumn): number[] {
  const numbers = column.numbers.filter((value) => value >= 0);
  const width = Math.ceil((numbers.at(-1)! - numbers[0] + 1) / 12);
  const counts: number[] = [];
  for (const value of numbers) {
    const part = Math.floor((value - numbers[0]) / width);
    counts[part] = (counts[part] ?? 0) + 1;
  }
  // The last part may be narrower than the others.
  return (width > 1 ? counts.slice(0, -1) : counts).flat();
}

/** Whether whole numbers thin out from one peak, as measurements and counts do, and as codes and IDs do not. */
export function isPeaked(column: SurveyedColumn): boolean {
  const { kind, numbers, levels } = column;
  if (kind !== "whole numbers" || numbers.at(-1)! - Math.max(0, numbers[0]) > 20 * levels) return false;
  const counts = histogram(column);
  const peak = counts.indexOf(Math.max(...counts));
  const fallsFromPeak = counts.every((count, k) => {
    const nearer = counts[k + Math.sign(peak - k)];
    return count <= nearer + 2 * Math.sqrt(count + nearer);
  });
  return fallsFromPeak && 3 * Math.min(...counts) < counts[peak];
}

/** Whether whole numbers fill their range evenly to both ends, as codes and ages do, and as no trait does. */
export function isFlat(column: SurveyedColumn): boolean {
  const counts = column.kind === "whole numbers" ? histogram(column) : [];
  return counts.length > 3 && 3 * Math.min(...counts) >= Math.max(...counts);
}

/** Residuals lie on both sides of zero in fair numbers, which tells `e_milk` from a phenotype such as `r_leg`. */
export function isCentred(column: SurveyedColumn): boolean {
  const sides = [-1, 1].map((sign) => column.numbers.filter((value) => Math.sign(value) === sign));
  const least = 0.02 * (sides[0].length + sides[1].length);
  return isNumeric(column) && sides.every((side) => side.length > least && side[0] !== side.at(-1));
}

/** How many rows repeat a level of `by`; undefined if more than the share `slips` of them differ in `column`. */
export function repeatsWithin(column: Factor, by: Factor, slips = 0): number | undefined {
  const valueOf = new Int32Array(by.labels.size).fill(MISSING);
  let [same, other] = [0, 0];
  for (let row = 0; row < column.codes.length; row++) {
    const [value, level] = [column.codes[row], by.codes[row]];
    if (value === MISSING || level === MISSING) continue;
    if (valueOf[level] === MISSING) valueOf[level] = value;
    else if (valueOf[level] === value) same++;
    else if (++other > slips * column.codes.length) return undefined;
  }
  return other > slips * (same + other) ? undefined : same;
}

/** Whether `column` has one value for each level of `by`, on enough rows of the same level to show it. */
export function isDeterminedBy(column: SurveyedColumn, by: SurveyedColumn, slips = 0): boolean {
  return (repeatsWithin(column.cells, by.cells, slips) ?? 0) >= Math.max(10, column.filled / 4);
}
