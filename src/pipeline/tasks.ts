import { formatInverseRows, formatWeightRows } from "../output/run-rows.js";
import { analyseRange } from "../variance/process-fits.js";
import { compareTraits, smoothTraits } from "../weights/trait-range.js";

/**
 * Work that threads can share. Each takes plain data on shared memory and a range, from `first` up to `end`,
 * and gives the same result on any thread. It may put its result in the shared `space` that it is lent.
 */
const TASKS = { analyseRange, smoothTraits, compareTraits, formatWeightRows, formatInverseRows };

export type TaskName = keyof typeof TASKS;
export type TaskData<Name extends TaskName> = Parameters<(typeof TASKS)[Name]>[0];
export type TaskResult<Name extends TaskName> = ReturnType<(typeof TASKS)[Name]>;

/** One task over consecutive ranges: range k runs from `cuts[k]` up to `cuts[k + 1]`. */
export interface Assignment {
  /** Tells its results from those of other assignments under way. */
  readonly id: number;
  readonly task: TaskName;
  readonly data: unknown;
  readonly cuts: readonly number[];
  /** Shared: at CLAIMED the next range to take, at ALLOWED how many may be taken so far. */
  readonly counters: Int32Array;
  /** Lent to the ranges in turn. There are as many as ranges may be under way, or waiting to be used. */
  readonly spaces: readonly Uint8Array[];
}

export const CLAIMED = 0;
export const ALLOWED = 1;

/** Takes the next range for this thread, or nothing if it is too far ahead of the results in use, or none is left. */
export function claimRange({ counters }: Assignment): number | undefined {
  for (;;) {
    const next = Atomics.load(counters, CLAIMED);
    if (next >= Atomics.load(counters, ALLOWED)) return undefined;
    if (Atomics.compareExchange(counters, CLAIMED, next, next + 1) === next) return next;
  }
}

export function doRange({ task, data, cuts, spaces }: Assignment, range: number): unknown {
  return TASKS[task](data as never, cuts[range], cuts[range + 1], spaces[range % spaces.length]);
}
