import type { Feedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import { nearestName, counted, listed, quoted } from "../../../base/messages/phrases.js";
import type { ColumnName, Reading } from "../../../base/settings/settings.js";
import { dateFormatNamed } from "../dates/text.js";
import { markNamed } from "../cells/decimal-mark.js";
import { delimiterNamed, describeDelimiter } from "../rows/delimiter.js";
import { encodingNamed, isZip } from "../bytes/encoding.js";
import { BytePass, openInput, type InputFile } from "../bytes/input-file.js";
import { detectLayout, type Layout } from "../rows/layout.js";
import { MissingCodes } from "../cells/missing-codes.js";
import { NO_MARK } from "../numbers.js";
import { readColumns } from "./read-columns.js";
import type { Dialect, Table } from "./table.js";
import type { TableHints } from "../table-hints.js";
import { LINE_END } from "../bytes/line-ends.js";
import { TextPass } from "../bytes/text-pass.js";
import { isUsualName, nameKey } from "../usual-names.js";

/** The layout is told from this many lines with something on them, or fewer if they are very long. */
const HEAD_LINES = 120;
const HEAD_BYTES = 1 << 20;

/** Opens delimited text, packed or not, or an xlsx or ods workbook, and finds its header. */
export async function openTable(
  path: string,
  reading: Reading,
  feedback: Feedback,
  hints: TableHints = {},
): Promise<Table> {
  const guarded = hints.ownHeader !== undefined;
  let delimiter = delimiterNamed(reading.delimiter);
  // The options describe the user's files, not those that herdvar wrote.
  let dialect: Dialect = {
    guarded,
    encoding: guarded ? undefined : await encodingNamed(reading.encoding),
    missing: new MissingCodes(guarded ? [] : reading.missing),
    decimal: markNamed(reading.decimal),
    dateFormat: dateFormatNamed(reading.dateFormat),
  };
  let file = await openInput(path);
  if (await isWorkbook(file)) {
    const { openWorkbook } = await import("../workbooks/workbook.js");
    const names = new Set([...(hints.names ?? []), ...(hints.ownHeader ?? [])].map(nameKey));

    file = await openWorkbook(file, (text) => names.has(nameKey(text)) || isUsualName(text, hints.roles));
    dialect = { ...dialect, encoding: undefined };
    delimiter = ",";
  }
  const layout = detectLayout(
    path,
    await readHead(file, dialect.encoding),
    delimiter,
    dialect.missing,
    hints,
  );
  if (layout.exact) dialect = { ...dialect, decimal: NO_MARK };

  const header = layout.header?.names;
  const table: Table = {
    path,
    header,
    columnCount: layout.columnCount,
    file,
    layout,
    dialect,
    find: (name) => findColumn(path, layout, name),
    require(name, setting) {
      const index = table.find(name);
      if (index === undefined) throw noSuchColumn(path, layout, name, setting);
      return index;
    },
    nameOf: (index) => header?.[index] || String(index + 1),
    read: (request) => readColumns(table, request, feedback),
  };
  return table;
}

async function isWorkbook(file: InputFile): Promise<boolean> {
  for await (const chunk of new BytePass(file)) return isZip(chunk);
  return false;
}

async function readHead(file: InputFile, encoding: string | undefined): Promise<Buffer> {
  let head = "";
  for await (const block of new TextPass(file, encoding, () => head.split(LINE_END).length)) {
    head += block.toString();
    let lines = 0;
    for (const { index, 0: match } of head.matchAll(/[^\s,;"][^\r\n]*(\r\n|\r|\n)?/g)) {
      const end = index + match.length;
      if (++lines >= HEAD_LINES || (lines >= 10 && end > HEAD_BYTES)) return Buffer.from(head.slice(0, end));
    }
    if (head.length > 4 * HEAD_BYTES) break;
  }
  return Buffer.from(head);
}

/** By its exact name, else in any case and spacing, else by number. */
function findColumn(file: string, { header, columnCount }: Layout, name: ColumnName): number | undefined {
  const key = nameKey(name);
  const isNumber = /^\d+$/.test(name);
  const tests = [
    (other: string) => other === name,
    (other: string) => !isNumber && key !== "" && nameKey(other) === key,
  ];
  for (const matches of tests) {
    const found = (header?.names ?? []).flatMap((other, index) => (matches(other) ? [index] : []));
    if (found.length === 1) return found[0];
    if (found.length > 1) {
      throw new InputError({
        file,
        line: header?.line,
        problem: `Columns ${listed(found.map((index) => String(index + 1)))} are all called ${quoted(name)}.`,
        remedy: "Rename all but one, or give the column by its number.",
      });
    }
  }
  return isNumber && Number(name) >= 1 && Number(name) <= columnCount ? Number(name) - 1 : undefined;
}

function noSuchColumn(file: string, layout: Layout, name: ColumnName, setting: string): InputError {
  const { header, columnCount, delimiter } = layout;
  const shape = `${counted(columnCount, "column")}${columnCount > 1 ? `, ${describeDelimiter(delimiter)}` : ""}`;
  const separator = columnCount === 1 ? " If the file has more columns, give --delimiter." : "";
  if (!header) {
    return new InputError({
      file,
      problem: `There is no column ${quoted(name)}: the file has no header, and ${shape}.`,
      remedy: `Give ${setting} a column's number, from 1 to ${columnCount}.${separator}`,
    });
  }
  const nearest = nearestName(name, header.names);
  return new InputError({
    file,
    line: header.line,
    problem: `There is no column ${quoted(name)}. The header has ${listed(header.names.map(quoted), 20)}.`,
    remedy: `${nearest ? `Did you mean ${quoted(nearest)}? ` : ""}Check ${setting}.${separator}`,
  });
}
