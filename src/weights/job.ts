import type { Records } from "../columns/records.js";
import { sharedArray } from "../columns/shared.js";
import { seriesSource, type SeriesSource } from "../series/source.js";
import type { Method } from "../settings/settings.js";
import { checkSeriesModel } from "../volatility/fit-series.js";

/** Where one trait's results go, by record. Unless they are to be plotted, the weights then replace the variances. */
export interface JobColumns {
  readonly variance: Float64Array;
  readonly detrended?: Float64Array;
}

/** The work on every herd, as plain data on shared memory, which a worker thread can be sent. */
export interface HerdJob {
  readonly source: SeriesSource;
  readonly method: Method;
  /** For each trait. Absent when series are only tested. */
  readonly columns?: readonly JobColumns[];
}

export function prepareScreen(records: Records, method: Method): HerdJob {
  // Callers pass whole settings, which need not survive cloning.
  const { test, level, minRecords, variance, order, dist, scale, outlierSd, useGroups } = method;
  return {
    source: seriesSource(records, method),
    method: { test, level, minRecords, variance, order, dist, scale, outlierSd, useGroups },
  };
}

export function prepareAnalysis(records: Records, method: Method, { plotted = false } = {}): HerdJob {
  checkSeriesModel(method);
  return {
    ...prepareScreen(records, method),
    columns: records.traits.map(() => ({
      detrended: plotted ? sharedArray(Float64Array, records.count) : undefined,
      variance: sharedArray(Float64Array, records.count),
    })),
  };
}
