/** A symmetric matrix by the rows of its lower triangle: row k is from `starts[k]` up to `starts[k + 1]`. */
export interface LowerTriangle {
  readonly starts: readonly number[];
  readonly columns: readonly number[];
  readonly values: readonly number[];
}

export interface FactorLimits {
  readonly elements: number;
  readonly multiplications: number;
}

/** L D L' of a sparse positive semi-definite matrix, row by row along its elimination tree (Davis 2005). */
export class SparseLdl {
  /** D; 0 for a row that was left out. */
  readonly pivots: Float64Array;
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;
  private readonly rows: Int32Array;
  private readonly values: Float64Array;

  /**
   * `pivotOf` is given what is left of a row's diagonal after the rows before it, and returns the pivot to use:
   * 0 leaves the row and its column out. Undefined when the factor would pass the limits.
   */
  static of(
    matrix: LowerTriangle,
    limits: FactorLimits,
    pivotOf: (row: number, remainder: number) => number,
  ): SparseLdl | undefined {
    const size = matrix.starts.length - 1;
    const parent = new Int32Array(size).fill(-1);
    const counts = new Int32Array(size);
    const seenIn = new Int32Array(size);
    let elements = 0;
    let multiplications = 0;
    for (let row = 0; row < size; row++) {
      seenIn[row] = row;
      for (let at = matrix.starts[row]; at < matrix.starts[row + 1]; at++) {
        for (let column = matrix.columns[at]; seenIn[column] !== row; column = parent[column]) {
          if (parent[column] < 0) parent[column] = row;
          seenIn[column] = row;
          multiplications += counts[column]++;
          elements++;
        }
      }
      if (elements > limits.elements || multiplications > limits.multiplications) return undefined;
    }
    const factor = new SparseLdl(counts, elements);
    factor.eliminate(matrix, parent, pivotOf);
    return factor;
  }

  private constructor(counts: Int32Array, elements: number) {
    this.pivots = new Float64Array(counts.length);
    this.starts = new Int32Array(counts.length);
    for (let k = 1; k < counts.length; k++) this.starts[k] = this.starts[k - 1] + counts[k - 1];
    this.ends = this.starts.slice();
    this.rows = new Int32Array(elements);
    this.values = new Float64Array(elements);
  }

  /** Replaces a right-hand side by its solution, which is 0 for the rows left out. */
  solve(x: Float64Array): void {
    this.forward(x);
    this.backward(x);
  }

  private forward(x: Float64Array): void {
    const { starts, ends, rows, values } = this;
    for (let k = 0; k < x.length; k++) {
      const known = x[k];
      for (let at = starts[k]; at < ends[k]; at++) x[rows[at]] -= values[at] * known;
    }
  }

  private backward(x: Float64Array): void {
    const { starts, ends, rows, values, pivots } = this;
    for (let k = x.length - 1; k >= 0; k--) {
      let sum = pivots[k] > 0 ? x[k] / pivots[k] : 0;
      for (let at = starts[k]; at < ends[k]; at++) sum -= values[at] * x[rows[at]];
      x[k] = sum;
    }
  }

  private eliminate(
    matrix: LowerTriangle,
    parent: Int32Array,
    pivotOf: (row: number, remainder: number) => number,
  ): void {
    const { starts, ends, rows, values, pivots } = this;
    const size = pivots.length;
    const work = new Float64Array(size);
    const seenIn = new Int32Array(size);
    // The columns of a row of L, each after those that it waits for, fill this from its end.
    const pattern = new Int32Array(size);
    for (let row = 0; row < size; row++) {
      let top = size;
      seenIn[row] = row;
      for (let at = matrix.starts[row]; at < matrix.starts[row + 1]; at++) {
        work[matrix.columns[at]] = matrix.values[at];
        let length = 0;
        for (let column = matrix.columns[at]; seenIn[column] !== row; column = parent[column]) {
          pattern[length++] = column;
          seenIn[column] = row;
        }
        while (length > 0) pattern[--top] = pattern[--length];
      }

      let remainder = work[row];
      work[row] = 0;
      for (; top < size; top++) {
        const column = pattern[top];
        const element = work[column];
        work[column] = 0;
        if (pivots[column] === 0) continue;
        const end = ends[column]++;
        for (let at = starts[column]; at < end; at++) work[rows[at]] -= values[at] * element;
        rows[end] = row;
        values[end] = element / pivots[column];
        remainder -= values[end] * element;
      }
      pivots[row] = pivotOf(row, remainder);
    }
  }
}
