import type { Factor } from "../../base/columns/labels.js";
import type { Records } from "../../base/columns/records.js";
import type { Cause } from "../causes/cause.js";
import type { CauseEffects } from "../causes/effects.js";
import type { ObservedTrait } from "./observe.js";
import type { TraitPlan } from "./plan.js";
import type { Smoothing } from "../../screening/variances/variance-model.js";
import type { RecordVariances } from "./scaling.js";
import type { HerdSource } from "../../screening/herds/findings.js";
import type { ScreenedSeries } from "../../screening/herds/screener.js";
import type { FittedTails, StandardisedErrors } from "../tails/fit-tails.js";
import type { JobContext } from "../../base/columns/workers.js";
import type { SolverResiduals, PlainResiduals } from "../../base/columns/residuals.js";
import type { HerdFits } from "../../screening/variances/fit-herds.js";
import type { Alert } from "../../screening/alerts/alert.js";

/** The records that are being weighed, and their series. Residuals are freed of any given weights. */
export interface Weighing extends JobContext {
  readonly records: Records;
  /** By trait, as the evaluation gave them. */
  readonly firstResiduals: readonly SolverResiduals[];
  readonly herds: HerdSource;
  /** Absent until screening has found them. */
  readonly alerts?: readonly Alert[];
  /** The sire of each record's animal, if there is a pedigree. */
  readonly sires?: () => Factor;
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
  residuals(fit: TraitFit): PlainResiduals;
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

/** An entry of the log in `run.json`. */
export interface RoundLog {
  readonly round: number;
  /** Whether the model was solved again for this round's errors. */
  readonly solved: boolean;
  /** How far the round moved ln(weight), as a root mean square. Not measured if one round is all that the method has. */
  readonly change?: number;
}

/** m of (8): 0 if far-out records say as little of their animals as heavy tails assume, and 1 if they say as much as others. */
export interface Inheritance extends Estimate {
  /** How far the weights are drawn back. It is 0 if the analyst asked for heavy tails. */
  readonly applied: number;
  /** By record: its deviation from the fixed effects, in its trait's units and in standard deviations. */
  readonly deviations: Float64Array;
  readonly standardised: Float64Array;
  /** The records that were held out and predicted. */
  readonly rows: Int32Array;
}

export interface SettledTrait {
  readonly fit: TraitFit;
  readonly log: readonly RoundLog[];
  readonly settled: boolean;
  readonly inheritance?: Inheritance;
}
