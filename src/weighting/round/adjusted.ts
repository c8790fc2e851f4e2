import { onSharedMemory, sharedArray } from "../../base/columns/shared.js";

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
