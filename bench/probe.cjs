// Loaded into the command under measurement: reports its peak memory and the ends of its stages on descriptor 3.
// It is CommonJS, since an ES module would make every worker start Node's loader for those.
const { writeSync } = require("node:fs");
const { performance } = require("node:perf_hooks");
const process = require("node:process");
const { isMainThread } = require("node:worker_threads");

if (isMainThread) {
  process.on("exit", () => {
    const marks = performance.getEntriesByType("mark").map(({ name, startTime }) => [name, startTime / 1000]);
    writeSync(3, JSON.stringify({ peakKb: process.resourceUsage().maxRSS, marks }));
  });
}
