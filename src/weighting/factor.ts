import type { Factor as Column } from "../base/columns/labels.js";
import type { Records } from "../base/columns/records.js";
import type { Workers } from "../base/columns/workers.js";
import type { Feedback } from "../base/messages/feedback.js";
import type { Cause } from "./causes/cause.js";
import type { CauseEffects } from "./causes/effects.js";
import type { Estimates } from "./estimates.js";
import type { ObservedTrait } from "./observe.js";
import type { TraitPlan } from "./plan.js";
import type { FittedHerds } from "./process/trait-variances.js";
import type { Smoothing } from "./process/variance-model.js";
import type { RecordVariances } from "./scaling.js";
import type { HerdSource } from "./screening/findings.js";
import type { ScreenedSeries } from "./screening/screener.js";
import type { FittedTails, StandardisedErrors } from "./tails/fit-tails.js";

/** Where a job does its work, and to whom it reports. */
export interface JobContext {
  readonly workers: Workers;
  readonly feedback: Feedback;
  /** Whether to keep the columns that the report plots, which takes three times the memory. */
  readonly plotted?: boolean;
}

/** The records that are being weighed, and their series. Residuals are freed of any given weights. */
export interface Weighing extends JobContext {
  readonly records: Records;
  /** By trait, as the evaluation gave them. */
  readonly firstResiduals: readonly Float64Array[];
  readonly herds: HerdSource;
  /** The sire of each record's animal, if there is a pedigree. */
  readonly sires?: () => Column;
}

/** Every series tested and fitted. `byTrait` has each trait's, by herd in natural order. */
export interface HerdFits {
  readonly herds: FittedHerds;
  readonly byTrait: readonly (readonly ScreenedSeries[])[];
}

export interface Estimate {
  readonly estimate: number;
  readonly standardError: number;
}

/** A record's genetic standard deviation is v^(exponent/2), times the factor of its levels (9). */
export interface GeneticScale extends Partial<Estimate> {
  readonly exponent: number;
  /** For causes whose levels differ in genetic standard deviation by more than the exponent accounts for. */
  readonly byLevel: readonly CauseEffects[];
}

/** What is known of one trait so far. */
export interface TraitFit {
  readonly trait: number;
  readonly plan: TraitPlan;
  readonly series: readonly ScreenedSeries[];
  /** Every cause that is fitted, and the effects of those that were named or have any. */
  readonly causes: readonly Cause[];
  readonly effects: readonly CauseEffects[];
  readonly process?: RecordVariances & { readonly smoothing?: Smoothing };
  readonly tails?: FittedTails & {
    /** By record: what its weight is multiplied by (7). */
    readonly factors: Float64Array;
    /** By record: the variance of its standardised error, given its size. Variances are fitted to errors over its root. */
    readonly inflation: Float64Array;
    /** By record: its standardised error, squared. */
    readonly squares: Float64Array;
    /** What the factors are multiplied by for reliabilities (11). */
    readonly information: () => number;
  };
  /** P of (4): the mean variance of predicting a record's random effects. It is 0 until the model is solved again. */
  readonly predictionVariance: number;
  readonly geneticScale: GeneticScale;
  /** m of (8): how far the weights are drawn back to the given ones, because far-out records are inherited. */
  readonly inherited: number;
}

/** One trait's errors, in the two forms that factors are fitted to. */
export interface TraitErrors {
  /** As the residuals of an unweighted evaluation would be, and freed of heavy tails. */
  residuals(fit: TraitFit): Float64Array;
  /** Over their standard deviations. */
  standardised(fit: TraitFit): StandardisedErrors;
  readonly predictionVariance: number;
}

export interface Round extends Weighing {
  /** From 1. */
  readonly number: number;
  /** By trait; undefined for one whose weights have settled. */
  readonly errors: readonly (TraitErrors | undefined)[];
  /** In the first round, the tests and fits of these very errors. */
  readonly screening?: HerdFits;
  /** In the first round too, if any trait has causes. */
  readonly observed?: readonly ObservedTrait[];
}

/** One factor of a weight. `weights.ts` multiplies their values, record by record. */
export interface Factor {
  /** Fits it to the round's errors, given the other factors, or takes it from `plan.kept`. */
  fit(round: Round, fits: readonly TraitFit[]): TraitFit[];
  /** Whether it has found anything that the other factors must allow for. */
  isActive(fit: TraitFit): boolean;
  /** What a later run needs in order to keep it. */
  store(fit: TraitFit): Partial<Estimates>;
}
