import { InputError } from "../../../base/messages/input-error.js";
import type { Split } from "./delimiter.js";
import { BLANKS } from "./row-splitter.js";
import { commonest, type CellKind, type SampleRow } from "./sample.js";

/** How far down a header is looked for. */
const TITLE_ROWS = 50;

/** Whether a cell is a name that the header may hold. */
export type NameTest = (row: SampleRow, index: number) => boolean;

/** What the records look like, from the lower half of the sample. */
class Profile {
  private readonly width: number;
  private readonly filled: number;
  private readonly kinds: readonly (CellKind | undefined)[];
  private readonly byBlanks: boolean;

  constructor({ delimiter, rows }: Split) {
    const lower = rows.slice(rows.length >> 1);
    this.byBlanks = delimiter === BLANKS;
    this.width = commonest(lower.map(({ cells }) => cells.length)) ?? 1;
    this.filled = commonest(lower.map(({ filled }) => filled)) ?? 1;
    this.kinds = Array.from({ length: Math.max(...lower.map(({ kinds }) => kinds.length)) }, (_, i) =>
      commonest(lower.map(({ kinds }) => kinds[i] ?? "empty").filter((kind) => kind !== "empty")),
    );
  }

  /** Wide enough for a header, which may lack a name for R's row numbers. */
  spans(row: SampleRow): boolean {
    if (this.byBlanks) return [0, 1].includes(this.width - withoutHash(row).length);
    return 2 * (row.filled + Number(row.cells[0] === "")) > this.filled;
  }

  /** Mostly has values where the records have them or, failing any, codes. */
  isLikeRecord({ kinds }: SampleRow): boolean {
    for (const wanted of ["value", "code"]) {
      const cells = kinds.filter((kind, i) => kind !== "empty" && this.kinds[i] === wanted);
      const fitting = cells.filter((kind) => kind === "value" || kind === wanted).length;
      if (cells.length > 0) return 2 * fitting >= cells.length;
    }
    return false;
  }

  isWholeRecord(row: SampleRow): boolean {
    const isWhole = row.cells.length === this.width && row.filled >= this.filled;
    return isWhole && this.isLikeRecord(row) && this.wordsOutOfPlace(row) === 0;
  }

  /** Words over columns that hold something else. */
  isLikeHeader(row: SampleRow): boolean {
    const codes = row.kinds.filter((kind, i) => kind === "code" && this.kinds[i] === "value").length;
    return this.wordsOutOfPlace(row) + codes > values(row) && !this.isLikeRecord(row);
  }

  /** Errs towards a record, since a title taken for one is refused, and a record taken for a title is lost. */
  isLikeTitle(row: SampleRow, next: SampleRow | undefined): boolean {
    if (row.cells[0] === "#" || row.cells[0].startsWith("# ")) return true;
    if (this.width === 1) return values(row) === 0 && next !== undefined && this.isLikeHeader(next);
    if (this.spans(row) || values(row) > 1) return false;
    if (this.isLikeRecord(row) && this.wordsOutOfPlace(row) === 0) return false;
    // A founder's name may stand alone in a pedigree.
    return this.kinds[0] !== "text" || /\s/.test(row.cells.join(" ").trim());
  }

  private wordsOutOfPlace({ kinds }: SampleRow): number {
    return kinds.filter((kind, i) => kind === "text" && (this.kinds[i] ?? "text") !== "text").length;
  }
}

const values = ({ kinds }: SampleRow): number => kinds.filter((kind) => kind === "value").length;

/** Programs that write columns apart by blanks often put "#" before the header. */
export function withoutHash({ cells }: SampleRow): readonly string[] {
  return cells[0] === "#" ? cells.slice(1) : cells;
}

/** Finds the sample's header or, if there is none, its first record. Whatever stands above is a title. */
export function findStart(file: string, split: Split, isName: NameTest): { at: number; isHeader: boolean } {
  const { rows } = split;
  const profile = new Profile(split);
  const named = bestNamed(rows, profile, isName);
  if (named) {
    const lost = rows.slice(0, named.at).find((row) => profile.isWholeRecord(row));
    if (!lost) return { at: named.at, isHeader: true };
    if (named.names > 1) {
      throw new InputError({
        file,
        line: lost.line,
        problem: `This looks like a record, but the header is below it, on line ${rows[named.at].line}.`,
        remedy: "Put the header above all the records.",
      });
    }
  }
  const first = rows.slice(0, TITLE_ROWS).findIndex((row, i) => !profile.isLikeTitle(row, rows[i + 1]));
  const at = Math.max(0, first);
  return { at, isHeader: profile.isLikeHeader(rows[at]) };
}

/** The top row with the most known names, one that spans the table before one that does not. */
function bestNamed(
  rows: readonly SampleRow[],
  profile: Profile,
  isName: NameTest,
): { at: number; names: number } | undefined {
  const records = rows.filter((row) => profile.isLikeRecord(row));
  let best: { at: number; names: number; spans: boolean } | undefined;
  for (const [at, row] of rows.slice(0, TITLE_ROWS).entries()) {
    // A name that comes again among the records, such as "cow", is a class.
    const names = row.cells.filter(
      (cell, i) =>
        isName(row, i) && !records.some((other) => other.cells[i] === cell && !isRepeat(other, row)),
    ).length;
    const spans = profile.spans(row);
    if (names < (spans && !profile.isLikeRecord(row) ? 1 : 2)) {
      if (best && profile.isWholeRecord(row)) break;
    } else if (
      !best ||
      (!isRepeat(row, rows[best.at]) && (spans === best.spans ? names >= best.names : spans))
    ) {
      best = { at, names, spans };
    }
  }
  return best;
}

function isRepeat(row: SampleRow, other: SampleRow): boolean {
  return row.cells.length === other.cells.length && row.cells.every((cell, i) => cell === other.cells[i]);
}
