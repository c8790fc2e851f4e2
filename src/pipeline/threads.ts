import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { sharedArray } from "../columns/shared.js";
import { packageFile } from "../output/package-files.js";
import {
  ALLOWED,
  claimRange,
  doRange,
  type Assignment,
  type TaskData,
  type TaskName,
  type TaskResult,
} from "./tasks.js";

/** A thread takes about as long to start as this many values take to fit and write. */
const VALUES_PER_THREAD = 100_000;
/** More are rarely faster, as reading is not shared. */
const USUAL_THREADS = 8;
/** Results waiting for an earlier one, for each worker; this bounds their memory. */
const RANGES_AHEAD = 12;
/** Text is formatted into spaces that are used again, since fresh memory costs as much as formatting. */
const SPACE_BYTES = 1 << 21;

/** Joins in the work that is left, and gives `use` each range's result in order, whichever thread made it. */
export type Finish<Result> = (use: (result: Result, range: number) => void) => Promise<void>;

/** This thread, and as many workers as the job is worth. */
export class Threads {
  private readonly workers: Worker[] = [];
  /** By assignment, then by range. */
  private readonly arrived: Map<number, unknown>[] = [];
  private readonly spaces = [sharedArray(Uint8Array, SPACE_BYTES)];
  private failure?: Error;
  private wake = (): void => undefined;

  constructor(private readonly most = Math.min(availableParallelism(), USUAL_THREADS)) {}

  /** Starts workers, so that there are enough for this many records × traits. */
  prepareFor(values: number): void {
    while (this.workers.length + 1 < Math.min(this.most, Math.floor(values / VALUES_PER_THREAD))) {
      const worker = new Worker(packageFile("dist/worker.js"));
      worker.on("message", ({ id, range, result }: { id: number; range: number; result: unknown }) => {
        this.arrived[id].set(range, result);
        this.wake();
      });
      worker.on("error", (error) => {
        this.failure = error;
        this.wake();
      });
      this.workers.push(worker);
      for (let k = 0; k < RANGES_AHEAD; k++) this.spaces.push(sharedArray(Uint8Array, SPACE_BYTES));
    }
  }

  /**
   * Sets the workers to `task` for each range between `cuts`, once they have done earlier tasks. A task that writes
   * to its space must be finished before the next such begins, and its bytes hold only until `use` returns.
   */
  begin<Name extends TaskName>(
    task: Name,
    data: TaskData<Name>,
    cuts: readonly number[],
  ): Finish<TaskResult<Name>> {
    const { spaces } = this;
    const arrived = new Map<number, unknown>();
    const id = this.arrived.push(arrived) - 1;
    const assignment: Assignment = { id, task, data, cuts, spaces, counters: sharedArray(Int32Array, 2) };
    const ranges = cuts.length - 1;
    const allowFrom = (range: number): void => {
      Atomics.store(assignment.counters, ALLOWED, Math.min(ranges, range + spaces.length));
      Atomics.notify(assignment.counters, ALLOWED);
    };
    allowFrom(0);
    for (const worker of this.workers) worker.postMessage(assignment);

    return async (use) => {
      for (let next = 0; next < ranges;) {
        if (this.failure !== undefined) throw this.failure;
        if (arrived.has(next)) {
          use(arrived.get(next) as TaskResult<Name>, next);
          arrived.delete(next++);
          allowFrom(next);
          continue;
        }
        const range = claimRange(assignment);
        if (range === undefined) await new Promise<void>((resolve) => (this.wake = resolve));
        else {
          arrived.set(range, doRange(assignment, range));
          await setImmediate();
        }
      }
    };
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }
}
