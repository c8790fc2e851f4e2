import type { PlainFactor } from "../../../base/columns/labels.js";
import { workspaceFor, type Workspace } from "../../../base/wasm/workspace.js";

/** See `RowSplitter`. */
export interface CellArrays {
  readonly line: Uint32Array;
  readonly firstCell: Uint32Array;
  readonly start: Uint32Array;
  readonly end: Uint32Array;
  readonly form: Uint8Array;
}

/** What assembly/texts.ts writes to. */
interface TextSpace {
  readonly codes: Int32Array;
  readonly offsets: Uint32Array;
  readonly bytes: Uint8Array;
  readonly slots: Int32Array;
}

/** Every byte may end a row. It then takes itself, a line, three bounds, a form, a number and a mark. */
const MOST_BYTES_PER_BYTE = 1 + 4 * 4 + 1 + 8 + 1;

/**
 * Whole lines whose cells have no padding, and no quotes but a pair around the cell, as in most large files.
 * assembly/cells.ts splits and reads such a block several times faster than the plain loops.
 */
export class OrdinaryBlock {
  private readonly turn: number;
  private readonly values: Float64Array;
  private readonly marks: Uint8Array;
  private forTexts: TextSpace | undefined;

  private constructor(
    private readonly space: Workspace,
    private readonly text: number,
    private readonly length: number,
    /** In the workspace, and so overwritten by its next user. */
    readonly cells: CellArrays,
    readonly rows: number,
  ) {
    this.turn = space.turn;
    this.values = space.take(Float64Array, rows);
    this.marks = space.take(Uint8Array, rows);
  }

  /** Undefined if the block is not ordinary, or if WebAssembly cannot do the work. */
  static split(bytes: Uint8Array, delimiter: number, firstLine: number): OrdinaryBlock | undefined {
    const { length } = bytes;
    const space = workspaceFor(MOST_BYTES_PER_BYTE * length);
    if (space === undefined) return undefined;
    const text = space.put(bytes);
    const [firstCell, start, end] = [0, 0, 0].map(() => space.take(Uint32Array, length + 1));
    const form = space.take(Uint8Array, length).fill(0);
    const addresses = [firstCell, start, end, form].map(({ byteOffset }) => byteOffset);
    const rows = space.routines.splitCells(text, length, delimiter, ...addresses);
    if (rows < 0) return undefined;
    const count = firstCell[rows];
    const cells = {
      line: countFrom(firstLine, space.take(Uint32Array, rows + 1)),
      firstCell: firstCell.subarray(0, rows + 1),
      start: start.subarray(0, count),
      end: end.subarray(0, count),
      form: form.subarray(0, count),
    };
    return new OrdinaryBlock(space, text, length, cells, rows);
  }

  /**
   * Writes a column's simple numbers and their marks, and returns how many cells it left NOT_SCANNED. Undefined, with
   * nothing written, if the workspace has been used for something else since.
   */
  scanNumbers(column: number, values: Float64Array, marks: Uint8Array): number | undefined {
    const { space } = this;
    if (space.turn !== this.turn) return undefined;
    const results = [this.values.byteOffset, this.marks.byteOffset];
    const left = space.routines.scanNumbers(...this.cellsOf(column), ...results);
    values.set(this.values);
    marks.set(this.marks);
    return left;
  }

  /**
   * A column's cells as they are written, coded within this block. The result holds until the workspace is next used.
   * Undefined if it has been used for something else already, or has no room.
   */
  codeTexts(column: number): PlainFactor | undefined {
    const { space, rows, length } = this;
    // The hash table stays under half full.
    const slotBits = 33 - Math.clz32(rows);
    if (space.turn !== this.turn) return undefined;
    if (!this.forTexts && !space.hasRoomFor(4 * (2 * rows + 2 ** slotBits) + length)) return undefined;
    const { codes, offsets, bytes, slots } = (this.forTexts ??= {
      codes: space.take(Int32Array, rows),
      offsets: space.take(Uint32Array, rows + 1),
      bytes: space.take(Uint8Array, length + 8),
      slots: space.take(Int32Array, 2 ** slotBits),
    });
    const results = [codes, offsets, bytes, slots.fill(0)].map(({ byteOffset }) => byteOffset);
    const size = space.routines.codeTexts(...this.cellsOf(column), ...results, slotBits);
    return {
      codes,
      labels: { bytes: bytes.subarray(0, offsets[size]), offsets: offsets.subarray(0, size + 1), size },
    };
  }

  /** The first arguments of a routine that reads a column. */
  private cellsOf(column: number): number[] {
    const { firstCell, start, end } = this.cells;
    return [this.text, this.rows, firstCell.byteOffset, start.byteOffset, end.byteOffset, column];
  }
}

function countFrom(first: number, lines: Uint32Array): Uint32Array {
  for (let row = 0; row < lines.length; row++) lines[row] = first + row;
  return lines;
}
