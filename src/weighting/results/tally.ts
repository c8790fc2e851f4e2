import { extentOf } from "../../base/statistics/extent.js";
import { worstFirst } from "../../screening/herds/screener.js";
import type { Weighting } from "./weighed-trait.js";
import type { FittedSeries } from "../../screening/variances/process-fits.js";

export interface TraitTally {
  /** Records with a weight. */
  readonly weighted: number;
  readonly lowestWeight: number;
  readonly highestWeight: number;
  readonly held: number;
  readonly outliers: number;
  /** The rest count series. */
  readonly tested: number;
  readonly failed: number;
  /** Worst first. */
  readonly flagged: readonly FittedSeries[];
}

export function tallyTraits({ traits, series, outliers }: Weighting): TraitTally[] {
  return traits.map(({ weight, heldLow, heldHigh }, j) => {
    const { count: weighted, least: lowest, most: highest } = extentOf(weight);
    const own = series.filter(({ trait }) => trait === j);
    return {
      weighted,
      lowestWeight: weighted > 0 ? lowest : NaN,
      highestWeight: weighted > 0 ? highest : NaN,
      held: heldLow + heldHigh,
      outliers: outliers.filter(({ trait }) => trait === j).length,
      tested: own.filter(({ p }) => !Number.isNaN(p)).length,
      failed: own.filter(({ status }) => status === "failed").length,
      flagged: worstFirst(own.filter(({ flagged }) => flagged)),
    };
  });
}
