import { CR, LF } from "../bytes/line-ends.js";
import type { Batch } from "./data-rows.js";
import { commonest } from "./sample.js";

const ROWS_JUDGED = 200;

/** Where a column's cells start and end, in bytes from the start of the line; -1 if that varies. */
interface Place {
  readonly start: number;
  readonly end: number;
}

/**
 * In a file of fixed width, such as Interbull's, a name with blanks or an empty field changes a row's number of
 * cells. That does no harm to the columns on its left, so long as their cells stand in their usual places.
 */
export class FixedWidth {
  private constructor(private readonly places: readonly Place[]) {}

  /** Undefined unless the first `used` columns, and the one after them, each have a usual place. */
  static of(batch: Batch, used: number): FixedWidth | undefined {
    const { cells } = batch;
    const rows = [...batch.rows.subarray(0, Math.min(batch.count, ROWS_JUDGED))].filter(
      (row) => cells.cellCount(row) > used,
    );
    const starts = rows.map((row) => lineStart(batch, row));
    const usual = (bounds: Uint32Array, column: number): number => {
      const offsets = rows.map((row, i) => bounds[cells.firstCell[row] + column] - starts[i]);
      const offset = commonest(offsets) ?? -1;
      return offsets.filter((other) => other === offset).length >= 0.9 * rows.length ? offset : -1;
    };
    const places: Place[] = [];
    for (let column = 0; column <= used; column++) {
      const place = { start: usual(cells.start, column), end: usual(cells.end, column) };
      if (place.start < 0 && place.end < 0) return undefined;
      places.push(place);
    }
    return new FixedWidth(places);
  }

  /** Whether a row's used cells are in their places, and the last of them is not the first word of a longer text. */
  holds(batch: Batch, row: number): boolean {
    const { firstCell, start, end } = batch.cells;
    const used = this.places.length - 1;
    if (batch.cells.cellCount(row) < used) return false;
    const [first, origin] = [firstCell[row], lineStart(batch, row)];
    const isInPlace = (column: number): boolean =>
      start[first + column] - origin === this.places[column].start ||
      end[first + column] - origin === this.places[column].end;
    for (let column = 0; column < used; column++) if (!isInPlace(column)) return false;
    const next = first + used;
    return next === firstCell[row + 1] || isInPlace(used) || start[next] - end[next - 1] > 1;
  }

  /** Whether blanks stand where cells are lacking. Without them, any cell could be the one that was left out. */
  showsEmptyField({ cells }: Batch, row: number): boolean {
    const { bytes, firstCell, end } = cells;
    for (let cell = firstCell[row] + this.places.length - 2; cell < firstCell[row + 1]; cell++)
      if (bytes[end[cell]] === 0x20 && bytes[end[cell] + 1] === 0x20) return true;
    return false;
  }
}

function lineStart({ cells: { bytes, start, firstCell } }: Batch, row: number): number {
  let at = start[firstCell[row]];
  while (at > 0 && bytes[at - 1] !== LF && bytes[at - 1] !== CR) at--;
  return at;
}
