import type { Weighing, TraitErrors, TraitFit } from "./trait-fit.js";
import type { ObservedTrait } from "./observe.js";
import { relativeVariances } from "./weights.js";
import type { PredictionErrors } from "../../blup/equations/leverages.js";
import { total } from "../../base/algebra/dense.js";
import { MISSING, type Factor } from "../../base/columns/labels.js";
import { MOST_PREDICTION_VARIANCE } from "../constants.js";
import { retainedShare } from "../../screening/series/series.js";
import type { SolverResiduals } from "../../base/columns/residuals.js";
import { givenWeights } from "../../base/columns/records.js";

// The errors that a round fits its factors to, in the notation of docs/estimator.md. Variances are in units of R0.
//
//   ê       the solver's residual under the weight w            w₀, w̄   the given weight, and its harmonic mean
//   d       the error of predicting the record from all others  v, g    its relative residual variance and genetic SD
//   P, G    the variances of predicting its random effects      q       the variance of z = d / √Var(d) under the
//           and its group, and P̄ the mean of P over records             tails, given its size (7)
//
// With adjusted phenotypes the solver sees y / g, whose residual variance is u = v / g².

/** The first round's errors: the residuals of the analyst's evaluation, with P unknown and taken as 0. */
export function givenErrors(weighing: Weighing, trait: number, observe: () => ObservedTrait): TraitErrors {
  const { residual } = weighing.herds.source.traits[trait];
  return {
    predictionVariance: 0,
    // ê / √q. Only tails need `observe`, which frees a group's residuals of the pull of a gross error.
    residuals: ({ tails }) =>
      tails ? observe().residuals.map((e, row) => e / Math.sqrt(tails.inflation[row])) : residual,
    // z² = ê² / v. A record without a herd or a date is in no series, but may still be a slip, so it has v = 1.
    standardised(fit) {
      const { errors } = observe();
      const all = weighing.records.traits[trait].residual;
      const squares = relativeVariances(weighing, fit).map((v, row) =>
        Number.isNaN(fit.process?.variance[row]) ? all[row] ** 2 || NaN : errors[row] ** 2 / v,
      );
      return { squares };
    },
  };
}

/** A later round's errors: d of (3), from the model solved under the weights of `solvedWith` and its g, `geneticSd`. */
export function predictionErrors(
  weighing: Weighing,
  solvedWith: TraitFit,
  { errors: d, ofRandom, ofGroup }: PredictionErrors,
  geneticSd?: Float64Array,
): TraitErrors {
  const { source, method } = weighing.herds;
  const { residual, group } = source.traits[solvedWith.trait];
  const given = weighing.records.traits[solvedWith.trait].weight;
  // Multiplying variances by w̄ frees them of the unit of the given weights.
  const typical = given ? typicalWeight(residual, given) : 1;
  const recorded = ofRandom.filter((_, row) => !Number.isNaN(d[row]));
  const meanP = (typical * total(recorded)) / recorded.length || 0;
  const g = (row: number): number => geneticSd?.[row] ?? 1;
  const groupSize = (row: number): number =>
    method.useGroups && group && group.codes[row] !== MISSING ? group.sizes[group.codes[row]] : 0;

  return {
    predictionVariance: Math.min(MOST_PREDICTION_VARIANCE, meanP),
    // (3a): d g √((1 - 1/n) (u + P̄) / (q Var(d))), whose variance is (1 - 1/n) (v + P̄ g²) for every record.
    residuals(fit) {
      const v = relativeVariances(weighing, solvedWith);
      return residual.map((e, row) => {
        if (Number.isNaN(e)) return NaN;
        const u = (v[row] || 1) / g(row) ** 2;
        const variance = varianceOfError(
          u,
          given ? given[row] / typical : 1,
          typical * (ofRandom[row] + ofGroup[row]),
        );
        const q = fit.tails?.inflation[row] ?? 1;
        return (
          d[row] * g(row) * Math.sqrt((retainedShare(groupSize(row)) * (u + meanP)) / (variance * q)) || 0
        );
      });
    },
    // For (7): z² = d² / Var(d) and r = (u / w₀) / Var(d), with Var(d) = u / w₀ + P + G.
    standardised(fit) {
      const v = relativeVariances(weighing, fit);
      const [squares, residualShares] = [new Float64Array(d.length), new Float64Array(d.length)];
      for (let row = 0; row < d.length; row++) {
        const own = (v[row] || 1) / g(row) ** 2 / (given?.[row] ?? 1);
        const variance = own + ofRandom[row] + ofGroup[row];
        squares[row] = d[row] ** 2 / variance;
        residualShares[row] = own / variance;
      }
      return { squares, residualShares };
    },
  };
}

/** The same from the analyst's weighted evaluation. d does not depend on a record's weight, so it serves every round. */
export function errorsAsGiven(
  weighing: Weighing,
  fit: TraitFit,
  geneticSd?: Float64Array,
): TraitErrors | undefined {
  const known = weighing.records.traits[fit.trait].predictionErrors;
  if (known === undefined) return undefined;
  const errors = known.errors.map((d, row) => d / (geneticSd?.[row] ?? 1));
  return predictionErrors(weighing, fit, { ...known, errors }, geneticSd);
}

/**
 * Var(d) = u / w + K of (3), for w = w₀ / w̄ and K = w̄ (P + G). Above w = 1, d is mostly K and says little of u, so that
 * each round would build on the noise of the last. There (3b) allows for the weight as it acts at u = 1.
 */
function varianceOfError(u: number, w: number, k: number): number {
  return w > 1 ? ((u + k) * (1 / w + k)) / (1 + k) : u / w + k;
}

/** w̄: the weight of a record whose residual variance is the mean of all. */
export function typicalWeight(residual: Float64Array, weight: Float64Array): number {
  const known = weight.filter((_, row) => !Number.isNaN(residual[row]));
  return known.length / known.reduce((sum, w) => sum + 1 / w, 0) || 1;
}

/** w̄ P at a heritability of a quarter, for when the weights differ too little to show it. */
export const USUAL_PREDICTION_VARIANCE = 0.25;
const HIGHEST_PREDICTION_VARIANCE = 3;

/**
 * d from a solver that reports no leverages. By (3), the first residuals ê₀ under w₀ and the latest ê₁ under w₁ give one d:
 *
 *     ê₀ (1 + w₀ (P + G₀)) = ê₁ (1 + w₁ (P + G₁))
 *
 * (3c) sums these equations, each times s = sign(ê₀) (w₀ - w₁) min(1, w₁ / w₀), and solves for one P. The sign keeps them
 * from cancelling, and the last factor keeps a wild record, whose w₁ is tiny, from deciding.
 */
export function withoutLeverages(
  { records, firstResiduals }: Pick<Weighing, "records" | "firstResiduals">,
  trait: number,
  residual: SolverResiduals,
  weight: Float64Array,
  geneticSd?: Float64Array,
): PredictionErrors {
  const columns = records.traits[trait];
  const given = givenWeights(records, trait);
  const typical = typicalWeight(columns.residual, given);
  const usual = USUAL_PREDICTION_VARIANCE / typical;
  const [before, ofGroup] = [given, weight].map((weights) => groupVariances(columns.group, weights, usual));
  let [above, below] = [0, 0];
  for (let row = 0; row < records.count; row++) {
    const [w0, w1] = [given[row], weight[row]];
    const [e0, e1] = [firstResiduals[trait][row], residual[row] * (geneticSd?.[row] ?? 1)];
    const s = Math.sign(e0) * (w0 - w1) * Math.min(1, w1 / w0);
    const gap = s * (e1 * (1 + w1 * ofGroup[row]) - e0 * (1 + w0 * before[row]));
    if (!Number.isFinite(gap)) continue;
    above += gap;
    below += s * (w0 * e0 - w1 * e1);
  }
  const p = below > 0 ? Math.min(HIGHEST_PREDICTION_VARIANCE / typical, Math.max(0, above / below)) : usual;
  return {
    errors: residual.map((e, row) =>
      ofGroup[row] < Infinity ? e * (1 + weight[row] * (p + ofGroup[row])) : NaN,
    ),
    ofRandom: new Float64Array(records.count).fill(p),
    ofGroup,
  };
}

/** G = 1 / Σ 1 / (1/w + P), over the other records of the group. */
function groupVariances(group: Factor | undefined, weights: Float64Array, p: number): Float64Array {
  if (group === undefined) return new Float64Array(weights.length);
  const { codes, labels } = group;
  const information = weights.map((w) => 1 / (1 / w + p) || 0);
  const totals = new Float64Array(labels.size);
  codes.forEach((code, row) => code !== MISSING && (totals[code] += information[row]));
  return information.map((own, row) => (codes[row] === MISSING ? 0 : 1 / (totals[codes[row]] - own)));
}
