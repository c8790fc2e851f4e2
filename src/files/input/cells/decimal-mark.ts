import type { Feedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import { counted, quoted } from "../../../base/messages/phrases.js";
import type { NumberColumn } from "./number-column.js";
import { COMMA, NO_MARK, OR_THOUSANDS, POINT } from "../numbers.js";
import type { RowFaults } from "../rows/row-faults.js";

const NAMES = ["", "point", "comma"];
const SIGNS = ["", ".", ","];
const other = (mark: number): number => POINT + COMMA - mark;

/** The value of `--decimal`, checked. */
export function markNamed(name: string | undefined): number {
  if (name === undefined) return NO_MARK;
  if (/^(\.|point|dot|period)$/i.test(name)) return POINT;
  if (/^(,|comma)$/i.test(name)) return COMMA;
  throw new InputError({
    problem: `--decimal is ${quoted(name)}.`,
    remedy: "Give . or , as the decimal mark.",
  });
}

interface DecimalClues {
  /** From `--decimal`. */
  readonly given: number;
  /** Semicolons go with decimal commas, so there 1.234 is not taken for a decimal without proof. */
  readonly semicolons: boolean;
  /** In a workbook a point is always decimal. */
  readonly workbook: boolean;
}

/**
 * Decides each column's decimal mark: from the option, its own numbers, or else the other columns. Then mends the
 * numbers such as 1,234 whose mark turns out to separate thousands. Returns the marks found.
 */
export function settleDecimals(
  columns: readonly NumberColumn[],
  line: Uint32Array,
  { given, semicolons, workbook }: DecimalClues,
  faults: RowFaults,
  feedback: Feedback,
): Set<number> {
  const tallies = columns.map(({ marks }) => tally(marks, line.length));
  const own = tallies.map((counts) => {
    if (workbook && counts[POINT] + counts[POINT + OR_THOUSANDS] > 0) return POINT;
    if (given !== NO_MARK) return given;
    return counts[POINT] + counts[COMMA] === 0 ? NO_MARK : counts[POINT] >= counts[COMMA] ? POINT : COMMA;
  });
  const proved = new Set(own.filter((mark) => mark !== NO_MARK));
  const found = new Set<number>();

  columns.forEach((column, c) => {
    const counts = tallies[c];
    if (counts[NO_MARK] === line.length) return;
    let mark = own[c] || (proved.size === 1 ? [...proved][0] : NO_MARK);
    if (mark === NO_MARK && counts[COMMA + OR_THOUSANDS] === 0 && !semicolons) mark = POINT;
    if (mark === NO_MARK) return refuseDoubt(column, line, faults);
    found.add(mark);
    if (counts[other(mark)] > 0) refuseOtherMark(column, line, mark, given === mark, faults);
    const grouped = counts[other(mark) + OR_THOUSANDS];
    if (grouped === 0) return;
    const row = column.marks.indexOf(other(mark) + OR_THOUSANDS);
    const example = asWritten(column, row);
    for (let i = row; i < line.length; i++) {
      if (column.marks[i] === other(mark) + OR_THOUSANDS) column.values[i] = thousands(column.values[i]);
    }
    if (given === mark) return;
    feedback.warn({
      code: "thousands-separator",
      message:
        `${faults.file}, column ${column.name}: the ${NAMES[other(mark)]} in ${counted(grouped, "number")} is ` +
        `taken to separate thousands, so ${example} on line ${line[row]} is ${column.values[row]}.`,
      remedy: `If so, --decimal "${SIGNS[mark]}" confirms it. If not, use one decimal mark throughout the file.`,
    });
  });
  return found;
}

export function describeMarks(marks: ReadonlySet<number>): string[] {
  return marks.size === 0 ? [] : [`decimal ${[...marks].map((mark) => NAMES[mark]).join(" and ")}`];
}

function tally(marks: Uint8Array, count: number): Uint32Array {
  const counts = new Uint32Array(COMMA + OR_THOUSANDS + 1);
  for (let row = 0; row < count; row++) counts[marks[row]]++;
  return counts;
}

const thousands = (value: number): number => Math.round(value * 1000);

/** For a number whose mark is in doubt. */
function asWritten({ values, marks }: NumberColumn, row: number): string {
  return values[row].toFixed(3).replace(".", SIGNS[marks[row] - OR_THOUSANDS]);
}

function refuseDoubt(column: NumberColumn, line: Uint32Array, faults: RowFaults): void {
  const row = column.marks.findIndex((mark) => mark !== NO_MARK);
  const value = column.values[row];
  faults.add(line[row], () => ({
    column: column.name,
    problem: `${asWritten(column, row)} could be ${value} or ${thousands(value)}, and no other number tells which.`,
    remedy: 'Give the decimal mark with --decimal "." or --decimal ",".',
  }));
}

function refuseOtherMark(
  { name, marks }: NumberColumn,
  line: Uint32Array,
  mark: number,
  given: boolean,
  faults: RowFaults,
): void {
  const reason = given ? "--decimal gives" : "other numbers in the column have";
  for (let row = 0; row < line.length; row++) {
    if (marks[row] !== other(mark)) continue;
    faults.add(line[row], () => ({
      column: name,
      problem: `The number has a decimal ${NAMES[other(mark)]}, but ${reason} a ${NAMES[mark]}.`,
      remedy: "Use one decimal mark throughout the column, the same as --decimal if you give that.",
    }));
  }
}
