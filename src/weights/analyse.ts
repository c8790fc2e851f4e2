import type { Records } from "../columns/records.js";
import type { Feedback } from "../feedback.js";
import type { Method } from "../settings/settings.js";
import type { Analysis, ScreenedSeries } from "./analysis.js";
import { finishAnalysis, finishScreen } from "./finish.js";
import { analyseRange } from "./herd-range.js";
import { prepareAnalysis, prepareScreen } from "./job.js";
import { analyseTraits, prepareTraits } from "./trait-range.js";

// The steps in turn, on this thread. `pipeline/` takes the same steps, and shares the ranges among threads.

/** Tests every series: by herd in natural order, then by trait. */
export function screenHerds(records: Records, method: Method, feedback: Feedback): ScreenedSeries[] {
  const job = prepareScreen(records, method);
  return finishScreen(records, job, [analyseRange(job, 0, job.source.order.herds.length)], feedback);
}

/** Tests and fits every series, and weights every record. */
export function analyseHerds(records: Records, method: Method, feedback: Feedback): Analysis {
  const job = prepareAnalysis(records, method);
  const ranges = [analyseRange(job, 0, job.source.order.herds.length)];
  const traits = analyseTraits(prepareTraits(job, ranges), 0, records.traits.length);
  return finishAnalysis(records, job, ranges, traits, feedback);
}
