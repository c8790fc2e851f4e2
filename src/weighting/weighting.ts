import type { Feedback } from "../base/messages/feedback.js";
import { total } from "../base/algebra/dense.js";
import type { Outlier } from "./screening/findings.js";
import type { HerdOrder } from "./series/source.js";
import type { TraitMethod } from "../base/settings/settings.js";
import type { CauseEffects } from "./causes/effects.js";
import type { PredictiveScore } from "./process/comparison.js";
import type { FittedSeries } from "./process/process-fits.js";
import { residualPart } from "./residual-part.js";
import type { Tails } from "./tails/error-distribution.js";
import { meanOverHerds } from "./scaling.js";
import { warnOfHeldWeights } from "./warnings.js";
import type { FirstRound } from "./first-round.js";
import { weightsOf, type FitWeights, type GeneticScale, type TraitFit } from "./trait-fit.js";

/** By record, in input order; NaN outside any series. */
export interface PlottedColumns {
  /** The residual as it was tested: without its trend, and cleared of known causes of variance. */
  readonly detrended: Float64Array;
  /** The variance of the herd's process, in the units of `detrended`. */
  readonly variance: Float64Array;
}

/** A row of variance-effects.csv. */
export interface LevelEffect {
  /** The label of a class's level, or a value of a covariate. */
  readonly level: string | number;
  readonly n: number;
  /** The residual variance there, relative to the trait's mean. */
  readonly ratio: number;
  readonly ratioSe: number;
  /** The genetic standard deviation there, relative to what the genetic scale alone gives. */
  readonly geneticSdRatio: number;
}

export interface VarianceEffect {
  readonly name: string;
  readonly kind: "class" | "covariate";
  readonly levels: readonly LevelEffect[];
}

export interface WeighedTrait extends FitWeights {
  /** The method that was used, whether it was given or chosen. */
  readonly choice: Omit<TraitMethod, "geneticScale">;
  readonly effects: readonly VarianceEffect[];
  /** Under heavy tails. `factors` are what they multiplied each record's weight by. */
  readonly tails?: Tails & { readonly factors: Float64Array };
  /** `byLevel` names the causes whose levels have genetic standard deviations of their own. */
  readonly geneticScale: Omit<GeneticScale, "byLevel"> & { readonly byLevel: readonly string[] };
  /** Of the models of the process, on residuals cleared of known causes. Empty when there are too few records for one. */
  readonly comparison: readonly PredictiveScore[];
  /** Absent when no report is wanted. */
  readonly plotted?: PlottedColumns;
}

export interface Weighting {
  readonly order: HerdOrder;
  /** By herd in natural order, then by trait. */
  readonly series: readonly FittedSeries[];
  readonly traits: readonly WeighedTrait[];
  /** In input order. */
  readonly outliers: readonly Outlier[];
}

/** Turns the last fits into weights, and gathers what a run reports. */
export function weightingOf(first: FirstRound, fits: readonly TraitFit[], feedback: Feedback): Weighting {
  const { fitted, herdFits } = first;
  const { records, order } = fitted;
  const traits = fits.map((fit, trait) => {
    const { effects, tails, geneticScale } = fit;
    const { detrended } = herdFits.herds.columns[trait];
    const weights = weightsOf(fitted, trait, fit, detrended === undefined);
    warnOfHeldWeights(records, order.herds, trait, weights, feedback);
    const namesOf = (kind: VarianceEffect["kind"]): string[] =>
      effects.filter(({ cause }) => cause.kind === kind).map(({ cause }) => cause.name);
    return {
      ...weights,
      choice: { ...fit.choice, varianceBy: namesOf("class"), varianceCovariates: namesOf("covariate") },
      effects: effects.map((one) => describeEffect(one, fit)),
      tails: tails && {
        degreesOfFreedom: tails.degreesOfFreedom,
        grossErrorShare: tails.grossErrorShare,
        factors: tails.factors,
      },
      geneticScale: { ...geneticScale, byLevel: geneticScale.byLevel.map(({ cause }) => cause.name) },
      comparison: first.comparisons[trait],
      plotted: detrended && plottedColumns(detrended, fit, first.processMeans[trait]),
    };
  });
  const { series, outliers } = herdFits.screening;
  return { order, series, outliers, traits };
}

/** A later fit of the process saw errors in other units than the plotted residuals, so it is put on their mean. */
function plottedColumns(
  detrended: Float64Array,
  { process, series }: TraitFit,
  firstMean: number,
): PlottedColumns {
  const factor = firstMean / meanOverHerds(series, process.means) || 1;
  const variance = factor === 1 ? process.variance : process.variance.map((value) => value * factor);
  for (let row = 0; row < variance.length; row++) if (Number.isNaN(variance[row])) detrended[row] = NaN;
  return { detrended, variance };
}

/** From the second round on, effects were fitted to errors of prediction, and the residual's part is taken out of them. */
function describeEffect(
  { cause, ratios, standardErrors }: CauseEffects,
  { unknownMerit, geneticScale }: TraitFit,
): VarianceEffect {
  const geneticSd = geneticScale.byLevel.find((other) => other.cause === cause)?.ratios;
  const residualOf = (ratio: number, level: number): number =>
    residualPart(
      ratio * (1 + unknownMerit),
      unknownMerit * (geneticSd?.[level] ?? 1) ** 2,
      geneticScale.exponent,
    );
  const { counts } = cause;
  const mean =
    ratios.reduce((sum, ratio, level) => sum + counts[level] * residualOf(ratio, level), 0) / total(counts);
  const levels = cause.listLevels().map(({ level, label }) => {
    const ratio = residualOf(ratios[level], level) / mean;
    const ratioSe = residualOf(ratios[level] + standardErrors[level], level) / mean - ratio;
    return { level: label, n: counts[level], ratio, ratioSe, geneticSdRatio: geneticSd?.[level] ?? 1 };
  });
  return { name: cause.name, kind: cause.kind, levels };
}
