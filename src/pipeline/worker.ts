import { parentPort, workerData, type MessagePort } from "node:worker_threads";
import { ALLOWED, CLAIMED, claimRange, doRange, type Assignment, type Outcome } from "./tasks.js";

const { port, sent } = workerData as { port: MessagePort; sent: Int32Array };

parentPort?.on("message", (assignment: Assignment) => {
  const { id, counters, cuts } = assignment;
  while (Atomics.load(counters, CLAIMED) < cuts.length - 1) {
    const allowed = Atomics.load(counters, ALLOWED);
    const range = claimRange(assignment);
    if (range === undefined) {
      if (allowed < cuts.length - 1) Atomics.wait(counters, ALLOWED, allowed);
      continue;
    }
    try {
      port.postMessage(doRange(assignment, range));
    } catch (error) {
      // A result that cannot be sent must not leave the main thread waiting.
      port.postMessage({ id, range, error: error as Error } satisfies Outcome);
    }
    Atomics.add(sent, 0, 1);
    Atomics.notify(sent, 0);
  }
});
