import { join } from "node:path";
import { formatCount } from "../src/phrases.js";
import { measureHerdvar, printTable, simulated } from "./measure.js";

// Three traits, a maternal effect and a dam's permanent environment. `npm run build` comes first.
const recorded = Number(process.argv[2] ?? 100_000);
if (!Number.isInteger(recorded) || recorded < 1000) {
  console.error("Usage: npx tsx bench/solver.ts [recorded animals, at least 1000]");
  process.exit(2);
}

const folder = simulated(recorded, Math.round(recorded / 1000));
const config = ["--config", join(folder, "herdvar.yaml")];
const weights = join(folder, "solver-weights");
measureHerdvar("run", ...config, "--no-report", "--out", weights);

const cases = { none: [], "from `run`": ["--weights", join(weights, "weights.csv")] };
printTable(
  `herdvar solve, ${formatCount(recorded)} recorded animals`,
  ["Weights", "Animals", "Equations", "Iterations", "Seconds", "Peak MB"],
  Object.entries(cases).map(([name, options]) => {
    const { stdout, seconds, megabytes } = measureHerdvar(
      "solve",
      ...config,
      ...options,
      "--out",
      join(folder, "solved"),
    );
    const counts = ["animal", "equation", "iteration"].map(
      (noun) => new RegExp(`([\\d,]+) ${noun}`).exec(stdout)![1],
    );
    return [name, ...counts, seconds.toFixed(1), megabytes.toFixed(0)];
  }),
);
