import { dot, sumOfSquares } from "../../base/algebra/dense.js";
import type { Records } from "../../base/columns/records.js";
import type { TraitSettings } from "../../base/settings/settings.js";
import { fixedEffectsRemover, removerOf } from "../../blup/model/fixed-effects.js";
import { hasRepeatedRecords } from "../../files/formats/reading/by-animal.js";
import type { Answered } from "./weight-checks.js";

// A file of residuals without fitted values cannot be added up to the phenotypes. These checks show by statistics
// whether it belongs to them. Each stops the job, so each asks for far more than chance or a poor model could give.

/** In standard errors. */
const BEYOND_CHANCE = 5;
/** Under BLUP the slope below is 1 or more. A fixed effect that herdvar does not know of can lower it a little. */
const LEAST_SLOPE = 0.8;
/** No evaluation predicts held-out records as wrongly as this. */
const MOST_CORRELATION = 0.3;
const FEWEST_DEGREES_OF_FREEDOM = 10;

type Terms = Pick<TraitSettings, "fixed" | "covariates">;

/**
 * Whether residuals went to the wrong ones of an animal's records. Fitted values are uncorrelated with residuals, so
 * within animals the slope of phenotypes on residuals is 1. With a share of the residuals exchanged, it falls by that share.
 */
export function mixesUpRecords(records: Records, solve: Answered, trait: number, terms: Terms): boolean {
  const y = solve.phenotypes[trait];
  const hasSay = (row: number): boolean => !solve.isHeldOut[row] && !Number.isNaN(y[row]);
  if (!hasRepeatedRecords(records)) return false;
  const weights = solve.weights[trait].map((w, row) => (hasSay(row) ? w : 0));
  const { group = records.herd } = records.traits[trait];
  const clear = fixedEffectsRemover(records, group, terms, weights);
  // If all the repeats are held out, only a comparison between animals is left.
  const levels = hasRepeatedRecords(records, hasSay) ? records.animal : group;
  const withinLevels = removerOf([levels], [], weights);
  const [phenotypes, residuals] = [y, solve.residuals[trait]].map((column) =>
    withinLevels(clear(column)).map((value, row) => value * Math.sqrt(weights[row]) || 0),
  );
  const { slope, standardError } = slopeOf(phenotypes, residuals, levels.codes, weights);
  return slope + BEYOND_CHANCE * standardError < 1 && slope < LEAST_SLOPE;
}

/**
 * Whether the solver had the phenotypes of the held-out records in place of their placeholders. Placeholder less
 * prediction falls as the true phenotype rises, whereas phenotype less prediction rises with it.
 */
export function readsOriginals(records: Records, solve: Answered, trait: number, terms: Terms): boolean {
  const { phenotype, group = records.herd } = records.traits[trait];
  const y = phenotype as Float64Array;
  const weights = y.map((value, row) => (Number.isNaN(value) ? 0 : solve.isHeldOut[row]));
  if (!weights.includes(1)) return false;
  const clear = fixedEffectsRemover(records, group, terms, weights);
  const [phenotypes, residuals] = [y, solve.residuals[trait]].map((column) =>
    clear(column).map((value) => value || 0),
  );
  const { slope, standardError } = slopeOf(phenotypes, residuals, group.codes, weights);
  const correlation = slope * Math.sqrt(sumOfSquares(residuals) / sumOfSquares(phenotypes));
  return slope > BEYOND_CHANCE * standardError && correlation > MOST_CORRELATION;
}

/** Of y on x, both deviations within `levels` and 0 where there is no weight. The error is NaN if they are too few. */
function slopeOf(
  y: Float64Array,
  x: Float64Array,
  levels: Int32Array,
  weights: Float64Array,
): { slope: number; standardError: number } {
  const used = levels.filter((_, row) => weights[row] > 0);
  const freedom = used.length - new Set(used).size - 1;
  const squares = sumOfSquares(x);
  const slope = dot(x, y) / squares;
  // White's error, which wild records and unequal variances leave valid.
  const terms = x.map((own, row) => own * (y[row] - slope * own));
  const standardError = Math.sqrt((sumOfSquares(terms) * used.length) / freedom) / squares;
  return { slope, standardError: freedom >= FEWEST_DEGREES_OF_FREEDOM ? standardError : NaN };
}
