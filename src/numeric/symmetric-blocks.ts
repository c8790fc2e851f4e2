/** Many small symmetric matrices of one size, each kept as its lower triangle. For loops too hot for mathjs. */
export class SymmetricBlocks {
  private readonly data: Float64Array;
  private readonly length: number;
  /** Where element (j, k), at j * size + k, lies in a block. */
  private readonly place: Int32Array;

  constructor(
    count: number,
    readonly size: number,
  ) {
    this.length = (size * (size + 1)) / 2;
    this.data = new Float64Array(count * this.length);
    this.place = Int32Array.from({ length: size * size }, (_, at) => {
      const [low, high] = [Math.floor(at / size), at % size].sort((a, b) => a - b);
      return (high * (high + 1)) / 2 + low;
    });
  }

  /** Adds to elements (j, k) and (k, j), which are one. */
  add(block: number, j: number, k: number, value: number): void {
    this.data[block * this.length + this.place[j * this.size + k]] += value;
  }

  /** Adds `factor` times a full matrix, of which the lower triangle is read. */
  addMatrix(block: number, matrix: Float64Array, factor: number): void {
    const { data, size } = this;
    for (let j = 0, at = block * this.length; j < size; j++)
      for (let k = 0; k <= j; k++) data[at++] += factor * matrix[j * size + k];
  }

  /** Writes the block in full, row by row. */
  read(block: number, matrix: Float64Array): void {
    const { data, place } = this;
    for (let at = 0; at < place.length; at++) matrix[at] = data[block * this.length + place[at]];
  }

  /**
   * Inverts a positive definite block in place by the sweep operator (Goodnight 1979). The rows in `leftOut`, and
   * any without a positive pivot, become zero.
   */
  invert(block: number, leftOut?: readonly number[]): void {
    const { data, place, size, length } = this;
    const start = block * length;
    for (let p = 0; p < size; p++) {
      const pivot = data[start + place[p * size + p]];
      const reciprocal = pivot > 0 && !leftOut?.includes(p) ? 1 / pivot : 0;
      for (let j = 0; j < size; j++) {
        if (j === p) continue;
        const factor = data[start + place[p * size + j]] * reciprocal;
        const row = start + place[j * size];
        for (let k = 0; k <= j; k++) if (k !== p) data[row + k] -= factor * data[start + place[p * size + k]];
      }
      for (let j = 0; j < size; j++) data[start + place[p * size + j]] *= reciprocal;
      data[start + place[p * size + p]] = -reciprocal;
    }
    for (let at = start; at < start + length; at++) data[at] = -data[at];
  }

  /** Writes the block times `vector` from `from` on, into `product` from `to` on. They must not overlap. */
  multiply(block: number, vector: Float64Array, from: number, product: Float64Array, to: number): void {
    const { data, size } = this;
    let at = block * this.length;
    for (let j = 0; j < size; j++) {
      const own = vector[from + j];
      let sum = 0;
      for (let k = 0; k < j; k++) {
        const element = data[at++];
        sum += element * vector[from + k];
        product[to + k] += element * own;
      }
      product[to + j] = sum + data[at++] * own;
    }
  }
}

/** The inverse of one positive definite matrix, as block 0. */
export function inverseBlock(matrix: readonly (readonly number[])[]): SymmetricBlocks {
  const blocks = new SymmetricBlocks(1, matrix.length);
  blocks.addMatrix(0, Float64Array.from(matrix.flat()), 1);
  blocks.invert(0);
  return blocks;
}

/** The same in full, row by row. */
export function flatInverse(matrix: readonly (readonly number[])[]): Float64Array {
  const inverse = new Float64Array(matrix.length ** 2);
  inverseBlock(matrix).read(0, inverse);
  return inverse;
}
