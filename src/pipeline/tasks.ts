import { NO_SPACE, type Task } from "../base/columns/workers.js";
import { Failure } from "../base/messages/input-error.js";
import { informationColumns, solveDataSets, solveVariates } from "../blup/reml/solves.js";
import { formatInverseRows, formatRows } from "../files/output/run-rows.js";
import { screenHerdRange } from "../screening/herds/screen-herds.js";
import { observeHerdRange } from "../weighting/round/observe.js";
import { compareTraitRange } from "../screening/variances/comparison.js";
import { fitHerdRange } from "../screening/variances/process-fits.js";
import { estimateTraitRange } from "../screening/variances/trait-variances.js";

/** The tasks that put their results in the space that they are lent. */
export const TASKS_WITH_SPACE: readonly Task<never, unknown>[] = [formatRows, formatInverseRows];

/** Every task that threads can share. A function cannot be sent to a worker, so its place in this list is. */
export const TASKS: readonly Task<never, unknown>[] = [
  ...TASKS_WITH_SPACE,

  screenHerdRange,
  observeHerdRange,
  fitHerdRange,
  estimateTraitRange,
  compareTraitRange,
  solveDataSets,
  solveVariates,
  informationColumns,
];

/** One task over consecutive ranges: range k runs from `cuts[k]` up to `cuts[k + 1]`. */
export interface Assignment {
  /** Tells its results from those of other assignments under way. */
  readonly id: number;
  /** A place in `TASKS`. */
  readonly task: number;
  readonly data: unknown;
  readonly cuts: readonly number[];
  /** Shared: at CLAIMED the next range to take, at ALLOWED how many may be taken so far. */
  readonly counters: Int32Array;
  /** Shared by all assignments: counts the outcomes that workers have sent, and wakes the main thread for each. */
  readonly sent: Int32Array;
  /**
   * Lent to the ranges in turn. There are as many as ranges may be under way, or waiting to be used. A task that
   * needs none gets none, and all its ranges may be taken at once.
   */
  readonly spaces: readonly Uint8Array[];
}

/** What came of one range. */
export interface Outcome {
  readonly id: number;
  readonly range: number;
  readonly result?: unknown;
  readonly error?: Error;
  /** An error loses its class on the way from a worker. */
  readonly isFailure?: boolean;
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

/** The main thread waits without its event loop, so an error that a worker let through would never reach it. */
export function doRange({ id, task, data, cuts, spaces }: Assignment, range: number): Outcome {
  try {
    const space = spaces.length > 0 ? spaces[range % spaces.length] : NO_SPACE;
    const result = TASKS[task](data as never, cuts[range], cuts[range + 1], space);
    return { id, range, result };
  } catch (error) {
    return { id, range, error: error as Error, isFailure: error instanceof Failure };
  }
}
