import { missingCodeNote } from "../../base/columns/records.js";
import { codesInCells } from "./cells/codes-in-cells.js";
import { formatDate } from "../../base/columns/iso-date.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { FaultList } from "../../base/messages/input-error.js";
import { counted } from "../../base/messages/phrases.js";
import { findDateColumns } from "./dates/columns.js";
import { columnsOfWholeDates, nameOfColumns } from "./dates/guess.js";
import { readQuietly } from "./table/read-columns.js";
import type { Table } from "./table/table.js";
import { checkForCodes, type Measured } from "./records/value-checks.js";

export interface SeriesFile {
  readonly series: Float64Array;
  /** A column beside the series. Lagged, it holds the values one row earlier, and 0 where there is none. */
  readonly regressor: (index: number, lagged: boolean) => Float64Array;
}

/**
 * Reads one column as a series in the order of its file. Rows with a missing value are dropped at either end.
 * Dropping one in between would make neighbours of values that are not, so that is left to the user.
 */
export async function readSeries(
  table: Table,
  index: number,
  regressors: readonly number[],
  feedback: Feedback,
): Promise<SeriesFile> {
  const columns = await table.read({ numbers: [index], covariates: regressors });
  const { line, count } = columns;
  const read: Measured[] = [
    { name: table.nameOf(index), values: columns.numbers(index), kind: "residual" },
    ...regressors.map((other): Measured => ({
      name: table.nameOf(other),
      values: columns.covariates(other),
      kind: "covariate",
    })),
  ];
  const isWhole = (_: number, row: number): boolean => read.every(({ values }) => !Number.isNaN(values[row]));
  // With no whole row, nothing is dropped and every gap is named.
  const [first, end] = [Math.max(0, line.findIndex(isWhole)), line.findLastIndex(isWhole) + 1 || count];

  const gaps = [index, ...regressors].map((column, k) => ({
    name: read[k].name,
    index: column,
    rows: [...line.keys()].slice(first, end).filter((row) => Number.isNaN(read[k].values[row])),
  }));
  const missingCodes = await codesInCells(table, gaps);
  const faults = new FaultList();
  const remedy =
    "A series cannot have gaps. Fill them in, or delete those rows if the rest still form a series.";
  for (let row = first; row < end; row++) {
    for (const { name, values } of read) {
      if (!Number.isNaN(values[row])) continue;
      faults.add({
        file: table.path,
        line: line[row],
        column: name,
        problem: `The value is missing.${missingCodeNote({ missingCodes }, name, line[row])}`,
        remedy,
      });
    }
  }
  faults.throwIfAny();
  checkForCodes(table.path, line, read, feedback);

  const dropped = [
    ...(first > 0 ? [`${counted(first, "row")} at the start`] : []),
    ...(end < count ? [`${counted(count - end, "row")} at the end`] : []),
  ];
  if (dropped.length > 0) {
    feedback.notice(
      `${table.path}: missing values are dropped in ${dropped.join(" and ")}, so the series runs from line ${line[first]} to line ${line[end - 1]}.`,
    );
  }
  warnOfEmptyLines(table, line, feedback);
  await warnOfDisorder(table, index, feedback);
  return {
    series: columns.numbers(index).subarray(first, end),
    regressor(other, lagged) {
      const values = columns.covariates(other);
      return (lagged ? values.map((_, t) => values[t - 1] || 0) : values).subarray(first, end);
    },
  };
}

function warnOfEmptyLines(table: Table, lines: Uint32Array, feedback: Feedback): void {
  const afterGap = lines.findIndex((line, row) => line > lines[row - 1] + 1);
  if (table.columnCount > 1 || afterGap < 0) return;
  feedback.warn({
    code: "empty-lines",
    message: `${table.path}: empty lines, the first at line ${lines[afterGap - 1] + 1}, were passed over.`,
    remedy: "If they stand for missing values, the values on either side have been taken as neighbours.",
  });
}

/** Downloads often put the newest row first. The dates serve this check alone, so unreadable ones are no fault. */
async function warnOfDisorder(table: Table, series: number, feedback: Feedback): Promise<void> {
  const search = { setting: undefined, option: "--date", taken: [series], optional: true };
  const indices = columnsOfWholeDates(table, search.taken).at(0) ?? findDateColumns(table, search);
  if (indices === undefined) return;
  const columns = await readQuietly(table, { dates: [indices], datesOptional: true });
  if (!columns) return;
  const { days, kind } = columns.dates(indices);
  const dated = [...days.keys()].filter((row) => !Number.isNaN(days[row]));
  const steps = dated.slice(1).map((row, i) => ({ row, from: days[dated[i]], to: days[row] }));
  const falls = steps.filter(({ from, to }) => to < from);
  const isBackwards = falls.length > steps.filter(({ from, to }) => to > from).length;
  // Small numbers that start again now and then may be days of the week or month.
  if (falls.length === 0 || (kind === "day-number" && !isBackwards)) return;

  const place = `${table.path}, column ${nameOfColumns(table, indices)}`;
  const { row, from, to } = falls[0];
  const example = `from ${formatDate(from, kind)} to ${formatDate(to, kind)} on line ${columns.line[row]}`;
  feedback.warn({
    code: "dates-out-of-order",
    message: isBackwards
      ? `${place}: the dates fall, as ${example}, so the series is fitted backwards in time.`
      : `${place}: the dates go back ${counted(falls.length, "time")}, first ${example}, but the series is fitted in the order of the file.`,
    remedy: "Sort the rows so that the oldest comes first.",
  });
}
