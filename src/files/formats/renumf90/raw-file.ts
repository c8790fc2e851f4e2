import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { openTable } from "../../input/table/open-table.js";
import type { Table } from "../../input/table/table.js";
import type { TableHints } from "../../input/table-hints.js";
import { readLines } from "../../input/text-file.js";
import { recordFeedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import { counted } from "../../../base/messages/phrases.js";
import type { Reading } from "../../../base/settings/settings.js";
import type { Block } from "./blocks.js";
import { onlyLine, wholeNumbers, type Section } from "./parameter-file.js";

/** A file of records or a pedigree, as renumf90 reads it: fields separated by blanks, under SKIP_HEADER lines. */
export interface RawFile {
  readonly path: string;
  readonly exists: boolean;
  readonly skipped: number;
  /** Tells a header that SKIP_HEADER does not mention, and that would spoil the first row. */
  readonly isHeader: (fields: readonly string[]) => boolean;
  readonly reading: Reading;
}

/** The rows that renumf90 finds. `width` is that of the shortest. */
export interface Shape {
  readonly count: number;
  readonly firstLine: number;
  readonly width: number;
}

type Found = Pick<RawFile, "path" | "exists">;

/** renumf90 is nearly always run in the folder of its parameter file, so that is tried before the current one. */
export function findFile({ file }: Block, names: readonly string[]): Found {
  const paths = [...names.map((name) => (isAbsolute(name) ? name : join(dirname(file), name))), ...names];
  const found = paths.find((path) => existsSync(path));
  return { path: found ?? paths[0], exists: found !== undefined };
}

export function fileNamedBy(block: Block): Found {
  const written = onlyLine(block).replace(/^(["'])(.*)\1$/, "$2");
  return findFile(block, [written, written.replaceAll("\\", "/"), written.split(/\s/)[0]]);
}

export function rawFile(
  section: Section,
  keyword: string,
  reading: Reading,
  isHeader: RawFile["isHeader"],
): RawFile {
  const [skipped = 0] = wholeNumbers(section.get("SKIP_HEADER"), 0);
  return { ...fileNamedBy(section.get(keyword)!), skipped, isHeader, reading };
}

/** `needed` is the last column that the parameter file names. */
export async function forEachRow(
  { path, skipped, isHeader, reading }: RawFile,
  needed: number,
  onRow: (fields: string[]) => void,
): Promise<Shape> {
  let [count, firstLine, width] = [0, 0, Infinity];
  await readLines(path, reading, (written, line) => {
    const text = written.split("#", 1)[0].trim();
    if (line <= skipped || text === "") return;
    const fields = text.split(/\s+/);
    if (count === 0 && isHeader(fields)) return;
    if (fields.length < needed) {
      throw new InputError({
        file: path,
        line,
        problem: `This row has ${counted(fields.length, "field")}, but the parameter file uses column ${needed}.`,
        remedy:
          "renumf90 needs fields separated by blanks, a code in place of each missing value, and no # among them.",
      });
    }
    if (count++ === 0) firstLine = line;
    width = Math.min(width, fields.length);
    onRow(text.includes('"') ? fields.map((field) => field.replace(/^"(.+)"$/, "$1")) : fields);
  });
  if (count === 0)
    throw new InputError({
      file: path,
      problem: "There are no rows.",
      remedy: "Check that the file was saved whole.",
    });
  return { count, firstLine, width };
}

/** The file as a table, provided that herdvar, which looks for headers and titles itself, finds the same rows in it. */
export async function asTable(
  { path, reading }: RawFile,
  shape: Shape,
  hints: TableHints,
): Promise<Table | undefined> {
  try {
    const table = await openTable(path, reading, recordFeedback(), hints);
    const { count, line } = await table.read({ text: [0] });
    const isAlike = count === shape.count && line[0] === shape.firstLine;
    return isAlike && table.columnCount === shape.width ? table : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Whether herdvar finds a header in the file, rightly or not. */
export async function seemsHeaded({ path, reading }: RawFile, hints: TableHints): Promise<boolean> {
  try {
    return (await openTable(path, reading, recordFeedback(), hints)).header !== undefined;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
