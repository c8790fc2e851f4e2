import studentQuantile from "@stdlib/stats-base-dists-t-quantile";
import { normalUpperTail } from "../base/statistics/probability.js";
import type { Gain } from "./gain.js";
import type { Measured, Regression } from "./unclipped.js";

/** With many blocks, a claim needs two standard errors. Chance alone gives so large a gain 2.3% of the time. */
const CONFIDENCE = 1 - normalUpperTail(2);
/** The normal quantile for seeing a true gain four times in five. */
const POWER = 0.84;
const FEWEST_DEGREES_OF_FREEDOM = 2;

export type Verdict = "better" | "worse" | "unclear" | "same";

export interface Judgement {
  /** `same` means that the method's predictions are the unweighted ones. */
  readonly verdict: Verdict;
  /** Half the width of the 95% interval of the gain. */
  readonly margin: number;
  /** The true gain that would be called better four times in five. */
  readonly detectable: number;
}

/** A method is worse if it clearly loses either with extreme records limited or with them left in. */
export function judge({ gain, gainSe, degreesOfFreedom }: Gain, regression?: Regression): Judgement {
  if (gain === 0 && gainSe === 0) return { verdict: "same", margin: 0, detectable: NaN };
  const margin = marginOf({ estimate: gain, standardError: gainSe, degreesOfFreedom });
  const isWorse = gain < -margin || (regression !== undefined && isBelowZero(regression.unclippedGain));
  const verdict = isWorse ? "worse" : gain > margin ? "better" : "unclear";
  return { verdict, margin, detectable: margin + POWER * gainSe };
}

/** Half the width of the 95% interval. NaN if the estimate rests on a handful of records. */
export function marginOf({ standardError, degreesOfFreedom }: Measured): number {
  if (!(degreesOfFreedom >= FEWEST_DEGREES_OF_FREEDOM)) return NaN;
  return standardError && studentQuantile(CONFIDENCE, degreesOfFreedom) * standardError;
}

export function isBelowZero(measured: Measured): boolean {
  return measured.estimate < -marginOf(measured);
}
