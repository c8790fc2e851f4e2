import { MISSING, type Factor } from "../../base/columns/labels.js";
import type { Records } from "../../base/columns/records.js";
import { onSharedMemory, sharedArray } from "../../base/columns/shared.js";
import type { TraitSettings } from "../../base/settings/settings.js";

/** The fit of fixed effects stops when a sweep lowers the weighted sum of squares by less than this share. */
const TOLERANCE = 1e-9;
const MOST_SWEEPS = 200;

/**
 * One trait's phenotypes and weights under y = Xb + g × (random effects) + error, where g differs between records.
 * Dividing y - Xb by g gives an ordinary animal model, whose residual variance is the record's over g². The two go
 * together: neither may be used with the phenotypes or the weights as given.
 */
export interface AdjustedTrait {
  readonly phenotype: Float64Array;
  readonly weight: Float64Array;
  /** g: the record's genetic standard deviation, relative to that of the covariance matrices. */
  readonly scale: Float64Array;
}

/** `deviations` are y - Xb, and `weight` goes with `phenotype`. */
export function adjustTrait(
  phenotype: Float64Array,
  deviations: Float64Array,
  weight: Float64Array,
  scale: Float64Array,
): AdjustedTrait {
  const adjusted = {
    phenotype: sharedArray(Float64Array, weight.length),
    weight: sharedArray(Float64Array, weight.length),
    scale: onSharedMemory(scale),
  };
  for (let row = 0; row < weight.length; row++) {
    adjusted.phenotype[row] = phenotype[row] + deviations[row] * (1 / scale[row] - 1);
    adjusted.weight[row] = weight[row] * scale[row] ** 2;
  }
  return adjusted;
}

/**
 * y - Xb, by weighted least squares on the fixed effects alone, fitted in turn until they settle. Xb so includes each
 * group's mean breeding value. Only differences within groups are then rescaled, which frees the result from the
 * choice of genetic base, and it needs no pedigree.
 */
export function deviationsFromFixedEffects(
  records: Records,
  trait: number,
  { fixed, covariates }: Pick<TraitSettings, "fixed" | "covariates">,
  weight: Float64Array,
): Float64Array {
  const { phenotype = [], group } = records.traits[trait];
  const left = Float64Array.from(phenotype);
  const used = weight.map((w, row) => (w > 0 && !Number.isNaN(left[row]) ? w : 0));
  const classes = [group ?? [], fixed.map((name) => records.classes.get(name) as Factor)].flat();
  const levels = classes.map(({ codes, labels }) => ({ codes, count: labels.size }));
  if (levels.length === 0) levels.push({ codes: new Int32Array(left.length), count: 1 });
  // A covariate that has been cleared of the first class no longer competes with it, so the fit settles far sooner.
  const slopes = covariates.map((name) => {
    const values = (records.covariates.get(name) as Float64Array).slice();
    removeMeans(values, levels[0], used);
    return values;
  });

  for (let sweep = 0, before = Infinity; sweep < MOST_SWEEPS; sweep++) {
    for (const effect of levels) removeMeans(left, effect, used);
    for (const values of slopes) removeSlope(left, values, used);
    const squares = weightedProduct(left, left, used);
    if (!(before - squares > TOLERANCE * squares)) break;
    before = squares;
  }
  return left;
}

function removeMeans(
  values: Float64Array,
  { codes, count }: { codes: Int32Array; count: number },
  weight: Float64Array,
): void {
  const [sums, weights] = [new Float64Array(count), new Float64Array(count)];
  for (let row = 0; row < values.length; row++) {
    if (weight[row] === 0 || codes[row] === MISSING) continue;
    sums[codes[row]] += weight[row] * values[row];
    weights[codes[row]] += weight[row];
  }
  for (let row = 0; row < values.length; row++)
    if (weight[row] > 0) values[row] -= sums[codes[row]] / weights[codes[row]];
}

function removeSlope(values: Float64Array, covariate: Float64Array, weight: Float64Array): void {
  const slope = weightedProduct(values, covariate, weight) / weightedProduct(covariate, covariate, weight);
  if (!Number.isFinite(slope)) return;
  for (let row = 0; row < values.length; row++) if (weight[row] > 0) values[row] -= slope * covariate[row];
}

function weightedProduct(a: Float64Array, b: Float64Array, weight: Float64Array): number {
  let sum = 0;
  for (let row = 0; row < a.length; row++) if (weight[row] > 0) sum += weight[row] * a[row] * b[row];
  return sum;
}
