// Loaded into the command under measurement: reports its peak memory and the ends of its stages on descriptor 3.
import { writeSync } from "node:fs";
import { performance } from "node:perf_hooks";
import process from "node:process";
import { isMainThread } from "node:worker_threads";

if (isMainThread) {
  process.on("exit", () => {
    const marks = performance.getEntriesByType("mark").map(({ name, startTime }) => [name, startTime / 1000]);
    writeSync(3, JSON.stringify({ peakKb: process.resourceUsage().maxRSS, marks }));
  });
}
