import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { formatCount } from "../src/phrases.js";
import { measureHerdvar, printTable, simulated } from "./measure.js";

/** Three traits, a maternal effect and a dam's permanent environment. `sizes` are counts of recorded animals. */
export function benchSolver(sizes: readonly number[] = [100_000, 1_000_000]): void {
  printTable(
    "herdvar solve",
    ["Records", "Weights", "Animals", "Equations", "Iterations", "Seconds", "Peak MB"],
    sizes.flatMap(solveBothWays),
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

if (import.meta.url === pathToFileURL(process.argv[1]).href) {
  const records = Number(process.argv[2] ?? 100_000);
  if (Number.isInteger(records) && records > 0) benchSolver([records]);
  else {
    console.error("Usage, after `npm run build`: npx tsx bench/solver.ts [recorded animals]");
    process.exitCode = 2;
  }
}
