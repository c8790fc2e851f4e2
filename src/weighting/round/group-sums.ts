import { dot, sumOfSquares } from "../../base/algebra/dense.js";
import { MISSING, type Factor } from "../../base/columns/labels.js";
import type { Matrix } from "../../base/settings/settings.js";
import { ResidualMatrices } from "../../blup/model/residual-matrices.js";

// In each level of a fixed effect, Σ w ê = 0. So the sums over contemporary groups show which weights made the residuals.

/** Under this imbalance the sums are zero, but for rounding and a solver's tolerance. */
export const BALANCED = 0.001;
/** Fewer groups than this cannot show a slope. */
const FEWEST_GROUPS = 10;

/** Each level's Σ w ê, over the root of its Σ (w ê)²: of order 1 if nothing made them cancel. */
function levelSums({ codes, labels }: Factor, pulls: Float64Array): Float64Array {
  const [sums, squares] = [new Float64Array(labels.size), new Float64Array(labels.size)];
  for (let row = 0; row < pulls.length; row++) {
    if (codes[row] === MISSING || Number.isNaN(pulls[row])) continue;
    sums[codes[row]] += pulls[row];
    squares[codes[row]] += pulls[row] ** 2;
  }
  // Rounding is all that a lone record's residual holds, so no level is measured by less than a typical record.
  const least = squares.reduce((sum, square) => sum + square, 0) / pulls.length;
  return sums
    .map((sum, level) => sum / Math.sqrt(squares[level] + least))
    .filter((_, level) => squares[level] > 0);
}

/** The mean square of the levels' sums: 0 under the evaluation's own weights. NaN without a class. */
export function imbalance(classes: readonly Factor[], pulls: Float64Array): number {
  const sums = classes.map((one) => levelSums(one, pulls));
  return sums.reduce((sum, one) => sum + sumOfSquares(one), 0) / sums.reduce((n, one) => n + one.length, 0);
}

/** R⁻¹ ê, which takes the place of w ê where several traits are evaluated together. */
export function jointPulls(
  r0: Matrix,
  weights: readonly Float64Array[],
  residuals: readonly Float64Array[],
): Float64Array[] {
  const known = weights.map((weight, j) =>
    weight.map((w, row) => (Number.isNaN(residuals[j][row]) ? NaN : w)),
  );
  const matrices = new ResidualMatrices(r0, known);
  const inverse = new Float64Array(r0.length ** 2);
  const pulls = known.map((weight) => weight.map((w) => 0 * w));
  for (let row = 0; row < pulls[0].length; row++) {
    matrices.inverse(row, inverse);
    for (let j = 0, at = 0; j < r0.length; j++)
      for (let k = 0; k < r0.length; k++) pulls[j][row] += inverse[at++] * (residuals[k][row] || 0);
  }
  return pulls;
}

/**
 * How far the groups' sums are those of an evaluation under `weight`, and not under `given`: 1 if they are, and 0 if
 * those weights had no part in it. With f = weight / given, over its mean in the group, the first makes
 * Σ w₀ ê = -Σ w₀ (f - 1) ê, and this is the slope of one side on the other. Unlike the imbalance, it is not
 * misled by sums that have another cause, such as a random group or a correlated trait.
 */
export function useOfWeights(
  { codes, labels }: Factor,
  residual: Float64Array,
  given: Float64Array,
  weight: Float64Array,
): { readonly slope: number; readonly standardError: number } | undefined {
  const [totalGiven, totalWeight, plain, weighted, squares] = [0, 1, 2, 3, 4].map(
    () => new Float64Array(labels.size),
  );
  for (let row = 0; row < codes.length; row++) {
    const level = codes[row];
    if (level === MISSING || Number.isNaN(residual[row] + weight[row])) continue;
    totalGiven[level] += given[row];
    totalWeight[level] += weight[row];
    plain[level] += given[row] * residual[row];
    weighted[level] += weight[row] * residual[row];
    squares[level] += (given[row] * residual[row]) ** 2;
  }
  const sizes = squares.map(Math.sqrt);
  const y = plain.map((sum, level) => sum / sizes[level] || 0);
  const x = weighted.map(
    (sum, level) => y[level] - (sum * totalGiven[level]) / totalWeight[level] / sizes[level] || 0,
  );
  const information = sumOfSquares(x);
  // Where few groups hold all the information, White's standard error cannot be trusted.
  const effectiveGroups = information ** 2 / sumOfSquares(x.map((value) => value * value));
  if (!(information > BALANCED && effectiveGroups >= FEWEST_GROUPS / 2)) return undefined;
  const slope = dot(x, y) / information;
  const influences = x.map((value, level) => value * (y[level] - slope * value));
  return { slope, standardError: Math.sqrt(sumOfSquares(influences)) / information };
}
