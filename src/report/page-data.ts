import type { DateKind } from "../base/columns/records.js";
import type { SeriesStatus } from "../screening/variances/process-fits.js";

// What the writer hands to the page's script, as JSON. A number that could not be worked out is null.

export const DATA_ID = "report-data";
/** Each series' plots are a line of JSON in this element, parsed only when it is chosen. */
export const SERIES_PLOTS_ID = "report-series-plots";

/** This many days without a birth part one calving season from the next. */
export const PAUSE_DAYS = 120;

/** Of a class with more levels than this, only so many are drawn, in order of variance. */
export const MOST_LEVELS_DRAWN = 120;

/** A herd with fewer records is not compared with the rest, since its variance is mostly chance. */
export const FEWEST_COMPARED = 10;

export type Figure = number | null;

export interface SeriesRow {
  /** Indices into `herds` and `traits`. */
  readonly herd: number;
  readonly trait: number;
  readonly n: number;
  readonly days: Figure;
  readonly variance: Figure;
  readonly kurtosis: Figure;
  readonly lm: Figure;
  readonly lmP: Figure;
  readonly p: Figure;
  readonly q: Figure;
  readonly flagged: boolean;
  /** See `HerdStanding`. */
  readonly level: Figure;
  readonly span: readonly number[];
  readonly needsLook: boolean;
  readonly status: SeriesStatus;
  /** An estimate and its standard error for each of `parameters`; empty without a fit. */
  readonly fit: readonly (readonly [Figure, Figure])[];
}

/** The records of a series that are drawn. Whole numbers and differences keep the file small. */
export interface SeriesPoints {
  /** Each is the step from the point before, starting from 0. */
  readonly placeSteps: readonly number[];
  readonly daySteps: readonly number[];
  /** `residuals` and `sds` count in this unit. */
  readonly unit: number;
  readonly residuals: readonly number[];
  /** These two have one element when the series has one variance. Weights are in thousandths. */
  readonly sds: readonly number[];
  readonly weights: readonly number[];
  /** What all the IDs start with, and the rest of each. */
  readonly idStart: string;
  readonly idEnds: readonly string[];
  /** Indices of the points that are outliers. */
  readonly grossErrors: readonly number[];
}

/** From all the records that variances are estimated from, however few are drawn. */
export interface SeriesChecks {
  readonly used: number;
  readonly outsideBand: number;
  /** Autocorrelations of squares from lag 1, in thousandths. `after` is empty when the series has one variance. */
  readonly before: readonly number[];
  readonly after: readonly number[];
  /** The Q-Q plot of residuals over their fitted SD, in hundredths. */
  readonly normal: readonly number[];
  readonly observed: readonly number[];
}

export interface SeriesPlots extends SeriesPoints, SeriesChecks {
  readonly grossErrorCount: number;
  /** Whether pauses in calving take up most of the series' time, so that a plain time axis would be mostly empty. */
  readonly seasonal: boolean;
}

export interface WeightBin {
  readonly from: number;
  readonly to: number;
  readonly count: number;
  /** Whether it also counts all lower weights. */
  readonly orLess?: boolean;
}

/** Residual variance by the levels of a class, or along a covariate. */
export interface CausePlot {
  readonly name: string;
  readonly kind: "class" | "covariate";
  /** There may be more than are drawn. */
  readonly levelCount: number;
  readonly levels: readonly {
    readonly level: string | number;
    readonly n: number;
    readonly ratio: number;
    readonly standardError: number;
  }[];
}

/** The records whose residuals are `from` to `to` standard deviations in size. */
export interface TailBin {
  readonly from: number;
  readonly to?: number;
  readonly count: number;
  /** The share of all records that lie beyond `from`, and what it would be for normal errors. */
  readonly shareBeyond: number;
  readonly normalShareBeyond: number;
  /** What their weights were multiplied by. */
  readonly factor?: { readonly lowest: number; readonly mean: number; readonly highest: number };
}

export interface RankingPlots {
  readonly values: readonly (readonly [unweighted: number, weighted: number])[];
  readonly movers: readonly { animal: string; unweighted: number; weighted: number }[];
  /** Percent of the top animals. */
  readonly herds: readonly { name: string; unweighted: number; weighted: number; ofAll: number }[];
  readonly topLabel: string;
}

export interface TraitData {
  readonly name: string;
  /** Whether the weights of flagged herds come from their own fits, rather than from another model. */
  readonly followsFits: boolean;
  /** What the weights allow for besides the band around a herd's residuals. */
  readonly beyondBand: readonly string[];
  readonly causes: readonly CausePlot[];
  /** Empty under normal tails. */
  readonly tails: readonly TailBin[];
  readonly weightBins: readonly WeightBin[];
  readonly comparison: readonly {
    readonly label: string;
    readonly gain: number;
    readonly standardError: number;
  }[];
}

export interface PageData {
  readonly dateKind: DateKind;
  /** What each series was fitted with, such as "GARCH(1,1)". */
  readonly model: string;
  /** In natural order. */
  readonly herds: readonly string[];
  /** Their places among all herds, of which a large run lists only some. */
  readonly places: readonly number[];
  readonly traits: readonly TraitData[];
  readonly parameters: readonly string[];
  /** Strongest evidence first. Line k of the plots belongs to row k; rows past the last line have none. */
  readonly series: readonly SeriesRow[];
  readonly rankings: readonly RankingPlots[];
}
