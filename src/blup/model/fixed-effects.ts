import { MISSING, type Factor } from "../../base/columns/labels.js";
import type { Records } from "../../base/columns/records.js";
import { Failure } from "../../base/messages/input-error.js";
import type { TraitSettings } from "../../base/settings/settings.js";

/** The fit of the classes stops when a step could remove no more than this share of the sum of squares. */
const TOLERANCE = 1e-18;
/** Less than this share of a column's sum of squares is rounding, which no step can remove. */
const ROUNDING = 1e-28;
const MOST_STEPS = 10_000;
/** A covariate with less than this share of its sum of squares left by the other effects is one of them. */
const DEPENDENT = 1e-14;

/** A class, of whose labels only their number matters. */
export interface Coded {
  readonly codes: Int32Array;
  readonly labels: { readonly size: number };
}

/**
 * Gives y - Xb for any column y, by weighted least squares on the fixed effects alone. Xb so includes each group's mean
 * breeding value, which frees the result from the choice of genetic base, and it needs no pedigree. Covariates are made
 * orthogonal to the classes and to each other (Frisch and Waugh 1933), so only the space that they span counts.
 * A record without a positive weight has no say, and comes back as NaN.
 */
export function removerOf(
  classes: readonly Coded[],
  covariates: readonly Float64Array[],
  weights: Float64Array,
): (column: Float64Array) => Float64Array {
  const weight = weights.map((w) => (w > 0 ? w : 0));
  const product = (a: Float64Array, b: Float64Array): number => {
    let sum = 0;
    for (let row = 0; row < a.length; row++) sum += weight[row] * a[row] * b[row];
    return sum;
  };

  const [largest = meanAdder(new Int32Array(weight.length), 1, weight), ...others] = classes
    .toSorted((a, b) => b.labels.size - a.labels.size)
    .map(({ codes, labels }) => meanAdder(codes, labels.size, weight));

  /** Conjugate gradients on the other classes, with the largest absorbed. */
  const removeClasses = (left: Float64Array): void => {
    const rounding = ROUNDING * product(left, left);
    // Twice, because rounding leaves a little of each mean.
    for (let pass = 0; pass < 2; pass++) largest(left, left, -1);
    const [direction, means] = [new Float64Array(left.length), new Float64Array(left.length)];
    const target = Math.max(TOLERANCE * product(left, left), rounding);
    for (let step = 0, before = Infinity; others.length > 0; step++) {
      means.fill(0);
      for (const addMeans of others) addMeans(left, means, 1);
      const norm = product(left, means);
      if (!(norm > target)) return;
      if (step === MOST_STEPS)
        throw new Failure(`The fixed effects did not converge in ${MOST_STEPS} steps.`);
      largest(means, means, -1);
      for (let row = 0; row < left.length; row++)
        direction[row] = means[row] + (norm / before) * direction[row];
      subtract(left, direction, norm / product(direction, direction));
      before = norm;
    }
  };

  const basis: Float64Array[] = [];
  const remove = (column: Float64Array): Float64Array => {
    const left = weight.map((w, row) => (w > 0 && column[row]) || 0);
    removeClasses(left);
    for (const unit of basis) subtract(left, unit, product(left, unit));
    return left;
  };
  for (const covariate of covariates) {
    const values = covariate.map((x, row) => (weight[row] > 0 && x) || 0);
    // Twice, because what rounding leaves of the other effects can outweigh a nearly dependent covariate.
    const left = remove(remove(values));
    const squares = product(left, left);
    if (squares > DEPENDENT * product(values, values)) basis.push(left.map((x) => x / Math.sqrt(squares)));
  }
  return (column) => remove(column).map((value, row) => (weight[row] > 0 ? value : NaN));
}

/** `removerOf` the fixed effects that a trait's settings name. */
export function fixedEffectsRemover(
  records: Pick<Records, "classes" | "covariates">,
  group: Factor | undefined,
  { fixed, covariates }: Pick<TraitSettings, "fixed" | "covariates">,
  weights: Float64Array,
): (column: Float64Array) => Float64Array {
  return removerOf(
    [group ?? [], fixed.map((name) => records.classes.get(name) as Factor)].flat(),
    covariates.map((name) => records.covariates.get(name) as Float64Array),
    weights,
  );
}

/** Adds `sign` times the weighted mean of `values` in each record's level to `into`. */
function meanAdder(
  codes: Int32Array,
  levels: number,
  weight: Float64Array,
): (values: Float64Array, into: Float64Array, sign: number) => void {
  const [sums, totals] = [new Float64Array(levels), new Float64Array(levels)];
  for (let row = 0; row < codes.length; row++) if (codes[row] !== MISSING) totals[codes[row]] += weight[row];
  return (values, into, sign) => {
    sums.fill(0);
    for (let row = 0; row < codes.length; row++)
      if (codes[row] !== MISSING) sums[codes[row]] += weight[row] * values[row];
    for (let row = 0; row < codes.length; row++)
      if (codes[row] !== MISSING && weight[row] > 0)
        into[row] += (sign * sums[codes[row]]) / totals[codes[row]];
  };
}

function subtract(from: Float64Array, column: Float64Array, times: number): void {
  for (let row = 0; row < from.length; row++) from[row] -= times * column[row];
}
