import type { Method } from "../../base/settings/settings.js";
import { needsDates } from "../series/undated.js";
import type { PredictiveScore } from "./comparison.js";

type Model = PredictiveScore["model"];

/** A smaller gain per record, however certain, is worth too little in accuracy to act on. */
const LEAST_USEFUL_GAIN = 0.005;
const STANDARD_ERRORS = 2;

/** The simplest model that serves; undefined if there were too few records to compare. */
export function recommendedModel(comparison: readonly PredictiveScore[]): Model | undefined {
  return contenders(comparison)[0];
}

/** What the comparison measured for one trait, in a sentence or two. */
export function weightingVerdict(comparison: readonly PredictiveScore[]): string {
  const models = contenders(comparison);
  const dated = comparison.some(({ model }) => needsDates(model));
  switch (models.at(0)) {
    case undefined:
      return "The herds have too few records to tell whether their variances differ predictably.";
    case "one-variance":
      return `No sign that variance differs by herd${dated ? " or date" : ""}: nothing predicts squared residuals clearly better than one variance.`;
    case "per-herd":
      return `Variance differs predictably between herds (which --scale population allows for)${dated ? ", but not clearly within them" : ""}.`;
  }
  const options = models.map((name) => `--variance ${name}`).join(" and ");
  return `Variance changes predictably within herds. ${options} ${models.length > 1 ? "predict it about equally well" : "predicts it best"}.`;
}

/** What the comparison cannot tell, and where to turn for it. */
export function verdictCaveat({ automatic }: Pick<Method, "automatic">): string {
  const more =
    automatic.length > 0
      ? ""
      : " On real records, known causes and heavy tails usually matter more; --preset auto looks for both.";
  return `Predictable variances do not prove better breeding values.${more} herdvar validate tests the predictions themselves.`;
}

/** The models that clearly beat one variance and that the best does not clearly beat, simplest first. */
function contenders(comparison: readonly PredictiveScore[]): Model[] {
  if (comparison.length === 0) return [];
  const useful = comparison.filter(({ gain, standardError }) =>
    isClearGain({ gain, standardError }, LEAST_USEFUL_GAIN),
  );
  if (useful.length === 0) return ["one-variance"];
  const best = Math.max(...useful.map(({ gain }) => gain));
  return useful
    .filter(
      (score) =>
        !isClearGain(
          { gain: best - score.gain, standardError: score.standardErrorFromBest },
          LEAST_USEFUL_GAIN,
        ),
    )
    .map(({ model }) => model);
}

/** Whether a gain in held-out log-likelihood per record is beyond chance, and large enough to act on. */
function isClearGain(
  { gain, standardError }: Pick<PredictiveScore, "gain" | "standardError">,
  least: number,
): boolean {
  return gain > Math.max(least, STANDARD_ERRORS * standardError);
}
