import { availableParallelism, cpus, totalmem } from "node:os";
import { benchEstimate } from "./estimate.js";
import { benchExecutable } from "./executable.js";
import { benchFits } from "./fits.js";
import { IS_TRIAL } from "./measure.js";
import { benchAgainstR, benchAuto, benchReport, benchScale, benchStartUp, benchUniformity } from "./runs.js";
import { benchSolver } from "./solver.js";

const PARTS: Record<string, () => void | Promise<void>> = {
  million: benchAgainstR,
  fit: benchFits,
  "start-up": benchStartUp,
  report: benchReport,
  scale: benchScale,
  solver: benchSolver,
  estimate: benchEstimate,
  auto: benchAuto,
  uniformity: benchUniformity,
  executable: benchExecutable,
};
const QUICK = ["million", "fit", "start-up"];

const named = process.argv.slice(2).filter((word) => word !== "--trial");
const chosen = named.length > 0 ? named : QUICK;
if (!chosen.every((name) => name in PARTS)) {
  console.error(`Usage: npm run bench -- [--trial] [${Object.keys(PARTS).join("] [")}]`);
  process.exit(2);
}
console.log(
  `${cpus()[0].model}, ${availableParallelism()} cores, ${(totalmem() / 2 ** 30).toFixed(0)} GiB, Node ${process.version}`,
);
if (IS_TRIAL) console.log("This is a trial on small data, so its figures mean nothing.");
for (const name of chosen) await PARTS[name]();
