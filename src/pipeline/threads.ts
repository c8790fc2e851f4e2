import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { sharedArray } from "../columns/shared.js";
import { packageFile } from "../package-files.js";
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
/** Results waiting for an earlier one, for each thread; this bounds their memory. */
const RANGES_AHEAD = 8;
/** Text is formatted into spaces that are used again, since fresh memory costs as much as formatting. */
const SPACE_BYTES = 1 << 21;

/** This thread, and as many workers as the job is worth. */
export class Threads {
  private readonly workers: Worker[] = [];
  private readonly arrived = new Map<number, unknown>();
  private readonly spaces: Uint8Array[];
  private failure?: Error;
  private wake = (): void => undefined;

  /** `values` is records × traits. */
  constructor(values: number, wanted = Math.min(availableParallelism(), USUAL_THREADS)) {
    const count = Math.max(1, Math.min(wanted, Math.floor(values / VALUES_PER_THREAD)));
    this.spaces = Array.from({ length: count > 1 ? RANGES_AHEAD * count : 1 }, () =>
      sharedArray(Uint8Array, SPACE_BYTES),
    );
    for (let started = 1; started < count; started++) {
      const worker = new Worker(packageFile("dist/worker.js"));
      worker.on("message", ({ range, result }: { range: number; result: unknown }) => {
        this.arrived.set(range, result);
        this.wake();
      });
      worker.on("error", (error) => {
        this.failure = error;
        this.wake();
      });
      this.workers.push(worker);
    }
  }

  /**
   * Does `task` for each range between `cuts`, and gives `use` the results in order, whichever thread made them.
   * Bytes in a result hold only until `use` returns. One task at a time.
   */
  async share<Name extends TaskName>(
    task: Name,
    data: TaskData<Name>,
    cuts: readonly number[],
    use: (result: TaskResult<Name>, range: number) => void,
  ): Promise<void> {
    const assignment: Assignment = {
      task,
      data,
      cuts,
      spaces: this.spaces,
      counters: sharedArray(Int32Array, 2),
    };
    const ranges = cuts.length - 1;
    for (const worker of this.workers) worker.postMessage(assignment);

    for (let next = 0; next < ranges;) {
      if (this.failure !== undefined) throw this.failure;
      if (this.arrived.has(next)) {
        use(this.arrived.get(next) as TaskResult<Name>, next);
        this.arrived.delete(next++);
        continue;
      }
      Atomics.store(assignment.counters, ALLOWED, Math.min(ranges, next + this.spaces.length));
      Atomics.notify(assignment.counters, ALLOWED);
      const range = claimRange(assignment);
      if (range === undefined) await new Promise<void>((resolve) => (this.wake = resolve));
      else {
        this.arrived.set(range, doRange(assignment, range));
        await setImmediate();
      }
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }
}
