import { availableParallelism } from "node:os";
import { MessageChannel, receiveMessageOnPort, type MessagePort, type Worker } from "node:worker_threads";
import { startWorker } from "../files/output/package-files.js";
import { sharedArray } from "../base/columns/shared.js";
import type { Task, Workers } from "../base/columns/workers.js";
import { Failure } from "../base/messages/input-error.js";
import {
  ALLOWED,
  CLAIMED,
  claimRange,
  doRange,
  TASKS,
  TASKS_WITH_SPACE,
  type Assignment,
  type Outcome,
} from "./tasks.js";

/** A thread takes about as long to start as this many values take to fit and write. */
const VALUES_PER_THREAD = 100_000;
/** More are rarely faster, as one thread must still read all the input, and write all that is formatted. */
const USUAL_THREADS = 8;

interface StartedWorker {
  readonly worker: Worker;
  /** Where its results arrive. */
  readonly port: MessagePort;
}

/** Results waiting for an earlier one, for each worker; this bounds their memory. */
const RANGES_AHEAD = 4;
/** Text is formatted in spaces that are used again, since fresh memory costs as much as that work. */
const SPACE_BYTES = 1 << 21;

/**
 * This thread, and as many workers as the job is worth. Results are awaited by blocking, not by promises, so that
 * the job is the same synchronous code here as in the library.
 */
export class Threads implements Workers {
  private readonly workers: StartedWorker[] = [];
  /** By assignment, then by range. */
  private readonly arrived: Map<number, Outcome>[] = [];
  private readonly spaces = [sharedArray(Uint8Array, SPACE_BYTES)];
  private readonly sent = sharedArray(Int32Array, 1);
  private closed: Promise<unknown> | undefined;

  constructor(private readonly most?: number) {}

  /** Starts workers, so that there are enough for this many records × traits. */
  prepareFor(values: number): void {
    while (this.workers.length < workersFor(values, this.most)) {
      this.workers.push(newWorker());
      for (let k = 0; k < RANGES_AHEAD; k++) this.spaces.push(sharedArray(Uint8Array, SPACE_BYTES));
    }
  }

  /**
   * Workers put earlier tasks first. A task that writes to its space must be finished before the next such begins, and
   * its bytes hold only until the next result is read.
   */
  share<Data, Result>(task: Task<Data, Result>, data: Data, cuts: readonly number[]): Iterable<Result> {
    if (!TASKS.includes(task)) throw new TypeError(`The task ${task.name} is not listed in tasks.ts.`);
    const assignment: Assignment = {
      id: this.arrived.push(new Map()) - 1,
      task: TASKS.indexOf(task),
      data,
      cuts,
      spaces: TASKS_WITH_SPACE.includes(task) ? [...this.spaces] : [],
      counters: sharedArray(Int32Array, 2),
      sent: this.sent,
    };
    allowFrom(assignment, 0);
    for (const { worker } of this.workers) worker.postMessage(assignment);
    return this.resultsOf(assignment) as Iterable<Result>;
  }

  async close(): Promise<void> {
    await (this.closed ??= Promise.all(this.workers.map(({ worker }) => worker.terminate())));
  }

  private *resultsOf(assignment: Assignment): Generator<unknown> {
    const count = assignment.cuts.length - 1;
    let next = 0;
    try {
      while (next < count) {
        const { result, error, isFailure } = this.outcomeOf(assignment, next++);
        if (error !== undefined) throw isFailure ? new Failure(error.message) : error;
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

/** Lets threads take as many ranges from this one on as there are spaces to lend, or all if they need none. */
function allowFrom({ counters, cuts, spaces }: Assignment, range: number): void {
  Atomics.store(counters, ALLOWED, Math.min(cuts.length - 1, range + (spaces.length || Infinity)));
  Atomics.notify(counters, ALLOWED);
}

/** How many workers, beside this thread, are worth starting for so many records × traits. */
function workersFor(values: number, mostThreads = Math.min(availableParallelism(), USUAL_THREADS)): number {
  return Math.min(mostThreads, Math.floor(values / VALUES_PER_THREAD)) - 1;
}

function newWorker(): StartedWorker {
  const { port1, port2 } = new MessageChannel();
  return { worker: startWorker({ workerData: port2, transferList: [port2] }), port: port1 };
}
