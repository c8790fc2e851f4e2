import type { Gain } from "./gain.js";
import type { Measured, Regression } from "./unclipped.js";

/** With many blocks, a claim needs this many standard errors. Chance alone gives so large a gain 2.3% of the time. */
const STANDARD_ERRORS = 2;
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
  return standardError && studentQuantile(STANDARD_ERRORS, degreesOfFreedom) * standardError;
}

export function isBelowZero(measured: Measured): boolean {
  return measured.estimate < -marginOf(measured);
}

/** The quantile of Student's t with the tail that z has in the normal, by Fisher's expansion in 1/df. */
function studentQuantile(z: number, df: number): number {
  const terms = [
    (z ** 3 + z) / 4,
    (5 * z ** 5 + 16 * z ** 3 + 3 * z) / 96,
    (3 * z ** 7 + 19 * z ** 5 + 17 * z ** 3 - 15 * z) / 384,
    (79 * z ** 9 + 776 * z ** 7 + 1482 * z ** 5 - 1920 * z ** 3 - 945 * z) / 92160,
  ];
  return terms.reduce((sum, term, k) => sum + term / df ** (k + 1), z);
}
