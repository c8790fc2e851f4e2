import type { Feedback } from "../messages/feedback.js";

/**
 * Work on the items from `first` up to `end`, such as herds or rows. `data` is plain data, with its columns on
 * shared memory, and the result is the same on any thread. A task may put its result in the `space` that it is lent.
 */
export type Task<Data, Result> = (data: Data, first: number, end: number, space: Uint8Array) => Result;

/** How a job spreads its work: on the calling thread, or on several. */
export interface Workers {
  /**
   * Sets `task` going for each range, from `cuts[k]` up to `cuts[k + 1]`. The results come in the order of the ranges,
   * whichever thread made them, and reading them does what work is left.
   */
  share<Data, Result>(task: Task<Data, Result>, data: Data, cuts: readonly number[]): Iterable<Result>;
}

export const NO_SPACE = new Uint8Array(0);

/** Does all the work on the calling thread. For tasks that need no space. */
export const INLINE: Workers = {
  *share(task, data, cuts) {
    for (let k = 0; k + 1 < cuts.length; k++) yield task(data, cuts[k], cuts[k + 1], NO_SPACE);
  },
};

/** Cuts that make ranges of `step` among `count` items. The last may be shorter. */
export function inSteps(count: number, step: number): number[] {
  return Array.from({ length: Math.ceil(count / step) + 1 }, (_, k) => Math.min(k * step, count));
}

export const oneByOne = (count: number): number[] => inSteps(count, 1);

/** Where a job does its work, and to whom it reports. */
export interface JobContext {
  readonly workers: Workers;
  readonly feedback: Feedback;
  /** Whether to keep the columns that the report plots, which takes three times the memory. */
  readonly plotted?: boolean;
}
