import type { FitStatus, SeriesFit } from "../volatility/series-fit.js";

export type SeriesStatus = FitStatus | "too-few-records" | "no-variation";

/** One herd's records for one trait, tested. NaN marks what could not be worked out. */
export interface ScreenedSeries {
  /** A code of `records.herd`. */
  readonly herd: number;
  /** An index into `records.traits`. */
  readonly trait: number;
  /** Records with a date and a residual. */
  readonly n: number;
  /** Those that variances are estimated from: all but gross errors and records alone in their group. */
  readonly used: number;
  /** From the first date to the last, both counted. */
  readonly days: number;
  readonly variance: number;
  readonly kurtosis: number;
  readonly lm: number;
  readonly lmP: number;
  readonly robustP: number;
  /** Of the chosen test. */
  readonly p: number;
  readonly q: number;
  readonly flagged: boolean;
  /** The share of records that have their date in common with another. */
  readonly sameDayShare: number;
}

export interface FittedSeries extends ScreenedSeries {
  readonly status: SeriesStatus;
  readonly fit?: SeriesFit;
}

export interface Outlier {
  readonly row: number;
  readonly trait: number;
  /** Its signed distance from the centre of its series, in robust standard deviations. */
  readonly sd: number;
}

/** How well one kind of variance predicts squared residuals that it did not use. */
export interface PredictiveScore {
  readonly model: "one-variance" | "per-herd" | "garch" | "smooth";
  /** Mean normal log-likelihood of a held-out record, less that of `one-variance`. Higher is better. */
  readonly gain: number;
  readonly standardError: number;
  /** The standard error of the difference between this gain and the highest. */
  readonly standardErrorFromBest: number;
  /** How many held-out records were predicted. */
  readonly records: number;
}

/** By record, in input order. */
export interface PlottedColumns {
  /** The residual as it was tested and modelled; NaN outside any series. */
  readonly detrended: Float64Array;
  /** The variance h that the weight rests on, in the units of `detrended`; NaN outside any series. */
  readonly variance: Float64Array;
}

/** The arrays have an element for each record, in input order. */
export interface TraitWeights {
  /** 1/v; NaN where the trait is not recorded. */
  readonly weight: Float64Array;
  /** Absent when no report is wanted, which spares two thirds of the memory. */
  readonly plotted?: PlottedColumns;
  /** Records whose relative variance was held at the lower and at the upper limit. */
  readonly heldLow: number;
  readonly heldHigh: number;
}

/** Records with a herd and a date, by herd in natural order, then by date, then by animal. */
export interface HerdOrder {
  /** Herd codes in natural order. */
  readonly herds: Int32Array;
  /** The records of `herds[k]` are `rows` from `starts[k]` up to `starts[k + 1]`. */
  readonly starts: Int32Array;
  readonly rows: Int32Array;
}

export interface Weighting {
  readonly order: HerdOrder;
  /** By herd in natural order, then by trait. */
  readonly series: readonly FittedSeries[];
  readonly traits: readonly TraitWeights[];
  /** In input order. */
  readonly outliers: readonly Outlier[];
}

export interface Analysis extends Weighting {
  /** A comparison is empty when there are too few records for one. */
  readonly traits: readonly (TraitWeights & { readonly comparison: readonly PredictiveScore[] })[];
}
