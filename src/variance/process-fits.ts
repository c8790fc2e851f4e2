import { floatScratch } from "../numeric/scratch.js";
import { obstacle, Screener } from "../screening/screener.js";
import { countInRuns } from "../series/gross-errors.js";
import { HerdSorter } from "../series/herd-sorter.js";
import { SeriesBuilder } from "../series/series-builder.js";
import type { Series } from "../series/series.js";
import { herdRows } from "../series/source.js";
import type { Method } from "../settings/settings.js";
import { fitSeries, fitsGarch11 } from "../volatility/fit-series.js";
import type { SeriesFit } from "../volatility/series-fit.js";
import type { Outlier, ScreenedSeries, SeriesStatus } from "../weights/analysis.js";
import type { HerdJob } from "../weights/job.js";

/**
 * A fit whose variances average more than this many times the series' mean square has run away: EGARCH can after one
 * large residual, and t errors do as nu nears 2. Through the population's mean it would spoil every herd's weights.
 */
export const RUNAWAY_RATIO = 3;

export interface SeriesResult {
  readonly screened: ScreenedSeries;
  /** Absent for a series that could be fitted, when the job is only to test. */
  status?: SeriesStatus;
  fit?: SeriesFit;
  /** The mean of the variances written for the series; NaN if it is to have a constant. */
  meanVariance: number;
  /** Gross errors that have others close by. */
  readonly errorsInRuns: number;
  /** Of the residuals as given, gross errors apart. */
  readonly rawCount: number;
  readonly rawSum: number;
  readonly rawSumOfSquares: number;
}

export interface RangeResult {
  /** By herd, then by trait. */
  readonly series: SeriesResult[];
  readonly outliers: Outlier[];
  /** Rows that repeat another's animal and date. */
  readonly repeats: number[];
}

/**
 * Sorts, tests and fits the herds from `first` up to, not including, `end` in `job.source.order`. It writes only to
 * those herds' rows of the job, so ranges can run in any order or at once.
 */
export function analyseRange(job: HerdJob, first: number, end: number): RangeResult {
  const { source, method, columns } = job;
  const sorter = new HerdSorter(source);
  const builder = new SeriesBuilder(source, method);
  const screener = new Screener(method);
  const pathSpace = floatScratch();
  const range: RangeResult = { series: [], outliers: [], repeats: [] };
  for (let herd = first; herd < end; herd++) {
    const rows = herdRows(source.order, herd);
    sorter.sort(rows);
    for (const row of sorter.repeats(rows)) range.repeats.push(row);

    for (let trait = 0; trait < source.traits.length; trait++) {
      const series = builder.build(herd, trait);
      for (const { place, sd } of series.grossErrors)
        range.outliers.push({ row: series.rows[place], trait, sd });
      const result: SeriesResult = {
        screened: screener.screen(series, source.order.herds[herd], trait),
        status: obstacle(series, method),
        fit: undefined,
        meanVariance: NaN,
        errorsInRuns: countInRuns(series.grossErrors),
        rawCount: series.kept.length,
        rawSum: series.rawSum,
        rawSumOfSquares: series.rawSumOfSquares,
      };
      range.series.push(result);
      if (columns === undefined) continue;
      const { detrended, variance } = columns[trait];
      if (detrended !== undefined) writeDetrended(series, detrended);
      if (result.status !== undefined) continue;

      const path = pathSpace.take(series.fitted.length);
      result.fit = tryToFit(series.fitted, method, path);
      result.status = result.fit?.status ?? "failed";
      if (result.screened.flagged && hasPath(result.fit) && method.variance !== "smooth") {
        const mean = writePath(series, path, variance);
        if (!fitsGarch11(method) && mean > RUNAWAY_RATIO * result.screened.variance) result.status = "failed";
        else result.meanVariance = mean;
      }
    }
  }
  return range;
}

/** Whatever goes wrong in one series is that series' failure, and the run goes on. */
export function tryToFit(e: Float64Array, method: Method, path: Float64Array): SeriesFit | undefined {
  try {
    const fit = fitSeries(e, method, path);
    return hasPath(fit) && !isPositive(path) ? undefined : fit;
  } catch {
    return undefined;
  }
}

export function hasPath(fit: SeriesFit | undefined): boolean {
  return fit?.status === "converged" || fit?.status === "boundary";
}

function isPositive(path: Float64Array): boolean {
  for (let t = 0; t < path.length; t++) if (!(path[t] > 0 && path[t] < Infinity)) return false;
  return true;
}

function writeDetrended({ rows, detrended, share, fitted }: Series, column: Float64Array): void {
  for (let i = 0, used = 0; i < rows.length; i++)
    column[rows[i]] = share[i] > 0 ? fitted[used++] : detrended[i];
}

/** A record left out of the fit takes the variance of its place: that of the next one in. Returns the mean. */
function writePath({ rows, share }: Series, path: Float64Array, column: Float64Array): number {
  let sum = 0;
  for (let i = 0, used = 0; i < rows.length; i++) {
    const variance = path[Math.min(used, path.length - 1)];
    if (share[i] > 0) used++;
    column[rows[i]] = variance;
    sum += variance;
  }
  return sum / rows.length;
}
