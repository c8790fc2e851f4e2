import ndarray, { type NdArray } from "ndarray";
import { inverse, submatrix } from "../../base/algebra/dense.js";
import type { Scratch } from "../../base/columns/scratch.js";
import { packedAt } from "../../base/algebra/unrolled.js";
import type { Matrix } from "../../base/settings/settings.js";

/**
 * Each record's R = S C S and its inverse. With R0 = the evaluation's residual matrix and w the record's weights,
 * R[j,k] = R0[j,k] / sqrt(w[j] w[k]). Rows and columns of missing traits are zero.
 */
export class ResidualMatrices {
  readonly traits: number;
  private readonly roots: Float64Array;

  /**
   * `weights` has a column for each trait, NaN where the trait is missing. `inverses` are those of R0's blocks, by
   * pattern of observed traits, and may be shared among matrices with one R0.
   */
  constructor(
    private readonly r0: Matrix,
    private readonly weights: readonly Float64Array[],
    private readonly inverses = new Map<number, Float64Array>(),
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
    const unweighted = this.unweightedInverse(this.loadRoots(row));
    for (let j = 0, at = 0; j < traits; j++) {
      for (let k = 0; k < traits; k++, at++) block[at] = unweighted[at] * (roots[j] * roots[k]);
    }
  }

  /** Every record's inverse, in `space`: a column for each element of the upper triangle, row by row. */
  inverseColumns(space: Scratch<Float64Array>): Float64Array[] {
    const { traits, weights } = this;
    const count = weights[0].length;
    const all = space.take(count * (packedAt(traits, 0) + traits));
    let taken = 0;
    const nextColumn = (): Float64Array => all.subarray(taken, (taken += count));
    const patterns = new Int32Array(count);
    const roots = weights.map((weight, j) => writeRoots(weight, 1 << j, patterns, nextColumn()));
    const found = new Map<number, number>();
    const kinds = numberPatterns(patterns, found);
    const inverses = Array.from(found.keys(), (pattern) => this.unweightedInverse(pattern));
    return roots.flatMap((first, j) =>
      roots.slice(j).map((second, k) => {
        const elements = Float64Array.from(inverses, (inverse) => inverse[j * traits + j + k]);
        return writeScaled(elements, kinds, first, second, nextColumn());
      }),
    );
  }

  /** Every record's inverse, as records × traits × traits. */
  allInverses(): NdArray<Float64Array> {
    const count = this.weights[0].length;
    const size = this.traits ** 2;
    const data = new Float64Array(count * size);
    for (let row = 0; row < count; row++) this.inverse(row, data.subarray(row * size, (row + 1) * size));
    return ndarray(data, [count, this.traits, this.traits]);
  }

  private unweightedInverse(pattern: number): Float64Array {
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

/** As `loadRoots`, for one trait of every record. */
function writeRoots(
  weights: Float64Array,
  bit: number,
  patterns: Int32Array,
  roots: Float64Array,
): Float64Array {
  for (let row = 0; row < roots.length; row++) {
    roots[row] = weights[row] > 0 ? Math.sqrt(weights[row]) : 0;
    if (weights[row] > 0) patterns[row] |= bit;
  }
  return roots;
}

/** Replaces each pattern by its place in order of appearance, and lists those places in `found`. */
function numberPatterns(patterns: Int32Array, found: Map<number, number>): Int32Array {
  // The map is slow, so the last pattern with each lowest byte is kept at hand.
  const recent = new Int32Array(256).fill(-1);
  const places = new Int32Array(256);
  for (let row = 0; row < patterns.length; row++) {
    const pattern = patterns[row];
    const slot = pattern & 255;
    if (recent[slot] !== pattern) {
      if (!found.has(pattern)) found.set(pattern, found.size);
      recent[slot] = pattern;
      places[slot] = found.get(pattern) as number;
    }
    patterns[row] = places[slot];
  }
  return patterns;
}

/** One element of every record's inverse: that of its pattern, times the roots of the two traits' weights. */
function writeScaled(
  elements: Float64Array,
  kinds: Int32Array,
  first: Float64Array,
  second: Float64Array,
  scaled: Float64Array,
): Float64Array {
  for (let row = 0; row < scaled.length; row++)
    scaled[row] = elements[kinds[row]] * (first[row] * second[row]);
  return scaled;
}
