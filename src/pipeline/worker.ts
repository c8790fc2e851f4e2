import { writeSync } from "node:fs";
import { debuglog } from "node:util";
import { parentPort, threadId, workerData, type MessagePort } from "node:worker_threads";
import { compileLess } from "./compiler.js";
import { ALLOWED, CLAIMED, claimRange, doRange, type Assignment, type Outcome } from "./tasks.js";

const { port, sent } = workerData as { port: MessagePort; sent: Int32Array };
/** NODE_DEBUG=herdvar shows that workers take part. The results cannot, as the main thread does what they leave. */
const tracing = debuglog("herdvar").enabled;

compileLess();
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
      const outcome = doRange(assignment, range);
      port.postMessage(outcome);
      if (tracing && !outcome.error)
        writeSync(2, `worker ${threadId} finished range ${range} of task ${id}\n`);
    } catch (error) {
      // A result that cannot be sent must not leave the main thread waiting.
      port.postMessage({ id, range, error: error as Error } satisfies Outcome);
    }
    Atomics.add(sent, 0, 1);
    Atomics.notify(sent, 0);
  }
});
