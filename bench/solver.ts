import { existsSync } from "node:fs";
import { join } from "node:path";
import { formatCount } from "../src/base/messages/phrases.js";
import { inTurn, measureHerdvar, measurePython, printTable, simulated, type Measurement } from "./measure.js";

const ROUNDS = 3;

/** Three traits, a maternal effect and a dam's permanent environment. */
export function benchSolver(): void {
  againstSciPy(200_000);
  const cases = {
    "no option": () => [],
    "--weights": weightsOption,
    "--reliabilities": () => ["--reliabilities"],
  };
  printTable(
    "herdvar solve",
    ["Records", "Option", "Animals", "Equations", "Iterations", "Seconds", "Peak MB"],
    [100_000, 1_000_000].flatMap((records) =>
      Object.entries(cases).map(([name, options]) => {
        const run = solve(records, options(records));
        const counts = ["animal", "equation", "iteration"].map((noun) => countIn(run, noun));
        return [formatCount(records), name, ...counts, run.seconds.toFixed(1), run.megabytes.toFixed(0)];
      }),
    ),
  );
}

/** The whole command, against the iterations alone of a plain solver that is handed the finished equations. */
function againstSciPy(records: number): void {
  const folder = join(herds(records), "solver-equations");
  if (!existsSync(folder)) weigh(records, folder, "--export", "matrix-market");
  const [ours, theirs] = inTurn(ROUNDS, [
    () => solve(records, ["--weights", join(folder, "weights.csv")]),
    () => {
      const run = measurePython("solver-scipy.py", join(folder, "mme"));
      return { ...run, seconds: run.stages.loop };
    },
  ]);
  const { iterations } = JSON.parse(theirs.stdout) as { iterations: number };
  printTable(
    `${countIn(ours, "equation")} equations, median of ${ROUNDS}`,
    ["Solver", "Iterations", "Seconds", "Share"],
    [
      [
        "herdvar solve --weights, from files to files",
        countIn(ours, "iteration"),
        ours.seconds.toFixed(1),
        (ours.seconds / theirs.seconds).toFixed(2),
      ],
      [
        "Jacobi conjugate gradients in SciPy, the loop alone",
        formatCount(iterations),
        theirs.seconds.toFixed(1),
        "1",
      ],
    ],
  );
}

const herds = (records: number): string => simulated(records, Math.ceil(records / 1000));
const config = (records: number): string[] => ["--config", join(herds(records), "herdvar.yaml")];
const countIn = ({ stdout }: Measurement, noun: string): string =>
  new RegExp(`([\\d,]+) ${noun}`).exec(stdout)![1];

function solve(records: number, options: readonly string[]): Measurement {
  return measureHerdvar("solve", ...config(records), ...options, "--out", join(herds(records), "solved"));
}

function weigh(records: number, folder: string, ...options: string[]): void {
  measureHerdvar("run", ...config(records), "--no-report", ...options, "--out", folder);
}

function weightsOption(records: number): string[] {
  const folder = join(herds(records), "solver-weights");
  weigh(records, folder);
  return ["--weights", join(folder, "weights.csv")];
}
