import type { ScreenedSeries } from "../herds/screener.js";

/** The variance of all herds counts for as much as this many of a herd's own records. */
const PRIOR_RECORDS = 20;
/** Limits on a variance over the mean, which stop any record from counting for all or nothing. */
export const LOWEST_RELATIVE_VARIANCE = 0.1;
export const HIGHEST_RELATIVE_VARIANCE = 10;

/** A variance relative to the trait's mean, kept within the limits that stop any record from counting all or nothing. */
export function withinLimits(relative: number): number {
  return Math.min(Math.max(relative, LOWEST_RELATIVE_VARIANCE), HIGHEST_RELATIVE_VARIANCE);
}

/** A herd's variance, drawn towards that of all herds. */
export function shrunkenVariance(count: number, sumOfSquares: number, pooled: number): number {
  return (sumOfSquares + PRIOR_RECORDS * pooled) / (count + PRIOR_RECORDS);
}

/** Residuals that do not vary come from a fault in the data, not from perfect records, and count for nothing. */
export function informativeCount({ used, variance }: ScreenedSeries): number {
  return variance > 0 && variance < Infinity ? used : 0;
}

/** Over one trait's series, but for those set aside; NaN if none varies. */
export function pooledVariance(series: readonly ScreenedSeries[]): number {
  let count = 0;
  let sum = 0;
  for (const one of series) {
    if (informativeCount(one) === 0 || one.setAside) continue;
    count += one.used;
    sum += one.used * one.variance;
  }
  return sum / count;
}
