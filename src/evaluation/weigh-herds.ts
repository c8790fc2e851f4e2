import type { Records } from "../columns/records.js";
import type { Feedback } from "../messages/feedback.js";
import type { Method } from "../settings/settings.js";
import type { Analysis, ScreenedSeries } from "../weights/analysis.js";
import { finishScreen, finishWeighting, withComparisons } from "../weights/finish.js";
import { analyseRange } from "../variance/process-fits.js";
import { prepareAnalysis, prepareScreen } from "../weights/job.js";
import { compareTraits, prepareTraits, smoothTraits } from "../weights/trait-range.js";

// The steps in turn, on this thread. `pipeline/` takes the same steps, and shares the ranges among threads.

/** Tests every series: by herd in natural order, then by trait. */
export function screenHerds(records: Records, method: Method, feedback: Feedback): ScreenedSeries[] {
  const job = prepareScreen(records, method);
  return finishScreen(records, job, [analyseRange(job, 0, job.source.order.herds.length)], feedback);
}

/** Tests and fits every series, and weights every record. */
export function analyseHerds(
  records: Records,
  method: Method,
  feedback: Feedback,
  { plotted = false } = {},
): Analysis {
  const job = prepareAnalysis(records, method, { plotted });
  const ranges = [analyseRange(job, 0, job.source.order.herds.length)];
  const traitJob = prepareTraits(job, ranges);
  const traits = records.traits.length;
  const smoothed = method.variance === "smooth" ? smoothTraits(traitJob, 0, traits) : undefined;
  return withComparisons(
    finishWeighting(records, job, ranges, smoothed, feedback),
    compareTraits(traitJob, 0, traits),
  );
}
