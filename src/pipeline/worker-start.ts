import { existsSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { MessageChannel, type MessagePort, type Worker } from "node:worker_threads";
import { startWorker } from "../files/output/package-files.js";

/** A thread takes about as long to start as this many values take to fit and write. */
const VALUES_PER_THREAD = 100_000;
/** A file's size over this is a low guess of its values. */
const MOST_BYTES_PER_VALUE = 100;
/** More are rarely faster, as one thread must still take in all that is read, and write all that is formatted. */
const USUAL_THREADS = 8;

export interface StartedWorker {
  readonly worker: Worker;
  /** Where its results arrive. */
  readonly port: MessagePort;
}

/** How many workers, beside this thread, are worth starting for so many records × traits. */
export function workersFor(
  values: number,
  mostThreads = Math.min(availableParallelism(), USUAL_THREADS),
): number {
  return Math.min(mostThreads, Math.floor(values / VALUES_PER_THREAD)) - 1;
}

export function valuesIn(path: string): number {
  return existsSync(path) ? statSync(path).size / MOST_BYTES_PER_VALUE : 0;
}

const waiting: StartedWorker[] = [];

/**
 * Starts the first worker that a file is worth. That takes as long as loading the job's code, so a command can do both
 * at once. If the job never takes the worker, it does not keep the process alive.
 */
export function startAheadFor(path: string): void {
  if (waiting.length > 0 || workersFor(valuesIn(path)) < 1) return;
  waiting.push(start());
  waiting[0].worker.unref();
}

export function takeWorker(): StartedWorker {
  const started = waiting.pop() ?? start();
  started.worker.ref();
  return started;
}

function start(): StartedWorker {
  const { port1, port2 } = new MessageChannel();
  return { worker: startWorker({ workerData: port2, transferList: [port2] }), port: port1 };
}
