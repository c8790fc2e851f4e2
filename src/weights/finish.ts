import type { Records } from "../columns/records.js";
import type { Feedback } from "../messages/feedback.js";
import { qValues } from "../screening/false-discovery.js";
import type { Analysis, Outlier, PredictiveScore, ScreenedSeries, Weighting } from "./analysis.js";
import type { RangeResult, SeriesResult } from "../variance/process-fits.js";
import type { HerdJob } from "./job.js";
import { scaleTrait } from "./scaling.js";
import * as warnings from "../screening/warnings.js";

/** `ranges` are in herd order, and cover every herd once. */
export function finishScreen(
  records: Records,
  job: HerdJob,
  ranges: readonly RangeResult[],
  feedback: Feedback,
): ScreenedSeries[] {
  return pool(records, job, ranges, feedback).results.map(({ screened }) => screened);
}

/**
 * `ranges` are in herd order, and cover every herd once. Sums run in that order, so any split gives the same.
 * `smoothed` is what `smoothTraits` gave, if the method smooths.
 */
export function finishWeighting(
  records: Records,
  job: HerdJob,
  ranges: readonly RangeResult[],
  smoothed: readonly (readonly number[])[] | undefined,
  feedback: Feedback,
): Weighting {
  const { source, method, columns } = job;
  if (columns === undefined) throw new TypeError("The job was prepared for a screen.");
  const { results, byTrait, outliers } = pool(records, job, ranges, feedback);
  warnings.warnOfMissingResiduals(records, feedback);
  const traits = byTrait.map((own, trait) => {
    const series = own.map(({ screened }) => screened);
    const meanVariances = smoothed?.[trait] ?? own.map(({ meanVariance }) => meanVariance);
    const weights = scaleTrait(records, trait, series, meanVariances, columns[trait], method.scale);
    warnings.warnOfHeldWeights(records, source.order.herds, trait, weights, feedback);
    return weights;
  });
  const series = results.map(({ screened, status = "failed", fit }) =>
    Object.assign(screened, { status, fit }),
  );
  return { order: source.order, series, traits, outliers };
}

export function withComparisons(weighting: Weighting, comparisons: readonly PredictiveScore[][]): Analysis {
  return {
    ...weighting,
    traits: weighting.traits.map((trait, j) => ({ ...trait, comparison: comparisons[j] })),
  };
}

/** Joins the ranges, fills in the q-values, and warns of what the series showed. */
function pool(
  records: Records,
  { source, method }: HerdJob,
  ranges: readonly RangeResult[],
  feedback: Feedback,
): { results: SeriesResult[]; byTrait: SeriesResult[][]; outliers: Outlier[] } {
  const results = ranges.flatMap(({ series }) => series);
  const outliers = ranges
    .flatMap((range) => range.outliers)
    .sort((a, b) => a.row - b.row || a.trait - b.trait);
  const byTrait = records.traits.map((_, trait) =>
    results.filter(({ screened }) => screened.trait === trait),
  );

  warnings.noteMissingGroups(records, method, feedback);
  warnings.warnOfUnplacedRecords(records, source.order.rows.length, feedback);
  warnings.warnOfRepeats(
    records,
    ranges.flatMap(({ repeats }) => repeats),
    feedback,
  );
  byTrait.forEach((own, trait) => {
    const q = qValues(own.map(({ screened }) => screened.p));
    own.forEach(({ screened }, place) => Object.assign(screened, { q: q[place] }));
    warnings.warnOfPhenotypes(records, trait, own, feedback);
    warnings.warnOfTwoValues(records, trait, feedback);
    warnings.warnOfLoneRecords(records, trait, own, feedback);
  });
  warnings.warnOfGrossErrors(records, outliers, method, feedback);
  warnings.warnOfErrorsInRuns(records, results, feedback);
  warnings.warnOfUnfittedSeries(records, results, feedback);
  return { results, byTrait, outliers };
}
