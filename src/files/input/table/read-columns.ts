import type { Dates } from "../../../base/columns/records.js";
import { resized, sharedArray } from "../../../base/columns/shared.js";
import { recordFeedback, type Feedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import { counted, formatCount, quoted } from "../../../base/messages/phrases.js";
import { DataRows, type Batch } from "../rows/data-rows.js";
import { joinDateParts } from "../dates/parts.js";
import { readDates } from "../dates/dates.js";
import { TimeColumn } from "../dates/times.js";
import { describeMarks, settleDecimals } from "../cells/decimal-mark.js";
import { describeDelimiter } from "../rows/delimiter.js";
import { UTF8 } from "../bytes/encoding.js";
import { LIMITS } from "./limits.js";
import { NumberColumn } from "../cells/number-column.js";
import { COMMA, parseDuration, POINT } from "../numbers.js";
import { RowFaults } from "../rows/row-faults.js";
import { RowShapes } from "../rows/row-shapes.js";
import type { ColumnRequest, Columns, Table } from "./table.js";
import { TextColumn } from "../cells/text-column.js";

/** Streams a table's rows into the columns asked for, and then settles what only a whole column can tell. */
export async function readColumns(
  table: Table,
  request: ColumnRequest,
  feedback: Feedback,
): Promise<Columns> {
  const { file, layout, dialect } = table;
  const { missing } = dialect;
  const faults = new RowFaults(file.path);
  const each = <T>(indices: readonly number[] | undefined, make: (index: number) => T): Map<number, T> =>
    new Map([...new Set(indices)].map((index) => [index, make(index)]));
  const numberColumn = (index: number): NumberColumn =>
    new NumberColumn(index, table.nameOf(index), missing, faults);
  const texts = each(request.text, (index) => new TextColumn(index, dialect.guarded ? undefined : missing));
  // A code such as "1900-01-01 00:00" has to be matched whole.
  const dropsTimes = ![...missing.words].some((word) => word.includes(":"));
  const dateTexts = each(request.dates?.flat(), (index) => new TextColumn(index, missing, dropsTimes));
  const ownTimes = each(request.dates?.flat(), (index) => new TimeColumn(index, "1/1/24 0:01".length));
  const times = each([request.times ?? []].flat(), (index) => new TimeColumn(index, "0:01".length));
  const numbers = each(request.numbers, numberColumn);
  const covariates = each(request.covariates, numberColumn);
  const allNumbers = [...numbers.values(), ...covariates.values()];

  const rows = new DataRows(file, dialect.encoding, layout);
  const shapes = new RowShapes(
    layout,
    faults,
    1 + Math.max(0, ...[texts, dateTexts, numbers, covariates].flatMap((read) => [...read.keys()])),
  );
  const { line, repeats } = await fill(
    rows,
    shapes,
    [...texts.values(), ...dateTexts.values(), ...ownTimes.values(), ...times.values(), ...allNumbers],
    feedback,
  );
  const count = line.length;

  const clues = {
    given: dialect.decimal,
    semicolons: layout.delimiter === ";" && layout.columnCount > 1,
    workbook: !!file.workbook,
  };
  const marks = settleDecimals(allNumbers, line, clues, faults, feedback);
  for (const { values } of numbers.values()) blankCodes(values, count, missing.numbers);
  for (const { values } of covariates.values())
    blankCodes(
      values,
      count,
      missing.numbers.filter((code) => code !== 0),
    );

  const facts = [...describeFile(table, rows, repeats), ...describeMarks(marks)];
  if (shapes.uneven > 0) facts.push("fixed width, with blanks or empty fields in columns that are not used");
  const dates = new Map<string, Dates>();
  const dateNotes: string[] = [];
  for (const index of request.dates ?? []) {
    const dateFaults = request.datesOptional ? new RowFaults(file.path) : faults;
    const parts = [index]
      .flat()
      .map((part) => ({ name: table.nameOf(part), texts: requested(dateTexts, part).factor(count) }));
    const name = parts.map((part) => part.name).join(",");
    const [texts, format] =
      parts.length === 1
        ? [parts[0].texts, dialect.dateFormat]
        : [joinDateParts(parts, line, missing, dateFaults), "ymd" as const];
    const read = readDates({ name, texts, line }, format, missing, dateFaults);
    if (dateFaults.total > 0) read.dates.days.fill(NaN);
    facts.push(dateFaults.total > 0 ? "dates unreadable and not needed" : read.description);
    if (!request.datesOptional && faults.total === 0) {
      read.warnings.forEach((warning) => feedback.warn(warning));
      dateNotes.push(...read.notes);
    }
    const own = ownTimes.get([index].flat()[0])?.seconds ?? read.dates.times;
    const seconds = own ?? [...times.values()].at(0)?.seconds;
    if (seconds && !own) facts.push(`times of day from column ${table.nameOf(request.times!)}`);
    dates.set(String(index), seconds ? { ...read.dates, times: seconds.subarray(0, count) } : read.dates);
  }
  shapes.finish(feedback);
  faults.throwIfAny();
  feedback.notice(`${file.path}: ${facts.join(", ")}.`, "reading");
  for (const note of dateNotes) feedback.notice(note);
  for (const column of allNumbers) reportUnusualCells(file.path, column, feedback);

  return {
    count,
    line,
    sha256: rows.text.bytes.sha256(),
    decimal:
      !marks.has(POINT) && (marks.has(COMMA) || dialect.decimal === COMMA || layout.hasDecimalCommas)
        ? ","
        : ".",
    text: (index) => requested(texts, index).factor(count),
    numbers: (index) => requested(numbers, index).values.subarray(0, count),
    covariates: (index) => requested(covariates, index).values.subarray(0, count),
    dates: (index) => requested(dates, String(index)),
  };
}

/** For columns that serve only a check. Nothing is said of them, and a fault in them is no reason to stop. */
export async function readQuietly(table: Table, request: ColumnRequest): Promise<Columns | undefined> {
  try {
    return await readColumns(table, request, recordFeedback());
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function requested<Key extends number | string, T>(columns: Map<Key, T>, index: Key): T {
  const column = columns.get(index);
  if (column === undefined) throw new Error(`Column ${index} was not requested in this way.`);
  return column;
}

/** Returns each record's line, and how often the header came again. */
async function fill(
  rows: DataRows,
  shapes: RowShapes,
  columns: readonly (TextColumn | TimeColumn | NumberColumn)[],
  feedback: Feedback,
): Promise<{ line: Uint32Array; repeats: number }> {
  const { bytes } = rows.text;
  const stage = `Reading ${bytes.file.path}`;
  let line: Uint32Array = sharedArray(Uint32Array, 0);
  let [count, headers] = [0, 0];
  try {
    for await (const batch of rows) {
      count += batch.count;
      headers += batch.headers.length;
      if (count > LIMITS.records) {
        throw new InputError({
          file: bytes.file.path,
          problem: `There are more rows than the limit of ${formatCount(LIMITS.records)}.`,
          remedy: "Split the file by herd.",
        });
      }
      if (count > line.length) {
        // Sized for the whole file at once: spare room is never touched, and so takes no memory.
        const expected = Math.max((1.2 * count) / bytes.fraction, bytes.packed ? 2 * count : 0);
        const capacity = Math.ceil(Math.min(expected, LIMITS.records));
        line = resized(line, capacity);
        for (const column of columns) column.reserve(capacity);
      }
      copyLines(batch, line);
      shapes.take(batch);
      for (const column of columns) column.take(batch);
      feedback.progress(stage, bytes.fraction);
    }
  } finally {
    feedback.progress(stage, 1);
  }
  return { line: line.subarray(0, count), repeats: Math.max(0, headers - 1) };
}

function copyLines({ cells, rows, count, offset }: Batch, line: Uint32Array): void {
  for (let i = 0; i < count; i++) line[offset + i] = cells.line[rows[i]];
}

function blankCodes(values: Float64Array, count: number, codes: readonly number[]): void {
  for (const code of codes) for (let row = 0; row < count; row++) if (values[row] === code) values[row] = NaN;
}

function describeFile({ file, layout }: Table, rows: DataRows, repeats: number): string[] {
  const { encoding = UTF8, example, bytes } = rows.text;
  const { header, titles, columnCount } = layout;
  const skipped = (count: number, what: string): string[] =>
    count > 0 ? [`${counted(count, what)} skipped`] : [];
  return [
    ...(file.workbook
      ? [`sheet ${quoted(file.workbook.sheet)} of ${counted(file.workbook.sheets, "sheet")}`]
      : [
          ...(bytes.packed ? ["gzip"] : []),
          example === undefined ? encoding : `${encoding} assumed (it gives ${example}; see --encoding)`,
          columnCount === 1 ? "one column" : describeDelimiter(layout.delimiter),
        ]),
    ...(header ? [] : ["no header"]),
    ...(header && header.names.length > header.written.length ? ["row names in column 1"] : []),
    ...skipped(titles.length, "title line").map((text) => (header ? text : `${text} (${quoted(titles[0])})`)),
    ...skipped(rows.comments, "comment"),
    ...skipped(repeats, "repeated header"),
  ];
}

function reportUnusualCells(file: string, column: NumberColumn, feedback: Feedback): void {
  const { name, errorCells, firstDuration } = column;
  if (firstDuration !== undefined) {
    feedback.notice(
      `${file}, column ${name}: times are read as seconds, so ${quoted(firstDuration)} is ${parseDuration(firstDuration)}.`,
    );
  }
  const { count, line, text } = errorCells;
  if (count === 0) return;
  feedback.warn({
    code: "spreadsheet-errors",
    message: `${file}, column ${name}: ${counted(count, "spreadsheet error")} taken as missing, first ${quoted(text)} on line ${line}.`,
    remedy: "Correct the formula or, to accept these, name the error with --missing.",
  });
}
