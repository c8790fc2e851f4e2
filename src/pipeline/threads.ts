import { availableParallelism } from "node:os";
import { MessageChannel, receiveMessageOnPort, type MessagePort, type Worker } from "node:worker_threads";
import { sharedArray } from "../columns/shared.js";
import type { Task, Workers } from "../columns/workers.js";
import { startWorker } from "../output/package-files.js";
import { ALLOWED, claimRange, doRange, TASKS, type Assignment, type Outcome } from "./tasks.js";

/** A thread takes about as long to start as this many values take to fit and write. */
const VALUES_PER_THREAD = 100_000;
/** More are rarely faster, as reading is not shared. */
const USUAL_THREADS = 8;
/** Results waiting for an earlier one, for each worker; this bounds their memory. */
const RANGES_AHEAD = 12;
/** Text is formatted into spaces that are used again, since fresh memory costs as much as formatting. */
const SPACE_BYTES = 1 << 21;

/**
 * This thread, and as many workers as the job is worth. Results are awaited by blocking, not by promises, so that
 * the job is the same synchronous code here as in the library.
 */
export class Threads implements Workers {
  private readonly workers: { readonly worker: Worker; readonly port: MessagePort }[] = [];
  /** By assignment, then by range. */
  private readonly arrived: Map<number, unknown>[] = [];
  private readonly spaces = [sharedArray(Uint8Array, SPACE_BYTES)];
  /** Counts the outcomes that workers have sent, and wakes this thread for each. */
  private readonly sent = sharedArray(Int32Array, 1);

  constructor(private readonly most = Math.min(availableParallelism(), USUAL_THREADS)) {}

  /** Starts workers, so that there are enough for this many records × traits. */
  prepareFor(values: number): void {
    while (this.workers.length + 1 < Math.min(this.most, Math.floor(values / VALUES_PER_THREAD))) {
      const { port1, port2 } = new MessageChannel();
      const worker = startWorker({
        workerData: { port: port2, sent: this.sent },
        transferList: [port2],
      });
      this.workers.push({ worker, port: port1 });
      for (let k = 0; k < RANGES_AHEAD; k++) this.spaces.push(sharedArray(Uint8Array, SPACE_BYTES));
    }
  }

  /**
   * Workers take up a task once they have done earlier ones. A task that writes to its space must be finished before
   * the next such begins, and its bytes hold only until the next result is read.
   */
  share<Data, Result>(task: Task<Data, Result>, data: Data, cuts: readonly number[]): Iterable<Result> {
    if (!TASKS.includes(task)) throw new TypeError(`The task ${task.name} is not listed in tasks.ts.`);
    const assignment: Assignment = {
      id: this.arrived.push(new Map()) - 1,
      task: TASKS.indexOf(task),
      data,
      cuts,
      spaces: [...this.spaces],
      counters: sharedArray(Int32Array, 2),
    };
    allowFrom(assignment, 0);
    for (const { worker } of this.workers) worker.postMessage(assignment);
    return this.resultsOf(assignment) as Iterable<Result>;
  }

  async close(): Promise<void> {
    await Promise.all(this.workers.map(({ worker }) => worker.terminate()));
  }

  private *resultsOf(assignment: Assignment): Generator<unknown> {
    const arrived = this.arrived[assignment.id];
    for (let next = 0; next < assignment.cuts.length - 1;) {
      const sentSoFar = Atomics.load(this.sent, 0);
      this.receive();
      if (arrived.has(next)) {
        yield arrived.get(next);
        arrived.delete(next++);
        allowFrom(assignment, next);
        continue;
      }
      const range = claimRange(assignment);
      if (range === undefined) Atomics.wait(this.sent, 0, sentSoFar);
      else arrived.set(range, doRange(assignment, range));
    }
  }

  private receive(): void {
    for (const { port } of this.workers) {
      for (let received; (received = receiveMessageOnPort(port));) {
        const { id, range, result, error } = received.message as Outcome;
        if (error !== undefined) throw error;
        this.arrived[id].set(range, result);
      }
    }
  }
}

/** Lets threads take as many ranges from this one on as there are spaces to lend. */
function allowFrom({ counters, cuts, spaces }: Assignment, range: number): void {
  Atomics.store(counters, ALLOWED, Math.min(cuts.length - 1, range + spaces.length));
  Atomics.notify(counters, ALLOWED);
}
