import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { assemblyDefinition } from "../scripts/assembly.js";
import { packageFile } from "../src/files/output/package-files.js";
import { fitGarch11 } from "../src/volatility/garch11/fit.js";
import { bruteForceLoglik, paperSeries, plainLoglik } from "../test/volatility/garch11/brute-force.js";
import { printTable, SCRATCH, sized } from "./measure.js";

const SERIES = sized(600, 1);
const LENGTH = 1000;

/** One GARCH(1,1) fit, here and in tseries, on the same series with the paper's parameters. */
export async function benchFits(): Promise<void> {
  // The source is run without a build here, and would otherwise do without its WebAssembly.
  Object.assign(globalThis, {
    COMPILED_ASSEMBLY: JSON.parse((await assemblyDefinition()).COMPILED_ASSEMBLY) as string,
  });
  const series = Array.from({ length: SERIES }, (_, k) => paperSeries(k, false, LENGTH));
  const file = join(SCRATCH, "series.csv");
  mkdirSync(SCRATCH, { recursive: true });
  writeFileSync(
    file,
    Array.from({ length: LENGTH }, (_, t) => `${series.map((e) => e[t]).join(",")}\n`).join(""),
  );
  const tseries = JSON.parse(
    execFileSync("Rscript", [packageFile("bench/fits.R"), file], { encoding: "utf8" }),
  ) as {
    seconds: number;
    coefficients: number[][];
  };

  const variance = new Float64Array(LENGTH);
  const fitAll = (): number[] => series.map((e) => fitGarch11(e, variance).loglik);
  const logliks = fitAll();
  const times = Array.from({ length: 5 }, () => {
    const start = performance.now();
    fitAll();
    return (performance.now() - start) / 1000;
  });
  const seconds = times.sort((a, b) => a - b)[2];

  const best = series.map((e) => bruteForceLoglik(e));
  const row = (name: string, total: number, found: readonly number[]): string[] => [
    name,
    ((1000 * total) / SERIES).toFixed(3),
    (total / tseries.seconds).toFixed(2),
    `${found.filter((loglik, k) => loglik > best[k] - 0.05).length} of ${SERIES}`,
  ];
  printTable(
    `One fit of ${LENGTH} records`,
    ["Fitter", "ms", "Ratio", "Within 0.05 of a brute-force search"],
    [
      row(
        "tseries",
        tseries.seconds,
        series.map((e, k) => plainLoglik(e, tseries.coefficients[k])),
      ),
      row("herdvar", seconds, logliks),
    ],
  );
}
