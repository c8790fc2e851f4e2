export interface GrossError {
  /** In the series. */
  readonly place: number;
  readonly sd: number;
}

/** One herd's records for one trait, in order. Its arrays are scratch space, good until the next series is built. */
export interface Series {
  /** These five have an element for each record. */
  readonly rows: Int32Array;
  readonly days: Float64Array;
  readonly detrended: Float64Array;
  /**
   * The share of a record's variance that its residual keeps: 1 - 1/size in a contemporary group, otherwise 1.
   * It is 0 for what says nothing of variance: a lone record or a gross error.
   */
  readonly share: Float64Array;
  /** Numbered from 0 within the series; MISSING where groups are unknown or not used, and for a gross error. */
  readonly group: Int32Array;
  readonly groupCount: number;

  readonly grossErrors: readonly GrossError[];
  /** `detrended` without the gross errors: what the paper's test sees. */
  readonly kept: Float64Array;
  /** `detrended` over the root of `share`, where that is not 0: what variances are estimated from. */
  readonly fitted: Float64Array;
  /** Of `fitted`. */
  readonly sumOfSquares: number;
  /** False if nothing but rounding error is left after detrending. */
  readonly varies: boolean;
  /** Of the kept residuals, before detrending. */
  readonly rawSum: number;
  readonly rawSumOfSquares: number;
}

export type DatedResiduals = Pick<Series, "days" | "detrended" | "share" | "group" | "groupCount">;
export type GroupedResiduals = Pick<Series, "fitted" | "share" | "group" | "groupCount">;

/** In a group of 2 to 8, a residual's mates are so much its mirror image that they must be taken as one. */
export function isInSmallGroup(share: number): boolean {
  return share > 0 && share <= 1 - 1 / 8;
}
