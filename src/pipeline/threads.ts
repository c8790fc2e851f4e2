import { existsSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { MessageChannel, receiveMessageOnPort, type MessagePort, type Worker } from "node:worker_threads";
import { sharedArray } from "../columns/shared.js";
import type { Task, Workers } from "../columns/workers.js";
import { startWorker } from "../output/package-files.js";
import { compileWithinWorkers } from "./compiler.js";
import { ALLOWED, CLAIMED, claimRange, doRange, TASKS, type Assignment, type Outcome } from "./tasks.js";

/** A thread takes about as long to start as this many values take to fit and write. */
const VALUES_PER_THREAD = 100_000;
/** A file's size over this is a low guess of its values. */
const MOST_BYTES_PER_VALUE = 100;
/** More are rarely faster, as one thread must still take in all that is read, and write all that is formatted. */
const USUAL_THREADS = 8;
/** Results waiting for an earlier one, for each worker; this bounds their memory. */
const RANGES_AHEAD = 4;
/** Text is read and formatted in spaces that are used again, since fresh memory costs as much as that work. */
const SPACE_BYTES = 1 << 21;

/**
 * This thread, and as many workers as the job is worth. Results are awaited by blocking, not by promises, so that
 * the job is the same synchronous code here as in the library.
 */
export class Threads implements Workers {
  private readonly workers: { readonly worker: Worker; readonly port: MessagePort }[] = [];
  /** By assignment, then by range. */
  private readonly arrived: Map<number, Outcome>[] = [];
  private readonly spaces = [sharedArray(Uint8Array, SPACE_BYTES)];
  /** Counts the outcomes that workers have sent, and wakes this thread for each. */
  private readonly sent = sharedArray(Int32Array, 1);
  private closed = false;

  constructor(private readonly most = Math.min(availableParallelism(), USUAL_THREADS)) {}

  /** Starts workers, so that there are enough for this many records × traits. */
  prepareFor(values: number): void {
    while (this.workers.length + 1 < Math.min(this.most, Math.floor(values / VALUES_PER_THREAD))) {
      compileWithinWorkers();
      const { port1, port2 } = new MessageChannel();
      const worker = startWorker({
        workerData: { port: port2, sent: this.sent },
        transferList: [port2],
      });
      this.workers.push({ worker, port: port1 });
      for (let k = 0; k < RANGES_AHEAD; k++) this.spaces.push(sharedArray(Uint8Array, SPACE_BYTES));
    }
  }

  /** Starts the workers that a file of this size is worth. Returns these threads, unless this one is alone. */
  prepareToRead(path: string): Workers | undefined {
    if (existsSync(path)) this.prepareFor(statSync(path).size / MOST_BYTES_PER_VALUE);
    return this.workers.length > 0 ? this : undefined;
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
    this.closed = true;
    await Promise.all(this.workers.map(({ worker }) => worker.terminate()));
  }

  private *resultsOf(assignment: Assignment): Generator<unknown> {
    const count = assignment.cuts.length - 1;
    let next = 0;
    try {
      while (next < count) {
        const { result, error } = this.outcomeOf(assignment, next++);
        if (error !== undefined) throw error;
        yield result;
        allowFrom(assignment, next);
      }
    } finally {
      // If the reader stops early, no more ranges are begun, and those under way must be done with their spaces.
      const begun = Atomics.exchange(assignment.counters, CLAIMED, count);
      allowFrom(assignment, count);
      while (next < begun) this.outcomeOf(assignment, next++);
    }
  }

  /** Works on the assignment, or else waits, until this range is done. */
  private outcomeOf(assignment: Assignment, range: number): Outcome {
    const arrived = this.arrived[assignment.id];
    for (;;) {
      const sentSoFar = Atomics.load(this.sent, 0);
      this.receive();
      const outcome = arrived.get(range);
      if (outcome !== undefined) {
        arrived.delete(range);
        return outcome;
      }
      const claimed = claimRange(assignment);
      if (claimed !== undefined) arrived.set(claimed, doRange(assignment, claimed));
      else if (this.closed) throw new Error("A result is awaited from a thread that has been closed.");
      else Atomics.wait(this.sent, 0, sentSoFar);
    }
  }

  private receive(): void {
    for (const { port } of this.workers) {
      for (let received; (received = receiveMessageOnPort(port));) {
        const outcome = received.message as Outcome;
        this.arrived[outcome.id].set(outcome.range, outcome);
      }
    }
  }
}

/** Lets threads take as many ranges from this one on as there are spaces to lend. */
function allowFrom({ counters, cuts, spaces }: Assignment, range: number): void {
  Atomics.store(counters, ALLOWED, Math.min(cuts.length - 1, range + spaces.length));
  Atomics.notify(counters, ALLOWED);
}
