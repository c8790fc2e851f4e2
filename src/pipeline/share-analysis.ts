import type { Feedback } from "../feedback.js";
import type { RangeResult } from "../weights/herd-range.js";
import type { HerdJob } from "../weights/job.js";
import type { TraitJob, TraitResult } from "../weights/trait-range.js";
import type { Threads } from "./threads.js";

/** Small enough that threads finish together, large enough that handing over costs nothing. */
const RECORDS_PER_RANGE = 10_000;

/** Does the job for every herd, in herd order. */
export async function shareHerds(
  job: HerdJob,
  threads: Threads,
  stage: string,
  feedback: Feedback,
): Promise<RangeResult[]> {
  const { herds, starts, rows } = job.source.order;
  const cuts = [0];
  for (let herd = 1; herd <= herds.length; herd++) {
    if (herd === herds.length || starts[herd] - starts[cuts[cuts.length - 1]] >= RECORDS_PER_RANGE)
      cuts.push(herd);
  }
  const ranges: RangeResult[] = [];
  feedback.progress(stage, 0);
  await threads.share("analyseRange", job, cuts, (result, range) => {
    ranges.push(result);
    feedback.progress(stage, starts[cuts[range + 1]] / (rows.length + 1));
  });
  feedback.progress(stage, 1);
  return ranges;
}

export async function shareTraits(
  job: TraitJob,
  threads: Threads,
  feedback: Feedback,
): Promise<TraitResult[]> {
  const results: TraitResult[] = [];
  await threads.share("analyseTraits", job, [...job.traits.keys(), job.traits.length], (result) => {
    results.push(...result);
    feedback.progress("Weighting", results.length / job.traits.length);
  });
  return results;
}
