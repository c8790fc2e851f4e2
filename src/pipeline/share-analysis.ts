import type { Feedback } from "../messages/feedback.js";
import type { RangeResult } from "../variance/process-fits.js";
import type { HerdJob } from "../weights/job.js";
import type { TaskData, TaskResult } from "./tasks.js";
import type { Threads } from "./threads.js";

/** Small enough that threads finish together, large enough that handing over costs nothing. */
const RECORDS_PER_RANGE = 10_000;

/** Sets the workers to the job. The function returned joins in, and gives the results in herd order. */
export function beginHerds(
  job: HerdJob,
  threads: Threads,
  stage: string,
  feedback: Feedback,
): () => Promise<RangeResult[]> {
  const { herds, starts, rows } = job.source.order;
  const cuts = [0];
  for (let herd = 1; herd <= herds.length; herd++) {
    if (herd === herds.length || starts[herd] - starts[cuts[cuts.length - 1]] >= RECORDS_PER_RANGE)
      cuts.push(herd);
  }
  const finish = threads.begin("analyseRange", job, cuts);
  return async () => {
    const ranges: RangeResult[] = [];
    feedback.progress(stage, 0);
    await finish((result, range) => {
      ranges.push(result);
      feedback.progress(stage, starts[cuts[range + 1]] / (rows.length + 1));
    });
    feedback.progress(stage, 1);
    return ranges;
  };
}

/** As `beginHerds`, with a result for each trait. */
export function beginTraits<Name extends "smoothTraits" | "compareTraits">(
  task: Name,
  job: TaskData<Name>,
  threads: Threads,
): () => Promise<TaskResult<Name>[number][]> {
  const finish = threads.begin(task, job, [...job.traits.keys(), job.traits.length]);
  return async () => {
    const results: TaskResult<Name>[number][] = [];
    await finish(([result]) => results.push(result));
    return results;
  };
}
