import { MISSING, type Factor } from "../../base/columns/labels.js";
import type { Records } from "../../base/columns/records.js";
import { sumOfSquares } from "../../base/algebra/dense.js";
import { evidenceShare } from "../../base/statistics/shrinkage.js";
import type { CauseEffects } from "../causes/effects.js";
import { MOST_SCALED_LEVELS, SETTLED, TRIAL_EXPONENT } from "../constants.js";
import type { Solving } from "../round/solving.js";
import type { GeneticScale, TraitFit, Weighing } from "../round/trait-fit.js";
import { typicalWeight } from "../round/errors.js";
import { holdOut, regress, type HeldOut } from "../round/held-out.js";
import { estimatesGeneticScale } from "../round/plan.js";
import { solverInput, weightsOf } from "../round/weights.js";
import type { AdjustedTrait } from "../round/adjusted.js";

/** Where held-out records follow their predictions by less than this, there is nothing to learn from. */
const LEAST_SLOPE = 0.2;

/**
 * Estimates the genetic scale of each trait whose plan asks for it. If the exponent is too low, the animals' effects
 * show more strongly than predicted in the records of high variance, and less in the others (10).
 */
export function* estimateGeneticScales(
  weighing: Weighing,
  fits: readonly TraitFit[],
): Solving<readonly TraitFit[]> {
  const isOpen = ({ plan }: TraitFit): boolean => estimatesGeneticScale(plan);
  if (!fits.some(isOpen)) return fits;
  const geneticScale = { exponent: TRIAL_EXPONENT, byLevel: [] };
  const trial = fits.map((fit) => weightsOf(weighing, isOpen(fit) ? { ...fit, geneticScale } : fit));
  // Where variances hardly differ, every exponent gives the same model.
  const wanted = fits.map(
    (fit) => isOpen(fit) && !!trial[fit.trait].adjusted?.scale.some((g) => Math.abs(g - 1) > SETTLED / 2),
  );
  if (!wanted.includes(true)) return fits;

  const input = { ...solverInput(weighing.records, trial), stage: "Estimating the genetic scale" };
  const heldOut = yield* holdOut(weighing, fits, wanted, input);
  return fits.map((fit, trait) => {
    const found =
      heldOut[trait] &&
      scaleOf(weighing.records, fit, heldOut[trait], trial[trait].adjusted as AdjustedTrait);
    return found ? { ...fit, geneticScale: found } : fit;
  });
}

/**
 * Fits error = a × prediction + b × prediction × ln s, with ln s centred. To first order, b / (1 + a) is the true
 * exponent less the one tried. The term a takes up any error in the variance components.
 */
function scaleOf(
  { animal, traits }: Records,
  { trait, plan, effects, predictionVariance }: TraitFit,
  { rows, predictions, errors }: HeldOut,
  { weight, scale }: AdjustedTrait,
): GeneticScale | undefined {
  const { residual, weight: given } = traits[trait];
  const typical = given ? typicalWeight(residual, given) : 1;
  const root = weight.map((w) => 1 / Math.sqrt(typical / w + predictionVariance));
  const x = predictions.map((prediction, row) => prediction * root[row]);
  const logSd = scale.map((g) => Math.log(g) / TRIAL_EXPONENT);
  const information = rows.reduce((sum, row) => sum + x[row] ** 2, 0);
  const centre = rows.reduce((sum, row) => sum + x[row] ** 2 * logSd[row], 0) / information;
  const contrast = againstOwnRecords(
    logSd.map((own) => own - centre),
    animal,
  );
  const regression = regress(rows, (row) => errors[row] * root[row], [
    (row) => x[row],
    (row) => x[row] * contrast[row],
  ]);
  if (regression === undefined || !(1 + regression.slopes[0] > LEAST_SLOPE)) return undefined;
  const slope = 1 + regression.slopes[0];
  const step = regression.contrast([0, 1 / slope]);
  const found = { ...step, estimate: TRIAL_EXPONENT + step.estimate };
  const withinLimits = Math.min(1, Math.max(0, found.estimate));
  if (plan.geneticScale === "estimate") return { exponent: withinLimits, ...found, byLevel: [] };

  // One exponent cannot say that a level is noisy and tells little of the animal, as the first weeks of lactation do,
  // while another is variable because the animal shows strongly in it. What the regression leaves in each level can.
  const scores = regression.residuals.map((left, i) => left * x[rows[i]]);
  // Unlike the variances of `regress`, this one is not doubled: two relatives' records mostly lie in different levels.
  const dispersion = sumOfSquares(scores) / information;
  const byLevel = effects.flatMap(({ cause }): CauseEffects[] => {
    const { codes, counts } = cause;
    if (counts.length > MOST_SCALED_LEVELS || plan.geneticScaleBy?.includes(cause.name) === false) return [];
    const [sums, squares] = [new Float64Array(counts.length), new Float64Array(counts.length)];
    rows.forEach((row, i) => {
      if (codes[row] === MISSING) return;
      sums[codes[row]] += scores[i];
      squares[codes[row]] += x[row] ** 2;
    });
    const { values, standardErrors } = cause.shrink({
      values: sums.map((sum, level) => sum / squares[level] / slope || 0),
      precisions: squares.map((sum) => (sum * slope ** 2) / dispersion),
    });
    return values.some((value) => value !== 0)
      ? [{ cause, ratios: values.map(Math.exp), standardErrors }]
      : [];
  });
  const share = evidenceShare((found.estimate / found.standardError) ** 2, 1);
  return { exponent: plan.geneticScale ?? withinLimits * share, ...found, byLevel };
}

/**
 * An animal's other records predict it equally well under any exponent, if they have the same variance. So only a record's
 * difference from them is evidence. n other records are taken to supply n / (n + 1) of its prediction.
 */
function againstOwnRecords(values: Float64Array, { codes, labels }: Factor): Float64Array {
  const [sums, counts] = [new Float64Array(labels.size), new Int32Array(labels.size)];
  values.forEach((value, row) => {
    if (Number.isNaN(value)) return;
    sums[codes[row]] += value;
    counts[codes[row]]++;
  });
  return values.map((value, row) => value - (sums[codes[row]] - value) / counts[codes[row]]);
}
