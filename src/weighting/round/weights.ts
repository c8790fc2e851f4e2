import { power } from "../../base/algebra/power.js";
import type { Records } from "../../base/columns/records.js";
import { resized } from "../../base/columns/shared.js";
import { factorOfCauses, type CauseEffects } from "../causes/effects.js";
import { BEYOND_GENES, LEAST_RESIDUAL_SHARE, LEAST_WEIGHT, LEAST_FOLLOWING } from "../constants.js";
import { HIGHEST_RELATIVE_VARIANCE, withinLimits } from "../../screening/variances/herd-level.js";
import type { TraitFit, Weighing } from "./trait-fit.js";
import { fixedEffectsRemover } from "../../blup/model/fixed-effects.js";
import { adjustTrait, type AdjustedTrait } from "./adjusted.js";
import {
  meanOverHerds,
  scaleTrait,
  withHerdMeans,
  type RecordVariances,
  type TraitWeights,
} from "./scaling.js";

/** Solves (4), total = v + P × v^exponent, for the residual's part v. */
export function residualPart(total: number, p: number, exponent: number): number {
  let v = total / (1 + p);
  const least = LEAST_RESIDUAL_SHARE * v;
  if (exponent === 0) return Math.max(least, total - p);
  // The left side is concave and rising, so Newton's method cannot fail to converge.
  for (let step = Infinity; Math.abs(step) > 1e-6 * v;) {
    const genetic = p * power(v, exponent);
    step = Math.max(least - v, (total - v - genetic) / (1 + (exponent * genetic) / v));
    v += step;
  }
  return v;
}

const variancesSoFar = new WeakMap<TraitFit, Float64Array>();

/** v of (2): each record's residual variance over the mean of the trait, within no limits; NaN outside the series. */
export function relativeVariances({ herds }: Weighing, fit: TraitFit): Float64Array {
  const known = variancesSoFar.get(fit);
  if (known) return known;
  const { effects, predictionVariance, geneticScale, series } = fit;
  const process = (fit.process as RecordVariances).variance;
  const variance = resized(process, process.length);
  const setMean = (mean: number): void => {
    const unit = meanOverHerds(series, withHerdMeans(variance, herds.source.order).means) / mean;
    for (let row = 0; row < variance.length; row++) variance[row] /= unit;
  };
  if (effects.length > 0)
    for (let row = 0; row < variance.length; row++) variance[row] *= factorOfCauses(effects, row);
  if (predictionVariance > 0) {
    setMean(1 + predictionVariance);
    for (let row = 0; row < variance.length; row++) {
      const p = predictionVariance * factorOfCauses(geneticScale.byLevel, row) ** 2;
      variance[row] = residualPart(variance[row], p, geneticScale.exponent);
    }
  }
  setMean(1);
  variancesSoFar.set(fit, variance);
  return variance;
}

export interface FitWeights extends TraitWeights {
  /** By record: the part of its weight that is due to tails. Absent if it is 1 for all. */
  readonly tailFactors?: Float64Array;
  /** Likewise, the part that is due to alerts. */
  readonly alertFactors?: Float64Array;
  /** Present when the genetic standard deviation differs between records. */
  readonly adjusted?: AdjustedTrait;
}

/** The weights of (2). With `isLastUse`, they may overwrite the fit's variances. */
export function weightsOf(weighing: Weighing, fit: TraitFit, isLastUse = false): FitWeights {
  const { records, herds } = weighing;
  const { trait, inherited, plan } = fit;
  const onlyProcess = fit.effects.length === 0 && fit.predictionVariance === 0;
  const variances = onlyProcess
    ? (fit.process as RecordVariances)
    : withHerdMeans(relativeVariances(weighing, fit), herds.source.order);
  const spare = isLastUse && plan.tails === "normal" ? variances.variance : undefined;
  const { weight, units, ...held } = scaleTrait(
    records,
    trait,
    fit.series,
    variances,
    herds.method.scale,
    spare,
  );
  if (inherited > 0) {
    const lasting = lastingWeights(fit);
    for (let row = 0; row < weight.length; row++)
      weight[row] = power(weight[row], 1 - inherited) * lasting(row);
  }

  const { exponent, byLevel } = fit.geneticScale;
  const geneticSd =
    exponent > 0 || byLevel.length > 0
      ? weight.map((w, row) => power(w, -exponent / 2) * power(factorOfCauses(byLevel, row), 1 - inherited))
      : undefined;
  const relative = (row: number): number => variances.variance[row] / units[records.herd.codes[row]];
  const tailFactors = plan.tails === "normal" ? undefined : tailFactorsOf(fit, records.count, relative);
  const alertFactors = alertFactorsOf(weighing, fit, (row) => weight[row] * (tailFactors?.[row] ?? 1));
  const { doubtful } = herds.source.traits[trait];
  if (doubtful) geneticSd?.forEach((_, row) => doubtful[row] && (geneticSd[row] = 1));
  for (const column of [tailFactors, alertFactors, records.traits[trait].weight])
    if (column) for (let row = 0; row < weight.length; row++) weight[row] *= column[row];
  if (geneticSd === undefined) return { weight, tailFactors, alertFactors, ...held };
  const phenotype = records.traits[trait].phenotype as Float64Array;
  const deviations = fixedEffectsRemover(
    records,
    records.traits[trait].group,
    plan.fixedEffects,
    weight,
  )(phenotype);
  return {
    weight,
    tailFactors,
    alertFactors,
    ...held,
    adjusted: adjustTrait(phenotype, deviations, weight, geneticSd),
  };
}

/** The v that some causes give a record in a herd of average variance. */
export function varianceOfCauses(
  { predictionVariance: p, geneticScale }: TraitFit,
  effects: readonly CauseEffects[],
  row: number,
): number {
  return residualPart(factorOfCauses(effects, row) * (1 + p), p, geneticScale.exponent);
}

/** c^-m of (8). A gene's families can pass for a noisy herd or group, but not for a sex or an age, so those keep their weights. */
export function lastingWeights(fit: TraitFit): (row: number) => number {
  const general = fit.effects.filter(({ cause }) => !cause.isLocal);
  if (general.length === 0 || fit.inherited === 0) return () => 1;
  return (row) => power(withinLimits(varianceOfCauses(fit, general, row)), -fit.inherited);
}

/**
 * a of (12). A record under an alert gets at most the weight 1 from the `others`, which allow for noise by themselves. Under `auto`, one that follows its animal
 * with the slope b carries b² of the information that its variance suggests.
 */
function alertFactorsOf(
  { alerts = [], records, herds: { method } }: Weighing,
  { trait, plan }: TraitFit,
  others: (row: number) => number,
): Float64Array | undefined {
  if (method.doubtfulRecords === "keep") return undefined;
  let factors: Float64Array | undefined;
  for (const { rows, following } of alerts.filter(
    (alert) => alert.trait === trait && alert.kind !== "noisy",
  )) {
    const share = method.automatic.length > 0 && !plan.misfit ? Math.max(LEAST_FOLLOWING, following) ** 2 : 1;
    for (const row of rows) {
      const factor = share / Math.max(1, others(row));
      if (factor < 1) (factors ??= new Float64Array(records.count).fill(1))[row] = factor;
    }
  }
  return factors;
}

/** Where tails may be heavy, a weight may fall below the limit on 1/v, so the tail factor makes up the rest. */
function tailFactorsOf(
  fit: TraitFit,
  count: number,
  relative: (row: number) => number,
): Float64Array | undefined {
  const { inherited } = fit;
  const factors = new Float64Array(count);
  let differs = false;
  for (let row = 0; row < count; row++) {
    const beyondLimit = Math.min(1, HIGHEST_RELATIVE_VARIANCE / relative(row)) || 1;
    const drawnBack = beyondLimit < 1 ? power(beyondLimit, 1 - inherited) : 1;
    const factor = Math.max(LEAST_WEIGHT, tailFactor(fit, row, inherited) * drawnBack);
    differs ||= factor !== 1;
    factors[row] = factor;
  }
  return differs ? factors : undefined;
}

/** m + (1 - m) f of (8), where m fades for a record too far out for any gene. */
export function tailFactor({ tails }: TraitFit, row: number, inherited: number): number {
  if (tails === undefined) return 1;
  const square = tails.squares[row];
  const m = square > BEYOND_GENES ** 2 ? inherited * power(BEYOND_GENES ** 2 / square, 4) : inherited;
  return m + (1 - m) * tails.factors[row];
}

/** The phenotypes and weights that a solver is to use together: the adjusted ones, for a trait that has them. */
export function solverInput(
  records: Records,
  traits: readonly FitWeights[],
): { readonly phenotypes: Float64Array[]; readonly weights: Float64Array[] } {
  return {
    phenotypes: traits.map(
      ({ adjusted }, j) => adjusted?.phenotype ?? (records.traits[j].phenotype as Float64Array),
    ),
    weights: traits.map(({ adjusted, weight }) => adjusted?.weight ?? weight),
  };
}

/** Every trait's adjusted columns, if any trait has them. The others then keep their phenotypes and weights. */
export function adjustedTraits(records: Records, traits: readonly FitWeights[]): AdjustedTrait[] | undefined {
  if (traits.every(({ adjusted }) => adjusted === undefined)) return undefined;
  const { phenotypes } = solverInput(records, traits);
  return traits.map(
    ({ adjusted, weight }, j) =>
      adjusted ?? { phenotype: phenotypes[j], weight, scale: weight.map((w) => (w > 0 ? 1 : NaN)) },
  );
}
