import { writeSync } from "node:fs";
import { debuglog } from "node:util";
import {
  parentPort,
  receiveMessageOnPort,
  threadId,
  workerData,
  type MessagePort,
} from "node:worker_threads";
import { ALLOWED, CLAIMED, claimRange, doRange, type Assignment, type Outcome } from "./tasks.js";

const inbox = parentPort as MessagePort;
const outbox = workerData as MessagePort;
/** NODE_DEBUG=herdvar shows that workers take part. The results cannot, as the main thread does what they leave. */
const tracing = debuglog("herdvar").enabled;

inbox.on("message", (first: Assignment) => {
  for (let open = [first]; open.length > 0; open = [...open, ...newAssignments()].filter(hasRangesLeft)) {
    const { counters } = open[0];
    const allowed = Atomics.load(counters, ALLOWED);
    // A later assignment gets only the time in which the earlier ones are held up.
    if (!open.some(doNextRange) && allowed < open[0].cuts.length - 1)
      Atomics.wait(counters, ALLOWED, allowed);
  }
});

function* newAssignments(): Generator<Assignment> {
  for (let received; (received = receiveMessageOnPort(inbox));) yield received.message as Assignment;
}

function hasRangesLeft({ counters, cuts }: Assignment): boolean {
  return Atomics.load(counters, CLAIMED) < cuts.length - 1;
}

/** False if no range may be taken now. */
function doNextRange(assignment: Assignment): boolean {
  const { id, sent } = assignment;
  const range = claimRange(assignment);
  if (range === undefined) return false;
  try {
    const outcome = doRange(assignment, range);
    outbox.postMessage(outcome);
    if (tracing && !outcome.error) writeSync(2, `worker ${threadId} finished range ${range} of task ${id}\n`);
  } catch (error) {
    // A result that cannot be sent must not leave the main thread waiting.
    outbox.postMessage({ id, range, error: error as Error } satisfies Outcome);
  }
  Atomics.add(sent, 0, 1);
  Atomics.notify(sent, 0);
  return true;
}
