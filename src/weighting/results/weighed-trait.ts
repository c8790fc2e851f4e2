import { power } from "../../base/algebra/power.js";
import { total } from "../../base/algebra/dense.js";
import { isRecorded, type Records } from "../../base/columns/records.js";
import { sharedArray } from "../../base/columns/shared.js";
import type { TraitChoice } from "../../base/settings/settings.js";
import type { CauseEffects } from "../causes/effects.js";
import type { KeptEstimates } from "../round/plan.js";
import type {
  Estimate,
  GeneticScale,
  TraitFit,
  Weighing,
  RoundLog,
  SettledTrait,
} from "../round/trait-fit.js";
import type { PredictiveScore } from "../../screening/variances/comparison.js";
import { varianceChosen } from "../factors/herd-process.js";
import type { FittedSeries } from "../../screening/variances/process-fits.js";
import { meanOverHerds, type RecordVariances } from "../round/scaling.js";
import type { Outlier } from "../../screening/herds/findings.js";
import type { HerdOrder } from "../../screening/series/source.js";
import type { Misfit } from "../../screening/herds/suitability.js";
import type { Tails } from "../tails/error-distribution.js";
import { FAR_OUT, farOutSires, type FarOutSire } from "../factors/inheritance.js";
import {
  lastingWeights,
  residualPart,
  varianceOfCauses,
  weightsOf,
  type FitWeights,
} from "../round/weights.js";
import type { DetrendedResiduals } from "../../base/columns/residuals.js";
import { withKeptCurves, estimatesToKeep } from "../round/kept-estimates.js";
import { BASELINE } from "../../screening/variances/models.js";
import type { Alert } from "../../screening/alerts/alert.js";

/** By record, in input order; NaN outside any series. */
export interface PlottedColumns {
  /** The residual as it was tested: without its trend, and cleared of known causes of variance. */
  readonly detrended: DetrendedResiduals;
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

/** The factors of a weight, in the order in which tables show them. */
export const WEIGHT_PARTS = ["given", "herd", "causes", "tail", "alert"] as const;
export type WeightPart = (typeof WEIGHT_PARTS)[number];
/** By record. Their product is the weight. */
export type WeightParts = Readonly<Record<WeightPart, Float64Array>>;

export interface WeighedTrait extends FitWeights {
  /** The method that was used, whether it was given or chosen. */
  readonly choice: TraitChoice;
  readonly effects: readonly VarianceEffect[];
  /** Under heavy tails. `factors` are what they multiplied each record's weight by. */
  readonly tails?: Tails & { readonly factors: Float64Array };
  /** `byLevel` names the causes whose levels have genetic standard deviations of their own. */
  readonly geneticScale: Omit<GeneticScale, "byLevel"> & { readonly byLevel: readonly string[] };
  /** Of the models of the process, on residuals cleared of known causes. Empty when there are too few records for one. */
  readonly comparison: readonly PredictiveScore[];
  /** How far far-out records are inherited, if that was tested. `applied` is how far the weights were drawn back. */
  readonly inheritance?: Estimate & {
    readonly applied: number;
    /** The records that lie over three standard deviations from their contemporaries. */
    readonly farOut: Int32Array;
    /** The sires with strikingly many far-out progeny. Empty without a pedigree. */
    readonly sires: readonly FarOutSire[];
  };
  /** For a skewed trait: what its breeding values must be multiplied by, to predict differences of the right size. */
  readonly scaleFactor?: Estimate;
  readonly misfit?: Misfit;
  /** What the weights are multiplied by for reliabilities (11). */
  readonly information: number;
  readonly log: readonly RoundLog[];
  readonly estimates: KeptEstimates;
  readonly parts: () => WeightParts;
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
  /** The most serious first. */
  readonly alerts: readonly Alert[];
}

/** Every level of every trait's causes. */
export function levelEffects(
  records: Records,
  traits: readonly WeighedTrait[],
): (LevelEffect & { trait: string; effect: string })[] {
  return traits.flatMap(({ effects }, j) =>
    effects.flatMap(({ name, levels }) =>
      levels.map((level) => ({ trait: records.traits[j].name, effect: name, ...level })),
    ),
  );
}

interface Extras extends Pick<WeighedTrait, "comparison" | "scaleFactor"> {
  /** The residuals to plot, and their mean square. */
  readonly detrended?: Float64Array;
  readonly plottedMean: number;
}

/** Turns a trait's last fit into weights, and gathers what a run reports. */
export function weighedTrait(
  weighing: Weighing,
  { fit, log, inheritance }: SettledTrait,
  { detrended, plottedMean, ...extras }: Extras,
): WeighedTrait {
  const { effects, tails, geneticScale, inherited, plan } = fit;
  const weights = weightsOf(weighing, fit, detrended === undefined);
  const namesOf = (kind: VarianceEffect["kind"]): string[] =>
    effects.filter(({ cause }) => cause.kind === kind).map(({ cause }) => cause.name);
  const byLevel = geneticScale.byLevel.map(({ cause }) => cause.name);
  const { degreesOfFreedom = Infinity, grossErrorShare = 0, strength = 0 } = tails ?? {};
  const rounds =
    plan.kind === "weighted" ? (plan.rounds ?? 1) : 1 + log.filter(({ solved }) => solved).length;
  const information = tails && strength > 0 ? power(tails.information(), strength * (1 - inherited)) : 1;
  return {
    ...weights,
    ...extras,
    choice: {
      variance: varianceChosen(fit),
      varianceBy: namesOf("class"),
      varianceCovariates: namesOf("covariate"),
      tails: strength > 0 ? "heavy" : "normal",
      geneticScale: geneticScale.exponent,
      rounds,
      ...(byLevel.length > 0 && { geneticScaleBy: byLevel }),
    },
    effects: effects.map((one) => describeEffect(one, fit)),
    tails:
      strength > 0 && weights.tailFactors
        ? { degreesOfFreedom, grossErrorShare, factors: weights.tailFactors }
        : undefined,
    geneticScale: { ...geneticScale, byLevel },
    inheritance: inheritance && {
      estimate: inheritance.estimate,
      standardError: inheritance.standardError,
      applied: inheritance.applied,
      farOut: weighing.herds.source.order.rows.filter(
        (row) => Math.abs(inheritance.standardised[row]) > FAR_OUT,
      ),
      sires: weighing.sires ? farOutSires(weighing.records, weighing.sires(), inheritance) : [],
    },
    misfit: plan.misfit,
    information,
    log,
    estimates: {
      ...withKeptCurves(estimatesToKeep(weighing, fit), plan.kept),
      rounds,
      reliabilityFactor: information,
    },
    parts: () => partsOf(weighing, fit, weights),
    plotted: detrended && plottedColumns(detrended, fit, log.length > 1 ? plottedMean : NaN),
  };
}

/** The causes get the part that they would have in a herd of average variance, and the herd gets the rest. */
function partsOf(
  { records }: Weighing,
  fit: TraitFit,
  { weight, tailFactors, alertFactors }: FitWeights,
): WeightParts {
  const { effects, inherited } = fit;
  const columns = records.traits[fit.trait];
  const columnOf = (valueOf: (row: number) => number): Float64Array => {
    const column = sharedArray(Float64Array, records.count);
    for (let row = 0; row < column.length; row++) column[row] = isRecorded(columns, row) ? valueOf(row) : NaN;
    return column;
  };
  // Most parts are 1 throughout, and on millions of records they must not each take a column's memory.
  const ones = columnOf(() => 1);
  const [given, tail, alert] = [columns.weight, tailFactors, alertFactors].map((factors) =>
    factors ? columnOf((row) => factors[row]) : ones,
  );
  const rest = (row: number): number => weight[row] / given[row] / tail[row] / alert[row];
  const [lasting, hasProcess] = [lastingWeights(fit), varianceChosen(fit) !== BASELINE];
  const ofCauses = (row: number): number =>
    hasProcess && rest(row) > 0
      ? power(varianceOfCauses(fit, effects, row), inherited - 1) * lasting(row)
      : rest(row);
  const causes = effects.length === 0 ? ones : columnOf(ofCauses);
  return { given, herd: columnOf((row) => rest(row) / causes[row]), causes, tail, alert };
}

/** A later round saw errors in other units than the plotted residuals, so its process is put on their `mean`. */
function plottedColumns(detrended: Float64Array, fit: TraitFit, mean: number): PlottedColumns {
  const process = fit.process as RecordVariances;
  const factor = mean / meanOverHerds(fit.series, process.means) || 1;
  const variance = factor === 1 ? process.variance : process.variance.map((value) => value * factor);
  for (let row = 0; row < variance.length; row++) if (Number.isNaN(variance[row])) detrended[row] = NaN;
  return { detrended, variance };
}

/** From the second round on, effects were fitted to errors of prediction, and the residual's part is taken out of them. */
function describeEffect(
  { cause, ratios, standardErrors }: CauseEffects,
  { predictionVariance, geneticScale, tails }: TraitFit,
): VarianceEffect {
  // Errors that are freed of their tails look normal, but a t error tells only ν / (ν + 3) as much of its variance.
  const widening = tails ? power(1 + 3 / tails.degreesOfFreedom, tails.strength / 2) : 1;
  const geneticSd = geneticScale.byLevel.find((other) => other.cause === cause)?.ratios;
  const residualOf = (ratio: number, level: number): number =>
    residualPart(
      ratio * (1 + predictionVariance),
      predictionVariance * (geneticSd?.[level] ?? 1) ** 2,
      geneticScale.exponent,
    );
  const { counts } = cause;
  const mean =
    ratios.reduce((sum, ratio, level) => sum + counts[level] * residualOf(ratio, level), 0) / total(counts);
  const levels = cause.listLevels().map(({ level, label }) => {
    const ratio = residualOf(ratios[level], level) / mean;
    const ratioSe = residualOf(ratios[level] + widening * standardErrors[level], level) / mean - ratio;
    return { level: label, n: counts[level], ratio, ratioSe, geneticSdRatio: geneticSd?.[level] ?? 1 };
  });
  return { name: cause.name, kind: cause.kind, levels };
}
