import { join } from "node:path";
import { formatCount } from "../src/messages/phrases.js";
import { measureHerdvar, printTable, simulated } from "./measure.js";

/** Three traits, a maternal effect and a dam's permanent environment. */
export function benchSolver(): void {
  printTable(
    "herdvar solve",
    ["Records", "Weights", "Animals", "Equations", "Iterations", "Seconds", "Peak MB"],
    [100_000, 1_000_000].flatMap(solveBothWays),
  );
}

function solveBothWays(records: number): string[][] {
  const folder = simulated(records, Math.ceil(records / 1000));
  const config = ["--config", join(folder, "herdvar.yaml")];
  const run = join(folder, "solver-weights");
  measureHerdvar("run", ...config, "--no-report", "--out", run);

  const cases = { no: [], yes: ["--weights", join(run, "weights.csv")] };
  return Object.entries(cases).map(([weighted, options]) => {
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
    return [formatCount(records), weighted, ...counts, seconds.toFixed(1), megabytes.toFixed(0)];
  });
}
