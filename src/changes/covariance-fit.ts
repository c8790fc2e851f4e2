import { MISSING } from "../base/columns/labels.js";
import { significant } from "../base/messages/phrases.js";
import type { Matrix } from "../base/settings/settings.js";
import { median } from "../base/statistics/median.js";
import { chiSquareUpperTail } from "../base/statistics/probability.js";
import { ResidualMatrices } from "../blup/model/residual-matrices.js";
import { BEYOND_CHANCE, MATERIAL } from "./still-fit.js";

// Whether kept covariances still fit the records, old ones included, without estimating them again. BLUP's residuals are
// ê = R P y, so that for trait j
//
//   y_j' (R⁻¹ ê)_j = y_j' (P y)_j,   whose expectation under the model is n_j - rank(X_j).
//
// Their ratio is the factor by which the trait's variances are too small, all together, and REML makes it 1. Given
// matrices may never have made it 1, so they are judged by the nearest that they have come to it since they were kept.

/** One trait's columns by record, from the evaluation without herdvar's weights. */
export interface EvaluatedTrait {
  readonly phenotype?: Float64Array;
  readonly residual: Float32Array | Float64Array;
  readonly given?: Float64Array;
  readonly group?: Int32Array;
  /** The rows of gross errors. */
  readonly outliers: Iterable<number>;
  /** The equations of its fixed effects besides the group or mean, less one for each class. */
  readonly otherEffects: number;
}

export interface CovarianceFit {
  readonly ratio: number;
  /** The same without the terms of gross errors. */
  readonly withoutOutliers: number;
  readonly degreesOfFreedom: number;
}

/** By trait, and undefined for one without phenotypes. */
export function covarianceFits(traits: readonly EvaluatedTrait[], r0: Matrix): (CovarianceFit | undefined)[] {
  const weights = traits.map(({ residual, given }) =>
    new Float64Array(residual).map((e, row) => (Number.isNaN(e) ? NaN : (given?.[row] ?? 1))),
  );
  const scores = traits.map(({ residual }) => new Float64Array(residual.length));
  const matrices = new ResidualMatrices(r0, weights);
  const block = new Float64Array(traits.length ** 2);
  for (let row = 0; row < scores[0].length; row++) {
    matrices.inverse(row, block);
    for (let j = 0, at = 0; j < traits.length; j++)
      for (let k = 0; k < traits.length; k++, at++)
        if (block[at] !== 0) scores[j][row] += block[at] * traits[k].residual[row];
  }
  return traits.map(({ phenotype, group, outliers, otherEffects }, j) => {
    if (phenotype === undefined) return undefined;
    const isUsed = (_: number, row: number): boolean => weights[j][row] > 0 && !Number.isNaN(phenotype[row]);
    const used = phenotype.filter(isUsed);
    // The scores add up to 0, so any centre will do. The median leaves a gross error's square in its own term.
    const centre = median(used);
    const termOf = (row: number): number => (phenotype[row] - centre) * scores[j][row] || 0;
    const sum = phenotype.reduce((all, _, row) => all + termOf(row), 0);
    const ofOutliers = [...outliers].reduce((all, row) => all + termOf(row), 0);
    const groups = new Set(group?.filter(isUsed) ?? [MISSING]).size;
    const degreesOfFreedom = used.length - groups - otherEffects;
    if (degreesOfFreedom < 1) return undefined;
    return {
      ratio: sum / degreesOfFreedom,
      withoutOutliers: (sum - ofOutliers) / degreesOfFreedom,
      degreesOfFreedom,
    };
  });
}

/**
 * Why the matrices no longer fit, as a clause. A slip can only raise the ratio, so it is left in where the ratio has fallen
 * and out where it has risen. That way no slip calls for a fresh run, which it would spoil.
 */
export function changeOfFit(now: CovarianceFit, bestRatio: number): string | undefined {
  const fall = Math.min(1, bestRatio) / now.ratio;
  const rise = now.withoutOutliers / Math.max(1, bestRatio);
  const change = Math.max(fall, rise);
  // The logarithm of a mean of n squares has the variance 2/n.
  const q = (Math.log(change) ** 2 * now.degreesOfFreedom) / 2;
  if (!(change > MATERIAL && chiSquareUpperTail(q, 1) < BEYOND_CHANCE)) return undefined;
  const ratio = fall > rise ? now.ratio : now.withoutOutliers;
  return `the records vary ${significant(ratio, 2)} times as much as the kept covariances imply`;
}

/** What later months are judged by. A slip that has been mended must not go on excusing a rise. */
export function bestRatioSince(now: CovarianceFit, bestRatio: number): number {
  return bestRatio > 1
    ? Math.min(bestRatio, Math.max(1, now.ratio))
    : Math.max(bestRatio, Math.min(1, now.withoutOutliers));
}
