import type { Feedback } from "../../../base/messages/feedback.js";
import { counted, quoted } from "../../../base/messages/phrases.js";
import type { Batch } from "./data-rows.js";
import { FixedWidth } from "./fixed-width.js";
import type { Layout } from "./layout.js";
import type { RowFaults } from "./row-faults.js";
import { BLANKS } from "./row-splitter.js";
import { plainLetters } from "../usual-names.js";

const SUMMARY =
  /^(grand |sub)?(totals?|totale?s|totaux|sum|suma|soma|somme|summe|gesamt|mean|average|promedio|media|moyenne|mittelwert)( general| geral)?:?$/;

/** Watches for rows whose cells may not be under the right names, and for rows that are no records. */
export class RowShapes {
  private readonly short = { count: 0, line: 0 };
  private readonly merged = { count: 0, line: 0 };
  private last = { text: "", line: 0 };
  private fixedWidth: FixedWidth | undefined;
  /** In a file of fixed width: the rows with more or fewer cells on the right, and those with cells out of place. */
  uneven = 0;
  private readonly shifted = { count: 0, line: 0 };

  /** No column past the first `used` is read. */
  constructor(
    private readonly layout: Layout,
    private readonly faults: RowFaults,
    private readonly used: number,
  ) {}

  take(batch: Batch): void {
    const { cells, rows, count } = batch;
    const { firstCell, line } = cells;
    const { columnCount, delimiter } = this.layout;
    if (batch.offset === 0 && delimiter === BLANKS && this.used < columnCount)
      this.fixedWidth = FixedWidth.of(batch, this.used);
    const { fixedWidth, shifted } = this;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      if (firstCell[row + 1] - firstCell[row] !== columnCount) this.takeRagged(batch, row);
      else if (fixedWidth && !fixedWidth.holds(batch, row) && shifted.count++ === 0) shifted.line = line[row];
      if (line[row + 1] > line[row] + 1) this.takeTall(batch, row);
    }
    if (count === 0) return;
    const row = rows[count - 1];
    this.last = { text: cells.texts(row).find((text) => text !== "") ?? "", line: line[row] };
  }

  finish(feedback: Feedback): void {
    const { short, merged, last, faults, layout } = this;
    if (!layout.exact && SUMMARY.test(plainLetters(last.text.trim()))) {
      faults.add(last.line, () => ({
        problem: `The last row starts with ${quoted(last.text)}, so it is a summary and not a record.`,
        remedy: "Delete the row.",
      }));
    }
    // An empty field on the left and a blank in a name on the right leave the count of cells as it should be.
    if (this.uneven > 0 && this.shifted.count > 0) {
      faults.add(this.shifted.line, () => ({
        problem: `The file has columns of fixed width, but the cells of ${counted(this.shifted.count, "row")} are out of place, first on this line.`,
        remedy: "Write NA in any empty field, and line the cells up with those of the other rows.",
      }));
    }
    if (faults.total > 0) return;
    if (short.count > 0) {
      feedback.warn({
        code: "short-rows",
        message:
          `${faults.file}: ${counted(short.count, "row has", "rows have")} fewer than ${layout.columnCount} cells, ` +
          `first on line ${short.line}. The last cells are taken as empty.`,
        remedy: "Check that no cell was left out further left, and that the file was not cut short.",
      });
    }
    if (merged.count > 0) {
      feedback.warn({
        code: "cell-over-lines",
        message:
          `${faults.file}: ${counted(merged.count, "quoted cell runs", "quoted cells run")} over lines that look ` +
          `like records, first from line ${merged.line}. They are read as part of the cell.`,
        remedy: "If they are records, delete the stray quotation marks around them.",
      });
    }
  }

  private takeRagged(batch: Batch, row: number): void {
    const { cells } = batch;
    const { columnCount, delimiter, header } = this.layout;
    const count = cells.cellCount(row);
    const line = cells.line[row];
    if (count < columnCount && delimiter !== BLANKS) {
      if (this.short.count++ === 0) this.short.line = line;
      return;
    }
    if (
      this.fixedWidth?.holds(batch, row) &&
      (count > columnCount || this.fixedWidth.showsEmptyField(batch, row))
    ) {
      this.uneven++;
      return;
    }
    let cell = cells.firstCell[row] + columnCount;
    while (cell < cells.firstCell[row + 1] && cells.start[cell] === cells.end[cell]) cell++;
    if (cell === cells.firstCell[row + 1]) return;
    this.faults.add(line, () => ({
      problem: `The row has ${counted(count, "cell")}, but ${header ? "the header has" : "other rows have"} ${columnCount}.`,
      remedy:
        delimiter === BLANKS
          ? "With blanks between cells, write NA for an empty one and quote names that hold a space. Or give --delimiter."
          : `Put quotation marks around any cell that holds ${quoted(delimiter)}, or give --delimiter if that is not the separator.`,
    }));
  }

  /** Two stray quotes, such as ditto marks, swallow the rows between them and leave valid CSV. */
  private takeTall({ cells }: Batch, row: number): void {
    const { columnCount, delimiter, exact } = this.layout;
    const swallows = (text: string): boolean =>
      /[\r\n]/.test(text) && text.split(delimiter).length >= columnCount;
    if (!exact && cells.texts(row).some(swallows) && this.merged.count++ === 0)
      this.merged.line = cells.line[row];
  }
}
