import { workspaceFor, type Workspace } from "../../wasm/workspace.js";

/** Where rows and cells are written to. See `RowSplitter`. */
interface Cells {
  readonly firstCell: Uint32Array;
  readonly start: Uint32Array;
  readonly end: Uint32Array;
  readonly form: Uint8Array;
}

/** Every byte may end a row. It then takes itself, three bounds, a form, a number and a mark. */
const MOST_BYTES_PER_BYTE = 1 + 3 * 4 + 1 + 8 + 1;

/**
 * Whole lines whose cells have no padding, and no quotes but a pair around the cell, as in most large files.
 * assembly/cells.ts splits and reads such a block several times faster than the plain loops.
 */
export class OrdinaryBlock {
  private readonly turn: number;
  private readonly values: Float64Array;
  private readonly marks: Uint8Array;

  private constructor(
    private readonly space: Workspace,
    private readonly text: number,
    private readonly cells: Cells,
    readonly rows: number,
  ) {
    this.turn = space.turn;
    this.values = space.take(Float64Array, rows);
    this.marks = space.take(Uint8Array, rows);
  }

  /** Fills `into`. Undefined if the block is not ordinary, or if WebAssembly cannot do the work. */
  static split(bytes: Uint8Array, delimiter: number, into: Cells): OrdinaryBlock | undefined {
    const { length } = bytes;
    const space = workspaceFor(MOST_BYTES_PER_BYTE * length);
    if (space === undefined) return undefined;
    const text = space.put(bytes);
    const [firstCell, start, end] = [0, 0, 0].map(() => space.take(Uint32Array, length + 1));
    const form = space.take(Uint8Array, length).fill(0);
    const addresses = [firstCell, start, end, form].map(({ byteOffset }) => byteOffset);
    const rows = space.routines.splitCells(text, length, delimiter, ...addresses);
    if (rows < 0) return undefined;
    into.firstCell.set(firstCell.subarray(0, rows + 1));
    into.start.set(start.subarray(0, firstCell[rows]));
    into.end.set(end.subarray(0, firstCell[rows]));
    into.form.set(form.subarray(0, firstCell[rows]));
    return new OrdinaryBlock(space, text, { firstCell, start, end, form }, rows);
  }

  /**
   * Writes a column's simple numbers and their marks, and returns how many cells it left NOT_SCANNED. Undefined, with
   * nothing written, if the workspace has been used for something else since.
   */
  scanNumbers(column: number, values: Float64Array, marks: Uint8Array): number | undefined {
    const { space, cells } = this;
    if (space.turn !== this.turn) return undefined;
    const bounds = [cells.firstCell, cells.start, cells.end].map(({ byteOffset }) => byteOffset);
    const results = [this.values.byteOffset, this.marks.byteOffset];
    const left = space.routines.scanNumbers(this.text, this.rows, ...bounds, column, ...results);
    values.set(this.values);
    marks.set(this.marks);
    return left;
  }
}
