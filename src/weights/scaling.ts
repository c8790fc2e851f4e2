import { MISSING } from "../columns/labels.js";
import { isRecorded, type Records } from "../columns/records.js";
import { sharedArray } from "../columns/shared.js";
import type { Method } from "../settings/settings.js";
import type { ScreenedSeries } from "../screening/screener.js";
import {
  HIGHEST_RELATIVE_VARIANCE,
  informativeCount,
  LOWEST_RELATIVE_VARIANCE,
  pooledVariance,
  shrunkenVariance,
} from "../variance/herd-level.js";
import type { VarianceColumns } from "../variance/process-fits.js";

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

/**
 * Turns one trait's variances into weights, and completes its columns. `meanVariances` has, for each series, the
 * mean of what `columns.variance` already holds for it, or NaN if it is to have a constant.
 */
export function scaleTrait(
  records: Records,
  trait: number,
  series: readonly ScreenedSeries[],
  meanVariances: readonly number[],
  { detrended, variance }: VarianceColumns,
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

/**
 * By herd code: the variance of a constant series (else NaN), and the variance that has weight 1.
 * Over the population, that is the mean variance of all records but those of herds that are set aside.
 */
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
    if (one.setAside) return;
    count += one.n;
    sum += one.n * units[one.herd];
  });
  return { constants, units: scale === "herd" ? units : units.fill(sum / count) };
}
