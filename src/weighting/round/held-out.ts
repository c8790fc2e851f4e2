import { crossProducts, dot, inverse, sumOfSquares } from "../../base/algebra/dense.js";
import { dealFolds } from "./folds.js";
import type { Solve, Solving } from "./solving.js";
import type { Estimate, TraitFit, Weighing } from "./trait-fit.js";
import { fixedEffectsRemover } from "../../blup/model/fixed-effects.js";
import { foldsToSolve } from "./plan.js";
import { herdsSetAside } from "../../screening/herds/screener.js";
import type { HeldOutErrors } from "../../base/columns/residuals.js";

/** One trait's held-out records. The columns go by record. */
export interface HeldOut {
  /** The records that were held out while a contemporary was not, in series order. */
  readonly rows: Int32Array;
  /** The sum of the record's random effects as other records predict it, as a deviation from the fixed effects. */
  readonly predictions: Float64Array;
  /** The phenotype less all its predicted effects. */
  readonly errors: HeldOutErrors;
}

/** Solves the model without a fifth of the records at a time, and keeps the predictions of the `wanted` traits. */
export function* holdOut(
  { records, herds }: Weighing,
  fits: readonly TraitFit[],
  wanted: readonly boolean[],
  { stage, phenotypes, weights }: Solve,
): Solving<(HeldOut | undefined)[]> {
  const { rows } = herds.source.order;
  const folds = dealFolds(records, rows);
  const found = fits.map(({ trait, plan }) => {
    const unknown = (): Float64Array => new Float64Array(records.count).fill(NaN);
    if (!wanted[trait]) return undefined;
    const remove = fixedEffectsRemover(
      records,
      records.traits[trait].group,
      plan.fixedEffects,
      weights[trait],
    );
    return { remove, predictions: unknown(), errors: unknown() };
  });

  const count = foldsToSolve(records.count);
  for (let fold = 0; fold < count; fold++) {
    const { residuals } = yield {
      stage: `${stage}, fold ${fold + 1} of ${count}`,
      phenotypes,
      weights,
      heldOut: { folds, fold },
    };
    found.forEach((one, trait) => {
      if (one === undefined) return;
      const random = one.remove(phenotypes[trait].map((y, row) => y - residuals[trait][row]));
      const { group } = records.traits[trait];
      const seen = new Uint8Array(group?.labels.size ?? 0);
      group?.codes.forEach((code, row) => folds[row] !== fold && weights[trait][row] > 0 && (seen[code] = 1));
      for (let row = 0; row < records.count; row++) {
        if (folds[row] !== fold || (group && !seen[group.codes[row]])) continue;
        one.predictions[row] = random[row];
        one.errors[row] = residuals[trait][row];
      }
    });
  }
  return found.map((one, trait) => {
    if (one === undefined) return undefined;
    const { predictions, errors } = one;
    const aside = herdsSetAside(fits[trait].series);
    const isKnown = (row: number): boolean =>
      Number.isFinite(predictions[row] + errors[row]) &&
      !aside.has(records.herd.codes[row]) &&
      !herds.source.traits[trait].doubtful?.[row];
    return { rows: rows.filter(isKnown), predictions, errors };
  });
}

export interface Regression {
  readonly slopes: readonly number[];
  /** In step with the rows. */
  readonly residuals: Float64Array;
  /** A linear function of the slopes. */
  contrast(coefficients: readonly number[]): Estimate;
}

/**
 * Least squares over `rows`, with White's standard errors. Two relatives in different folds each predict the other, so
 * the product of their records enters twice, and variances are doubled. Undefined if the regressors are dependent.
 */
export function regress(
  rows: Int32Array,
  response: (row: number) => number,
  regressors: readonly ((row: number) => number)[],
): Regression | undefined {
  const columnOf = (value: (row: number) => number): Float64Array =>
    new Float64Array(rows.length).map((_, i) => value(rows[i]));
  const [y, columns] = [columnOf(response), regressors.map(columnOf)];
  const precision = inverse(crossProducts(columns));
  if (precision === undefined) return undefined;
  const combine = (by: readonly number[]): Float64Array =>
    y.map((_, i) => columns.reduce((sum, column, k) => sum + by[k] * column[i], 0));
  const products = columns.map((column) => dot(column, y));
  const slopes = precision.map((line) => dot(line, products));
  const residuals = combine(slopes).map((fitted, i) => y[i] - fitted);
  return {
    slopes,
    residuals,
    contrast(coefficients) {
      const influences = combine(precision.map((line) => dot(line, coefficients))).map(
        (x, i) => x * residuals[i],
      );
      return { estimate: dot(coefficients, slopes), standardError: Math.sqrt(2 * sumOfSquares(influences)) };
    },
  };
}
