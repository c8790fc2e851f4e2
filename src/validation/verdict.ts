import type { Gain } from "./gain.js";
import type { MethodName } from "./methods.js";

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

export function judge({ gain, gainSe, degreesOfFreedom }: Gain): Judgement {
  if (gain === 0 && gainSe === 0) return { verdict: "same", margin: 0, detectable: NaN };
  if (!(degreesOfFreedom >= FEWEST_DEGREES_OF_FREEDOM))
    return { verdict: "unclear", margin: NaN, detectable: NaN };
  const margin = studentQuantile(STANDARD_ERRORS, degreesOfFreedom) * gainSe;
  const verdict = gain > margin ? "better" : gain < -margin ? "worse" : "unclear";
  return { verdict, margin, detectable: margin + POWER * gainSe };
}

/** The quantile of Student's t with the tail that z has in the normal, by Fisher's expansion in 1/df. */
export function studentQuantile(z: number, df: number): number {
  const terms = [
    (z ** 3 + z) / 4,
    (5 * z ** 5 + 16 * z ** 3 + 3 * z) / 96,
    (3 * z ** 7 + 19 * z ** 5 + 17 * z ** 3 - 15 * z) / 384,
    (79 * z ** 9 + 776 * z ** 7 + 1482 * z ** 5 - 1920 * z ** 3 - 945 * z) / 92160,
  ];
  return terms.reduce((sum, term, k) => sum + term / df ** (k + 1), z);
}

/** What the held-out records say of one method for one trait, in a sentence. */
export function describeVerdict(score: Gain & Judgement & { readonly method: MethodName }): string {
  const { method, n, correlation, gain, gainSe, verdict, detectable } = score;
  const name = method === "configured" ? "the configured method" : method;
  if (n === 0)
    return "Too few data to tell: no two records of one contemporary group were held out together.";
  if (Number.isNaN(correlation))
    return "Too few data to tell: the held-out records, or their predictions, do not differ within groups.";
  if (verdict === "same")
    return `No difference: ${name} predicts the held-out records just as the unweighted evaluation does.`;
  if (Number.isNaN(gain))
    return "Too few data to tell: even the unweighted predictions do not correlate with the held-out records.";
  if (Number.isNaN(detectable))
    return `Too few data to tell: the difference that ${name} makes rests on a handful of records.`;
  if (verdict === "unclear" && detectable > 100)
    return `Too few data to tell: the predictions are so weak that not even a gain of 100% from ${name} could have been seen.`;

  const places = gainSe < 0.02 ? 3 : gainSe < 0.2 ? 2 : 1;
  const percent = (value: number): string => `${value.toFixed(places)}%`;
  const opening = { better: "Better", worse: "Worse", unclear: "Too few data to tell" }[verdict];
  return (
    `${opening}: with ${name}, the correlation with held-out records is ${percent(Math.abs(gain))} ${gain < 0 ? "lower" : "higher"} than without weights ` +
    `(standard error ${percent(gainSe)}), and a true gain of ${percent(detectable)} or more could have been seen.`
  );
}
