import { fitTails, type FittedTails, type StandardisedErrors } from "./tails/fit-tails.js";
import { herdsSetAside } from "./screening/screener.js";
import { HIGHEST_RELATIVE_VARIANCE } from "./process/herd-level.js";
import { LEAST_FACTOR, tailWeights } from "./tails/tail-weights.js";
import { relativeVariances, type FittedRecords, type TraitFit } from "./trait-fit.js";

/** Standardises each record's error, given its relative residual variance; that is NaN outside the series. */
export type Standardise = (relative: Float64Array) => StandardisedErrors;

/** The tails of one trait's errors under its variances so far. */
export interface TailFit {
  readonly tails: FittedTails;
  /** Those that they were fitted to. */
  readonly errors: StandardisedErrors;
  /** By record: what its error is multiplied by before variances are fitted to it again. */
  taming(): Float64Array;
  /** The trait's fit with these tails, and each record's factor under them. */
  applied(): TraitFit;
}

/** Undefined if the errors have no scale. A herd that is set aside has no say in the tails, but is subject to them. */
export function fitTraitTails(
  fitted: FittedRecords,
  fit: TraitFit,
  standardise: Standardise,
): TailFit | undefined {
  const relative = relativeVariances(fitted, fit);
  const all = standardise(relative);
  const aside = herdsSetAside(fit.series);
  const { codes } = fitted.records.herd;
  const errors =
    aside.size === 0
      ? all
      : { ...all, squares: all.squares.map((square, row) => (aside.has(codes[row]) ? NaN : square)) };
  const tails = fitTails(errors);
  return (
    tails && {
      tails,
      errors,
      taming: () => tailWeights(tails, all).taming,
      applied() {
        const { factors } = tailWeights(tails, all);
        // 1/v stops at a lower limit. Here weights may go below it, so the factor makes up the rest.
        relative.forEach((v, row) => {
          if (v > HIGHEST_RELATIVE_VARIANCE)
            factors[row] = Math.max(LEAST_FACTOR, (factors[row] * HIGHEST_RELATIVE_VARIANCE) / v);
        });
        return { ...fit, tails: { ...tails, factors } };
      },
    }
  );
}
