import { parentPort } from "node:worker_threads";
import { ALLOWED, CLAIMED, claimRange, doRange, type Assignment } from "./tasks.js";

parentPort?.on("message", (assignment: Assignment) => {
  const { id, counters, cuts } = assignment;
  while (Atomics.load(counters, CLAIMED) < cuts.length - 1) {
    const allowed = Atomics.load(counters, ALLOWED);
    const range = claimRange(assignment);
    if (range === undefined) {
      if (allowed < cuts.length - 1) Atomics.wait(counters, ALLOWED, allowed);
      continue;
    }
    parentPort?.postMessage({ id, range, result: doRange(assignment, range) });
  }
});
