import { squareMatrices } from "./square-matrices.js";
import { packedAt } from "./unrolled.js";

/** Many small symmetric matrices of one size, each kept as its lower triangle by rows. */
export class SymmetricBlocks {
  readonly data: Float64Array;
  /** The number of elements that are kept of a block. */
  readonly length: number;
  /** Where element (j, k), at j * size + k, lies in a block. */
  private readonly place: Int32Array;
  /** The reverse: where each element that is kept lies in the full matrix. */
  private readonly lower: Int32Array;

  constructor(
    count: number,
    readonly size: number,
  ) {
    this.length = packedAt(size, 0);
    this.data = new Float64Array(count * this.length);
    this.place = new Int32Array(size * size).map((_, at) => packedAt(Math.floor(at / size), at % size));
    this.lower = new Int32Array(this.length).map((_, kept) => this.place.lastIndexOf(kept));
  }

  /** Adds `factor` times a full matrix, of which the lower triangle is read. */
  addMatrix(block: number, matrix: Float64Array, factor: number): void {
    const { data, length, lower } = this;
    for (let k = 0, at = block * length; k < length; k++) data[at++] += factor * matrix[lower[k]];
  }

  /** Replaces the block by a full matrix, of which the lower triangle is read. */
  write(block: number, matrix: Float64Array): void {
    const { data, length, lower } = this;
    for (let k = 0, at = block * length; k < length; k++) data[at++] = matrix[lower[k]];
  }

  /** Writes the block into `matrix` in full, row by row. */
  read(block: number, matrix: Float64Array): void {
    const { data, place } = this;
    const start = block * this.length;
    for (let at = 0; at < place.length; at++) matrix[at] = data[start + place[at]];
  }

  /** Adds `factor` times the block to a full matrix. */
  addTo(block: number, matrix: Float64Array, factor: number): void {
    const { data, place } = this;
    const start = block * this.length;
    for (let at = 0; at < place.length; at++) matrix[at] += factor * data[start + place[at]];
  }

  /**
   * Adds `factor` times each block i of `source` to block `targets[i]`, unless that is negative. Only the source's
   * `rows`, with the same columns, are taken; they land from row and column `offset` on.
   */
  gather(
    source: SymmetricBlocks,
    targets: Int32Array,
    rows: readonly number[],
    offset = 0,
    factor = 1,
  ): void {
    const { data, length } = this;
    const { data: given, length: givenLength } = source;
    const pairs = rows.flatMap((_, j) => rows.slice(0, j + 1).map((_, k) => [j, k]));
    const from = Int32Array.from(pairs, ([j, k]) => packedAt(rows[j], rows[k]));
    const to = Int32Array.from(pairs, ([j, k]) => packedAt(offset + j, offset + k));
    for (let block = 0; block < targets.length; block++) {
      if (targets[block] < 0) continue;
      const start = targets[block] * length;
      for (let k = 0; k < from.length; k++)
        data[start + to[k]] += factor * given[block * givenLength + from[k]];
    }
  }
}

/** The inverse of a positive definite matrix, in full by rows. */
export function flatInverse(matrix: readonly (readonly number[])[]): Float64Array {
  const inverse = Float64Array.from(matrix.flat());
  squareMatrices(matrix.length).invert(inverse);
  return inverse;
}

/** The same as its lower triangle. */
export function packedInverse(matrix: readonly (readonly number[])[]): Float64Array {
  const blocks = new SymmetricBlocks(1, matrix.length);
  blocks.write(0, flatInverse(matrix));
  return blocks.data;
}
