import { MISSING } from "../base/columns/labels.js";
import { givenWeights } from "../base/columns/records.js";
import type { PredictionErrors } from "../blup/equations/leverages.js";
import { MOST_PREDICTION_VARIANCE } from "./constants.js";
import type { TraitErrors, TraitFit, Weighing } from "./factor.js";
import type { ObservedTrait } from "./observe.js";
import { retainedShare } from "./series/series.js";
import { relativeVariances } from "./weights.js";

/** The residuals of the analyst's evaluation. `observe` gives them as the series see them; only tails need that. */
export function givenErrors(weighing: Weighing, trait: number, observe: () => ObservedTrait): TraitErrors {
  const { residual } = weighing.herds.source.traits[trait];
  return {
    predictionVariance: 0,
    residuals: ({ tails }) =>
      tails ? observe().residuals.map((e, row) => e / Math.sqrt(tails.inflation[row])) : residual,
    standardised(fit) {
      const { errors } = observe();
      const all = weighing.records.traits[trait].residual;
      // A record without a herd or a date is in no series, but may still be a slip.
      const squares = relativeVariances(weighing, fit).map((v, row) =>
        Number.isNaN(fit.process?.variance[row]) ? all[row] ** 2 || NaN : errors[row] ** 2 / v,
      );
      return { squares };
    },
  };
}

/**
 * The errors of predicting each record from all others (3), which do not depend on the record's own weight. They are
 * those of adjusted phenotypes if `geneticSd` is given. `solvedWith` is the fit whose weights the model was solved with.
 */
export function predictionErrors(
  weighing: Weighing,
  solvedWith: TraitFit,
  { errors, ofRandom, ofGroup }: PredictionErrors,
  geneticSd?: Float64Array,
): TraitErrors {
  const { trait } = solvedWith;
  const { source, method } = weighing.herds;
  const { residual, group } = source.traits[trait];
  const given = weighing.records.traits[trait].weight;
  // Variances are relative to that of a record with this weight, so that the unit of the given weights does not matter.
  const typical = given ? typicalWeight(residual, given) : 1;
  const relativeWeight = (row: number): number => (given ? given[row] / typical : 1);
  let [sum, count] = [0, 0];
  for (let row = 0; row < errors.length; row++) {
    if (Number.isNaN(errors[row])) continue;
    sum += ofRandom[row];
    count++;
  }
  const usual = (typical * sum) / count || 0;
  const ownVariance = (relative: Float64Array, row: number): number =>
    (relative[row] || 1) / (geneticSd?.[row] ?? 1) ** 2;
  return {
    predictionVariance: Math.min(MOST_PREDICTION_VARIANCE, usual),
    // Each gets the variance of a record with the usual P and the typical given weight, less the share that its group takes.
    residuals(fit) {
      const relative = relativeVariances(weighing, solvedWith);
      return residual.map((e, row) => {
        if (Number.isNaN(e)) return NaN;
        const own = ownVariance(relative, row);
        const size =
          method.useGroups && group && group.codes[row] !== MISSING ? group.sizes[group.codes[row]] : 0;
        const w = relativeWeight(row);
        const ofFit = typical * (ofRandom[row] + ofGroup[row]);
        // The error of a heavy record says little of its residual variance. Its weight is allowed for at the mean
        // variance, since at its own each round would build on the noise of the last.
        const ofErrors = w > 1 ? ((own + ofFit) * (1 / w + ofFit)) / (1 + ofFit) : own / w + ofFit;
        const actual = ofErrors * (fit.tails?.inflation[row] ?? 1);
        return (
          errors[row] * (geneticSd?.[row] ?? 1) * Math.sqrt((retainedShare(size) * (own + usual)) / actual) ||
          0
        );
      });
    },
    standardised(fit) {
      const relative = relativeVariances(weighing, fit);
      const [squares, residualShares] = [new Float64Array(errors.length), new Float64Array(errors.length)];
      for (let row = 0; row < errors.length; row++) {
        const own = ownVariance(relative, row) / (given?.[row] ?? 1);
        const total = own + ofRandom[row] + ofGroup[row];
        squares[row] = errors[row] ** 2 / total;
        residualShares[row] = own / total;
      }
      return { squares, residualShares };
    },
  };
}

/** The weight of a record whose residual variance is the mean of all: the harmonic mean. */
function typicalWeight(residual: Float64Array, weight: Float64Array): number {
  const known = weight.filter((_, row) => !Number.isNaN(residual[row]));
  return known.length / known.reduce((sum, w) => sum + 1 / w, 0) || 1;
}

/** What a heritability of a quarter gives, for when the weights differ too little to show P. */
const USUAL_PREDICTION_VARIANCE = 0.25;
const HIGHEST_PREDICTION_VARIANCE = 3;

/**
 * Errors of prediction from an evaluation that reports no leverages. By (3), residual × (1 + weight × (P + G)) is about
 * the same under any weights. G, for the contemporary group, follows from the weights. So the first residuals and those
 * under `weight` give one P for all records.
 */
export function withoutLeverages(
  { records, firstResiduals }: Weighing,
  trait: number,
  residual: Float64Array,
  weight: Float64Array,
  geneticSd?: Float64Array,
): PredictionErrors {
  const columns = records.traits[trait];
  const given = givenWeights(records, trait);
  const typical = typicalWeight(columns.residual, given);
  const [usual, highest] = [USUAL_PREDICTION_VARIANCE / typical, HIGHEST_PREDICTION_VARIANCE / typical];
  const groupVariances = (weights: Float64Array): Float64Array => {
    if (columns.group === undefined) return new Float64Array(records.count);
    const { codes, labels } = columns.group;
    const information = weights.map((w) => 1 / (1 / w + usual) || 0);
    const totals = new Float64Array(labels.size);
    codes.forEach((code, row) => code !== MISSING && (totals[code] += information[row]));
    return information.map((own, row) => (codes[row] === MISSING ? 0 : 1 / (totals[codes[row]] - own)));
  };
  const [before, ofGroup] = [groupVariances(given), groupVariances(weight)];
  let [above, below] = [0, 0];
  for (let row = 0; row < records.count; row++) {
    const [w0, w1] = [given[row], weight[row]];
    const [e0, e1] = [firstResiduals[trait][row], residual[row] * (geneticSd?.[row] ?? 1)];
    // Each record's equation is summed with its sign and the change in its weight, so that no wild one dominates.
    const say = Math.sign(e0) * (w0 - w1) * Math.min(1, w1 / w0);
    const gap = say * (e1 * (1 + w1 * ofGroup[row]) - e0 * (1 + w0 * before[row]));
    if (!Number.isFinite(gap)) continue;
    above += gap;
    below += say * (w0 * e0 - w1 * e1);
  }
  const p = below > 0 ? Math.min(highest, Math.max(0, above / below)) : usual;
  return {
    errors: residual.map((e, row) =>
      ofGroup[row] < Infinity ? e * (1 + weight[row] * (p + ofGroup[row])) : NaN,
    ),
    ofRandom: new Float64Array(records.count).fill(p),
    ofGroup,
  };
}
