import { fitVolatility } from "../../src/volatility/fit-volatility.js";
import type { VolatilityOptions } from "../../src/volatility/options.js";
import { type Estimate, meanOf } from "../tables.js";

export interface Recovery {
  readonly mean: Estimate;
  readonly rmse: Estimate;
}

/** Fits each series, and gives the mean and root mean square error of a parameter's estimates. Failed fits are counted, not dropped. */
export function recover(
  series: readonly Float64Array[],
  options: VolatilityOptions,
): { failed: number; of: (name: string, truth: number) => Recovery } {
  const fits = series.map((values) => fitVolatility(values, options));
  return {
    failed: fits.filter(({ status }) => status === "failed").length,
    of(name, truth) {
      const estimates = fits.map(({ parameters }) => parameters[name]);
      const squared = meanOf(estimates.map((estimate) => (estimate - truth) ** 2));
      const value = Math.sqrt(squared.value);
      return { mean: meanOf(estimates), rmse: { value, standardError: squared.standardError / (2 * value) } };
    },
  };
}
