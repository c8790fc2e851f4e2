import { MISSING } from "../columns/labels.js";
import { isRecorded, type Records } from "../columns/records.js";
import { sharedArray } from "../columns/shared.js";
import type { Method } from "../settings/settings.js";
import type { ScreenedSeries, TraitWeights } from "./analysis.js";
import type { JobColumns } from "./job.js";
import { shrunkenVariance } from "../variance/herd-level.js";

export const LOWEST_RELATIVE_VARIANCE = 0.1;
export const HIGHEST_RELATIVE_VARIANCE = 10;

/** Residuals that do not vary come from a fault in the data, not from perfect records, and count for nothing. */
export function informativeCount({ used, variance }: ScreenedSeries): number {
  return variance > 0 && variance < Infinity ? used : 0;
}

/** Over one trait's series; NaN if none varies. */
export function pooledVariance(series: readonly ScreenedSeries[]): number {
  let count = 0;
  let sum = 0;
  for (const one of series) {
    if (informativeCount(one) === 0) continue;
    count += one.used;
    sum += one.used * one.variance;
  }
  return sum / count;
}

/**
 * Turns one trait's variances into weights, and completes its columns. `meanVariances` has, for each series, the
 * mean of what `columns.variance` already holds for it, or NaN if it is to have a constant.
 */
export function scaleTrait(
  records: Records,
  trait: number,
  series: readonly ScreenedSeries[],
  meanVariances: readonly number[],
  { detrended, variance }: JobColumns,
  scale: Method["scale"],
): TraitWeights {
  const { constants, units } = herdLevels(series, meanVariances, scale);
  const columns = records.traits[trait];
  const { residual } = columns;
  const { codes } = records.herd;
  const { days } = records.date;
  const weight = detrended === undefined ? variance : sharedArray(Float64Array, records.count);
  let heldLow = 0;
  let heldHigh = 0;
  for (let row = 0; row < weight.length; row++) {
    const herd = codes[row];
    if (herd === MISSING || Number.isNaN(days[row]) || Number.isNaN(residual[row])) {
      weight[row] = isRecorded(columns, row) ? 1 : NaN;
      if (detrended !== undefined) detrended[row] = variance[row] = NaN;
      continue;
    }
    if (!Number.isNaN(constants[herd])) variance[row] = constants[herd];
    let relative = units[herd] > 0 ? variance[row] / units[herd] : 1;
    if (relative < LOWEST_RELATIVE_VARIANCE) {
      relative = LOWEST_RELATIVE_VARIANCE;
      heldLow++;
    } else if (relative > HIGHEST_RELATIVE_VARIANCE) {
      relative = HIGHEST_RELATIVE_VARIANCE;
      heldHigh++;
    }
    weight[row] = 1 / relative;
  }
  return { weight, plotted: detrended && { detrended, variance }, heldLow, heldHigh };
}

/** By herd code: the variance of a constant series (else NaN), and the variance that has weight 1. */
function herdLevels(
  series: readonly ScreenedSeries[],
  meanVariances: readonly number[],
  scale: Method["scale"],
): { constants: Float64Array; units: Float64Array } {
  const pooled = pooledVariance(series) || 0;
  const constants = new Float64Array(series.length).fill(NaN);
  const units = new Float64Array(series.length);
  let count = 0;
  let sum = 0;
  series.forEach((one, place) => {
    units[one.herd] = meanVariances[place];
    if (Number.isNaN(meanVariances[place])) {
      const used = informativeCount(one);
      const sumOfSquares = used > 0 ? used * one.variance : 0;
      const own = scale === "herd" && used > 0;
      units[one.herd] = constants[one.herd] = own
        ? one.variance
        : shrunkenVariance(used, sumOfSquares, pooled);
    }
    count += one.n;
    sum += one.n * units[one.herd];
  });
  return { constants, units: scale === "herd" ? units : units.fill(sum / count) };
}
