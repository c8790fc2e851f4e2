import ndarray, { type NdArray } from "ndarray";
import { inverse, submatrix } from "../numeric/dense.js";
import type { Scratch } from "../numeric/scratch.js";
import { packedAt } from "../numeric/unrolled.js";
import type { Matrix } from "../settings/settings.js";

/**
 * Each record's R = S C S and its inverse. With R0 = the evaluation's residual matrix and w the record's weights,
 * R[j,k] = R0[j,k] / sqrt(w[j] w[k]). Rows and columns of missing traits are zero.
 */
export class ResidualMatrices {
  readonly traits: number;
  private readonly inverses = new Map<number, Float64Array>();
  private readonly roots: Float64Array;

  /** `weights` has a column for each trait, NaN where the trait is missing. */
  constructor(
    private readonly r0: Matrix,
    private readonly weights: readonly Float64Array[],
  ) {
    this.traits = r0.length;
    this.roots = new Float64Array(this.traits);
  }

  /** Writes the record's R, row by row, into `block`. */
  covariance(row: number, block: Float64Array): void {
    const { traits, roots, r0 } = this;
    this.loadRoots(row);
    for (let j = 0; j < traits; j++) {
      for (let k = 0; k < traits; k++) {
        const scale = roots[j] * roots[k];
        block[j * traits + k] = scale > 0 ? r0[j][k] / scale : 0;
      }
    }
  }

  /** Writes the inverse of the observed block of the record's R, row by row, into `block`. */
  inverse(row: number, block: Float64Array): void {
    const { traits, roots } = this;
    const unweighted = this.unweightedInverse(row);
    for (let j = 0, at = 0; j < traits; j++) {
      for (let k = 0; k < traits; k++, at++) block[at] = unweighted[at] * (roots[j] * roots[k]);
    }
  }

  /** Every record's inverse, in `space`: a column for each element of the upper triangle, row by row. */
  inverseColumns(space: Scratch<Float64Array>): Float64Array[] {
    const count = this.weights[0].length;
    const elements = packedAt(this.traits, 0);
    const columns = space.take(count * elements);
    this.writeInverseColumns(columns, count);
    return Array.from({ length: elements }, (_, k) => columns.subarray(k * count, (k + 1) * count));
  }

  /** Every record's inverse, as records × traits × traits. */
  allInverses(): NdArray<Float64Array> {
    const count = this.weights[0].length;
    const size = this.traits ** 2;
    const data = new Float64Array(count * size);
    for (let row = 0; row < count; row++) this.inverse(row, data.subarray(row * size, (row + 1) * size));
    return ndarray(data, [count, this.traits, this.traits]);
  }

  private writeInverseColumns(columns: Float64Array, count: number): void {
    const { traits, roots } = this;
    for (let row = 0; row < count; row++) {
      const unweighted = this.unweightedInverse(row);
      for (let j = 0, at = row; j < traits; j++)
        for (let k = j; k < traits; k++, at += count)
          columns[at] = unweighted[j * traits + k] * (roots[j] * roots[k]);
    }
  }

  /** It also loads the record's roots. */
  private unweightedInverse(row: number): Float64Array {
    const pattern = this.loadRoots(row);
    return this.inverses.get(pattern) ?? this.invertPattern(pattern);
  }

  /** Returns the pattern of observed traits, a bit each; hence MOST_TRAITS. */
  private loadRoots(row: number): number {
    let pattern = 0;
    for (let j = 0; j < this.traits; j++) {
      const weight = this.weights[j][row];
      this.roots[j] = weight > 0 ? Math.sqrt(weight) : 0;
      if (weight > 0) pattern |= 1 << j;
    }
    return pattern;
  }

  private invertPattern(pattern: number): Float64Array {
    const observed = this.r0.map((_, j) => j).filter((j) => pattern & (1 << j));
    const block = ndarray(new Float64Array(this.traits ** 2), [this.traits, this.traits]);
    const inverted = inverse(submatrix(this.r0, observed));
    if (inverted === undefined) throw new RangeError("R0 is not positive definite.");
    observed.forEach((j, a) => {
      observed.forEach((k, b) => block.set(j, k, inverted[Math.min(a, b)][Math.max(a, b)]));
    });
    this.inverses.set(pattern, block.data);
    return block.data;
  }
}
