import type { VolatilityModel } from "../../src/volatility/options.js";
import { simulateVolatility } from "../../src/volatility/simulate-volatility.js";
import { type Estimate, printTable } from "../tables.js";
import { PRINTED, PRINTED_REPLICATES, PROCESSES, SHAPES } from "./diongue-tables.js";
import { recover } from "./replicates.js";

const LENGTH = 1000;
const REPLICATES = 200;

export function runDiongueStudy(seed: number): void {
  const rows: string[][] = [];
  const gaps: number[] = [];
  let failures = 0;
  PRINTED.forEach(([table, dist, process, means, rmses], cell) => {
    const truth = PROCESSES[process];
    const model: VolatilityModel = {
      variance: "bl-garch",
      dist,
      ...("ar1" in truth && { mean: "constant", arma: [1, 0] }),
    };
    const series = Array.from({ length: REPLICATES }, (_, i) => {
      return simulateVolatility(model, { ...truth, ...SHAPES[dist] }, LENGTH, seed + cell * REPLICATES + i)
        .series;
    });
    const { failed, of } = recover(series, model);
    failures += failed;
    Object.entries(truth).forEach(([name, value], j) => {
      const { mean, rmse } = of(name, value);
      gaps.push(gap(mean, means[j]), gap(rmse, rmses[j]));
      const label = j === 0 ? `${table}, ${dist}, ${process}` : "";
      rows.push([label, name, String(value), ...compared(mean, means[j]), ...compared(rmse, rmses[j])]);
    });
  });

  printTable(
    `BL-GARCH: ${REPLICATES} series of ${LENGTH} values against Diongue's Tables 2 to 5`,
    ["Table, errors, model", "Parameter", "True", "Mean", "Printed", "z", "RMSE", "Printed", "z"],
    rows,
  );
  const within = (limit: number): number => gaps.filter((z) => Math.abs(z) <= limit).length;
  console.log(
    `Of ${gaps.length} figures, ${within(2)} are within 2 Monte Carlo standard errors and ${within(3)} within 3. ` +
      `${failures} of ${PRINTED.length * REPLICATES} fits failed.\n`,
  );
}

/** In standard errors of the difference, since the printed figure has a Monte Carlo error too. */
function gap({ value, standardError }: Estimate, printed: number): number {
  return (value - printed) / (standardError * Math.sqrt(1 + REPLICATES / PRINTED_REPLICATES));
}

function compared(estimate: Estimate, printed: number): string[] {
  return [estimate.value.toFixed(4), printed.toFixed(4), gap(estimate, printed).toFixed(1)];
}
