import { unguardFormula } from "../../../base/columns/formula-guard.js";
import { InputError } from "../../../base/messages/input-error.js";
import { formatCount } from "../../../base/messages/phrases.js";
import { detectDelimiter, type Split } from "./delimiter.js";
import { LIMITS } from "../table/limits.js";
import type { MissingCodes } from "../cells/missing-codes.js";
import { BLANKS, RowSplitter } from "./row-splitter.js";
import { commonest, sampleRows, type SampleRow } from "./sample.js";
import { findStart, withoutHash, type NameTest } from "./table-start.js";
import type { TableHints } from "../table-hints.js";
import { isUsualName, nameKey } from "../usual-names.js";

/** Where a table stands in its file. */
export interface Layout {
  readonly delimiter: string;
  readonly header?: {
    readonly names: readonly string[];
    readonly line: number;
    /** The row as it stands, to know it again where files were joined end to end. */
    readonly written: readonly string[];
  };
  /** Records start here. */
  readonly firstLine: number;
  readonly columnCount: number;
  /** The lines of text above the table. */
  readonly titles: readonly string[];
  /** The table is just as herdvar writes them, so every row is a record. */
  readonly exact: boolean;
  readonly hasDecimalCommas: boolean;
  /** The cells of the first records, against which a guess of a column can be checked. */
  readonly sample: readonly (readonly string[])[];
}

/** Tells the layout from `head`, the first lines of a file. `given` is the delimiter, if one is. */
export function detectLayout(
  file: string,
  head: Buffer,
  given: string | undefined,
  missing: MissingCodes,
  hints: TableHints,
): Layout {
  const exact = hints.ownHeader && ownLayout(head, hints.ownHeader, missing);
  if (exact) return exact;

  const hinted = new Set([...(hints.names ?? []), ...(hints.ownHeader ?? [])].map(nameKey));
  const isName: NameTest = (row, i) =>
    row.kinds[i] !== "value" &&
    row.cells[i] !== "" &&
    (hinted.has(nameKey(row.cells[i])) || isUsualName(row.cells[i]));
  const declared = /^"?sep=([\t -~])"?[\t,; ]*[\r\n]/i.exec(head.toString("latin1", 0, 1024))?.[1];
  // The option applies to every file, so one that lacks that character altogether is left to speak for itself.
  const known = declared ?? (given !== undefined && head.includes(given) ? given : undefined);
  const split: Split =
    known === undefined
      ? detectDelimiter(head, missing, (row) => row.kinds.filter((_, i) => isName(row, i)).length)
      : {
          delimiter: known,
          rows: sampleRows(head, known, missing).filter(({ line }) => line > 1 || !declared),
        };
  const { delimiter, rows } = split;
  if (rows.length === 0) {
    const splitter = new RowSplitter(file, delimiter);
    splitter.split(head);
    splitter.finish();
    throw new InputError({ file, problem: "The file is empty.", remedy: "Check that it was saved whole." });
  }

  const { at, isHeader } = findStart(file, split, isName);
  const isRule = ({ cells }: SampleRow): boolean =>
    /^[-=+:| ]+$/.test(cells.join("")) && /--|==/.test(cells.join(" "));
  const underlined = isHeader && at + 1 < rows.length && isRule(rows[at + 1]);
  const body = rows.slice(at + Number(isHeader) + Number(underlined));
  const names = isHeader ? headerNames(rows[at], body, delimiter) : undefined;
  const columnCount = names?.length ?? usualWidth(body, delimiter);
  if (columnCount > LIMITS.columns) {
    throw new InputError({
      file,
      problem: `There are ${formatCount(columnCount)} columns, and the limit is ${formatCount(LIMITS.columns)}.`,
      remedy: "Keep only the columns that are needed.",
    });
  }
  return {
    delimiter,
    header: names && {
      names: hints.ownHeader ? names.map(unguardFormula) : names,
      line: rows[at].line,
      written: rows[at].written,
    },
    firstLine: isHeader
      ? rows[at + Number(underlined)].nextLine
      : at > 0
        ? rows[at - 1].nextLine
        : declared
          ? 2
          : 1,
    columnCount,
    titles: rows.slice(0, at).map(({ cells }) => cells.join(" ").trim()),
    exact: false,
    hasDecimalCommas: body.some(({ cells }) => cells.some((cell) => /^-?\d+,(\d\d?|\d{4,})$/.test(cell))),
    sample: body.map(({ cells }) => cells),
  };
}

function ownLayout(head: Buffer, start: readonly string[], missing: MissingCodes): Layout | undefined {
  const row = sampleRows(head, ",", missing).at(0);
  const names = row?.written.map(unguardFormula) ?? [];
  if (row?.line !== 1 || start.some((name, i) => name !== names[i])) return undefined;
  return {
    delimiter: ",",
    header: { names, line: 1, written: row.written },
    firstLine: row.nextLine,
    columnCount: names.length,
    titles: [],
    exact: true,
    hasDecimalCommas: false,
    sample: [],
  };
}

function headerNames(row: SampleRow, body: readonly SampleRow[], delimiter: string): string[] {
  const names = delimiter === BLANKS ? withoutHash(row) : row.cells;
  // R's write.table gives its column of row numbers no place in the header. Among commas they must be quoted
  // numbers, since an unquoted decimal comma also makes each row one cell longer.
  const numbered = body.every(
    ({ cells, quoted }) =>
      cells.length === names.length + 1 &&
      (delimiter === "," ? quoted[0] && /^\d+$/.test(cells[0]) : quoted[0] || /^\d+$/.test(cells[0])),
  );
  const distinct = new Set(body.map(({ cells }) => cells[0])).size === body.length;
  if (numbered && distinct && body.some(({ cells }) => cells.at(-1) !== "")) return ["", ...names];
  // Trailing delimiters make no columns, unless there is something under them.
  const used = (cells: readonly string[]): number => cells.findLastIndex((cell) => cell !== "") + 1;
  const hasMore = body.filter(({ cells }) => cells.length === names.length && used(cells) > used(names));
  return names.slice(0, hasMore.length > 0 ? names.length : used(names));
}

/** Without a header: the most cells that a fair share of the rows have. */
function usualWidth(body: readonly SampleRow[], delimiter: string): number {
  const widths = body.map(({ cells }) => cells.length).sort((a, b) => b - a);
  return (delimiter === BLANKS ? commonest(widths.toReversed()) : widths[Math.floor(widths.length / 5)]) ?? 0;
}
