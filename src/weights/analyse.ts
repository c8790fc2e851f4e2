import type { Records } from "../columns/records.js";
import type { Feedback } from "../feedback.js";
import type { Method } from "../settings/settings.js";
import type { Analysis, ScreenedSeries } from "./analysis.js";
import { finishAnalysis, finishScreen } from "./finish.js";
import { analyseRange, type RangeResult } from "./herd-range.js";
import { prepareAnalysis, prepareScreen, type HerdJob } from "./job.js";

// The three steps, for callers that spread the middle one over threads.
export { analyseRange, finishAnalysis, finishScreen, prepareAnalysis, prepareScreen };
export type { HerdJob, RangeResult };

const RECORDS_BETWEEN_REPORTS = 50_000;

/** Tests every series: by herd in natural order, then by trait. */
export function screenHerds(records: Records, method: Method, feedback: Feedback): ScreenedSeries[] {
  const job = prepareScreen(records, method);
  return finishScreen(records, job, analyseAll(job, "Testing herds", feedback), feedback);
}

/** Tests and fits every series, and weights every record. */
export function analyseHerds(records: Records, method: Method, feedback: Feedback): Analysis {
  const job = prepareAnalysis(records, method);
  return finishAnalysis(records, job, analyseAll(job, "Fitting herds", feedback), feedback);
}

function analyseAll(job: HerdJob, stage: string, feedback: Feedback): RangeResult[] {
  const { herds, starts, rows } = job.source.order;
  const ranges: RangeResult[] = [];
  for (let first = 0, end = 1; first < herds.length; first = end++) {
    while (end < herds.length && starts[end] - starts[first] < RECORDS_BETWEEN_REPORTS) end++;
    feedback.progress(stage, starts[first] / (rows.length + 1));
    ranges.push(analyseRange(job, first, end));
  }
  feedback.progress(stage, 1);
  return ranges;
}
