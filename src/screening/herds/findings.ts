import type { SeriesSource } from "../series/source.js";
import type { Method } from "../../base/settings/settings.js";
import type { ScreenedSeries } from "./screener.js";

export interface Outlier {
  readonly row: number;
  readonly trait: number;
  /** Its signed distance from the centre of its series, in robust standard deviations. */
  readonly sd: number;
}

/** What herds are screened from, as plain data on shared memory, which a worker thread can be sent. */
export interface HerdSource {
  readonly source: SeriesSource;
  readonly method: Method;
  /** By trait, then herd code: the level of the test, where it is not the method's for all. */
  readonly levels?: readonly (Float64Array | undefined)[];
}

/** What the warnings need to know of a series. */
export interface SeriesFaults {
  /** Gross errors that have others close by. */
  readonly errorsInRuns: number;
  /** Of the residuals as given, gross errors apart. */
  readonly rawCount: number;
  readonly rawSum: number;
  readonly rawSumOfSquares: number;
  /** Of the informative records that have one. */
  readonly phenotypes: { readonly count: number; readonly mean: number; readonly variance: number };
}

/** The findings in some herds, or in all. */
export interface Screening<Result extends ScreenedSeries = ScreenedSeries> {
  /** By herd in natural order, then by trait. */
  readonly series: Result[];
  /** In step with `series`. */
  readonly faults: SeriesFaults[];
  readonly outliers: Outlier[];
  /** Rows that repeat another's animal and date, duplicates apart. */
  readonly repeats: number[];
}
