import { floatScratch } from "../../base/columns/scratch.js";
import type { HerdSource, Screening } from "../herds/findings.js";
import { screenEachSeries } from "../herds/screen-herds.js";
import { obstacle, type Obstacle, type ScreenedSeries } from "../herds/screener.js";
import type { Series } from "../series/series.js";
import { fitSeries, isGarch11, type SeriesModel } from "../../volatility/fit-series.js";
import type { FitStatus, SeriesFit } from "../../volatility/series-fit.js";
import { seriesModelOf } from "./models.js";

/**
 * A fit whose variances average more than this many times the series' mean square has run away: EGARCH can after one
 * large residual, and t errors do as nu nears 2. Through the population's mean it would spoil every herd's weights.
 */
export const RUNAWAY_RATIO = 3;

export type SeriesStatus = FitStatus | Obstacle;

export interface FittedSeries extends ScreenedSeries {
  readonly status: SeriesStatus;
  readonly fit?: SeriesFit;
}

/** Where one trait's results go, by record. */
export interface VarianceColumns {
  readonly variance: Float64Array;
  /** The residuals as they were modelled; only kept when they are to be plotted. */
  readonly detrended?: Float64Array;
}

export interface HerdFitting extends HerdSource {
  readonly columns: readonly VarianceColumns[];
}

/** Tests and fits a range of herds. Each series that `followsFit` gets its fitted variances written to its rows. */
export function fitHerdRange(herds: HerdFitting, first: number, end: number): Screening<FittedSeries> {
  const { method, columns } = herds;
  const model = seriesModelOf(method);
  const space = { path: floatScratch(), byRecord: floatScratch() };
  return screenEachSeries(herds, first, end, (series, screened) => {
    const { detrended, variance } = columns[screened.trait];
    if (detrended !== undefined) writeDetrended(series, detrended);
    const unfitted = obstacle(series, method);
    if (unfitted !== undefined) return Object.assign(screened, { status: unfitted, fit: undefined });

    const path = space.path.take(series.fitted.length);
    const fit = fitProcess(series.fitted, model, path);
    const result = Object.assign(screened, { status: fit?.status ?? "failed", fit });
    if (followsFit(result)) {
      const variances = alongSeries(path, series, space.byRecord.take(series.rows.length));
      const mean = writeVariances(variances, series.rows, variance);
      if (!isGarch11(model) && mean > RUNAWAY_RATIO * screened.variance) result.status = "failed";
    }
    return result;
  });
}

/** Whether a series was flagged, and has a fitted variance that moves. */
export function followsFit({ flagged, status }: Pick<FittedSeries, "flagged" | "status">): boolean {
  return flagged && hasPath(status);
}

export function hasPath(status: SeriesStatus | undefined): boolean {
  return status === "converged" || status === "boundary";
}

/** Fills `path` with the variances. Undefined if they have overflowed or vanished. */
export function fitProcess(e: Float64Array, model: SeriesModel, path: Float64Array): SeriesFit | undefined {
  const fit = fitSeries(e, model, path);
  if (hasPath(fit.status)) {
    for (let t = 0; t < path.length; t++) if (!(path[t] > 0 && path[t] < Infinity)) return undefined;
  }
  return fit;
}

/**
 * Spreads a path over all the records of a series. One left out of the fit takes the variance of the next one in.
 * An animal's records on one date have no order in time, so all take the variance of the first, which none has moved.
 */
export function alongSeries(
  path: Float64Array,
  { informative, sameAnimal }: Pick<Series, "informative" | "sameAnimal">,
  into: Float64Array,
): Float64Array {
  for (let i = 0, used = 0; i < into.length; used += informative[i++])
    into[i] = sameAnimal?.[i] ? into[i - 1] : path[Math.min(used, path.length - 1)];
  return into;
}

/** Writes a series' variances to its rows of `column`, and returns their mean. */
export function writeVariances(variances: Float64Array, rows: Int32Array, column: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < rows.length; i++) sum += column[rows[i]] = variances[i];
  return sum / rows.length;
}

function writeDetrended({ rows, detrended, informative, fitted }: Series, column: Float64Array): void {
  for (let i = 0, used = 0; i < rows.length; i++)
    column[rows[i]] = informative[i] ? fitted[used++] : detrended[i];
}
