import type { Records } from "../base/columns/records.js";
import { resized } from "../base/columns/shared.js";
import type { ScreenedSeries } from "./screening/screener.js";
import type { HerdOrder } from "./series/source.js";
import type { Method, TraitMethod } from "../base/settings/settings.js";
import { factorOfCauses, type CauseEffects } from "./causes/effects.js";
import { residualPart } from "./residual-part.js";
import type { FittedTails } from "./tails/fit-tails.js";
import { adjustTrait, deviationsFromFixedEffects, type AdjustedTrait } from "./genetic-scale/adjusted.js";
import {
  meanOverHerds,
  scaleTrait,
  withHerdMeans,
  type RecordVariances,
  type TraitWeights,
} from "./scaling.js";
import type { TraitPlan } from "./trait-plan.js";

/** How a trait's genetic standard deviation differs between records: v^(exponent/2), times the factor of each level. */
export interface GeneticScale {
  readonly exponent: number;
  /** What the data gave, before it was kept within 0 and 1 or drawn towards a safe value. */
  readonly estimate?: number;
  readonly standardError?: number;
  /** For causes whose levels differ in genetic standard deviation by more than the exponent accounts for. */
  readonly byLevel: readonly CauseEffects[];
}

/** What is known of one trait's variances so far. */
export interface TraitFit {
  readonly plan: TraitPlan;
  readonly choice: Pick<TraitMethod, "variance" | "tails" | "rounds">;
  readonly series: readonly ScreenedSeries[];
  readonly effects: readonly CauseEffects[];
  readonly process: RecordVariances;
  /**
   * The variance of the animals' own merit in the errors that the causes and the process were fitted to, over the
   * residual variance. It is known only from the second round on, and taken as 0 before.
   */
  readonly unknownMerit: number;
  readonly tails?: FittedTails & { readonly factors: Float64Array };
  readonly geneticScale: GeneticScale;
}

/** The records that fits belong to. */
export interface FittedRecords {
  readonly records: Records;
  readonly order: HerdOrder;
  readonly scale: Method["scale"];
}

/** Each record's residual variance over the mean of the trait, within no limits; NaN outside the series. */
export function relativeVariances({ order }: FittedRecords, fit: TraitFit): Float64Array {
  const { effects, unknownMerit, geneticScale, series } = fit;
  const variance = resized(fit.process.variance, fit.process.variance.length);
  const divideByMean = (mean: number): void => {
    const unit = meanOverHerds(series, withHerdMeans(variance, order).means) / mean;
    for (let row = 0; row < variance.length; row++) variance[row] /= unit;
  };
  if (effects.length > 0)
    for (let row = 0; row < variance.length; row++) variance[row] *= factorOfCauses(effects, row);
  if (unknownMerit > 0) {
    divideByMean(1 + unknownMerit);
    for (let row = 0; row < variance.length; row++) {
      const unknown = unknownMerit * factorOfCauses(geneticScale.byLevel, row) ** 2;
      variance[row] = residualPart(variance[row], unknown, geneticScale.exponent);
    }
  }
  divideByMean(1);
  return variance;
}

export interface FitWeights extends TraitWeights {
  /** Present when the genetic standard deviation differs between records. */
  readonly adjusted?: AdjustedTrait;
}

/**
 * A record's weight is 1/v, times its tail factor. That factor is no part of the genetic scale. With `isLastUse`, the
 * weights may overwrite the fit's variances.
 */
export function weightsOf(
  fitted: FittedRecords,
  trait: number,
  fit: TraitFit,
  isLastUse = false,
): FitWeights {
  const { records, order, scale } = fitted;
  const onlyProcess = fit.effects.length === 0 && fit.unknownMerit === 0;
  const variances = onlyProcess ? fit.process : withHerdMeans(relativeVariances(fitted, fit), order);
  const spare = isLastUse || !onlyProcess ? variances.variance : undefined;
  const { weight, ...held } = scaleTrait(records, trait, fit.series, variances, scale, spare);

  const { exponent, byLevel } = fit.geneticScale;
  const geneticSd =
    exponent > 0 || byLevel.length > 0
      ? weight.map((w, row) => w ** (-exponent / 2) * factorOfCauses(byLevel, row))
      : undefined;
  fit.tails?.factors.forEach((factor, row) => (weight[row] *= factor));
  if (geneticSd === undefined) return { weight, ...held };
  const deviations = deviationsFromFixedEffects(records, trait, fit.plan.fixedEffects, weight);
  return {
    weight,
    ...held,
    adjusted: adjustTrait(records.traits[trait].phenotype as Float64Array, deviations, weight, geneticSd),
  };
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
