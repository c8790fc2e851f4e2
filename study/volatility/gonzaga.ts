import type { VolatilityOptions } from "../../src/volatility/options.js";
import { simulateVolatility } from "../../src/volatility/simulate-volatility.js";
import { printTable } from "../tables.js";
import { recover } from "./replicates.js";

const LENGTH = 2000;
const REPLICATES = 50;
const IN_MEAN = { fractional: true, inMean: true };
/** The variance has to move for delta to show. */
const VARIANCE = { omega: 0.05, alpha1: 0.15, beta1: 0.8 };

export function runGonzagaStudy(seed: number): void {
  const rows: string[][] = [];
  const addRow = (
    fitted: string,
    series: Float64Array[],
    options: VolatilityOptions,
    d: number,
    delta?: number,
  ): void => {
    const { failed, of } = recover(series, options);
    const cells = (name: string, truth?: number): string[] => {
      if (truth === undefined) return ["", "", ""];
      const { mean, rmse } = of(name, truth);
      return [
        String(truth),
        `${mean.value.toFixed(3)} ± ${mean.standardError.toFixed(3)}`,
        rmse.value.toFixed(3),
      ];
    };
    rows.push([fitted, ...cells("d", d), ...cells("delta", delta), String(failed)]);
  };
  const draw = (model: VolatilityOptions, parameters: Record<string, number>): Float64Array[] =>
    Array.from(
      { length: REPLICATES },
      (_, i) => simulateVolatility(model, parameters, LENGTH, seed + i).series,
    );

  for (const [d, delta] of [
    [0.1, 0.1],
    [0.3, 0.3],
    [-0.2, -0.3],
  ]) {
    const series = draw(IN_MEAN, { d, delta, ...VARIANCE });
    addRow("with a constant", series, IN_MEAN, d, delta);
    addRow("Steps 1 to 4 alone", series, { ...IN_MEAN, mean: "zero" }, d, delta);
  }
  const pure = { fractional: true, order: [0, 0] } as const;
  addRow("pure I(d)", draw(pure, { d: 0.3, omega: 1 }), pure, 0.3);

  printTable(
    `I(d)-GARCH(1,1)-in-mean: ${REPLICATES} series of ${LENGTH} values`,
    ["Fit", "True d", "Mean", "RMSE", "True delta", "Mean", "RMSE", "Failed"],
    rows,
  );
}
