import type { PredictiveScore } from "./comparison.js";

type Model = PredictiveScore["model"];

/** A smaller gain per record, however certain, is worth too little in accuracy to act on. */
const LEAST_USEFUL_GAIN = 0.005;
const STANDARD_ERRORS = 2;

/** The simplest model that serves; undefined if there were too few records to compare. */
export function recommendedModel(comparison: readonly PredictiveScore[]): Model | undefined {
  return contenders(comparison)[0];
}

/** Whether weighting is worth it for one trait, and which kind, in a sentence or two. */
export function weightingVerdict(comparison: readonly PredictiveScore[]): string {
  const models = contenders(comparison);
  switch (models.at(0)) {
    case undefined:
      return "The herds have too few records to tell whether weighting is worth it.";
    case "one-variance":
      return "No sign that weighting is worth it: nothing predicts squared residuals clearly better than one variance.";
    case "per-herd":
      return "Weighting is worth it, because herds differ in variance (which --scale population allows for). Changes within herds add no clear gain.";
  }
  const options = models.map((name) => `--variance ${name}`).join(" and ");
  return `Weighting is worth it, and variance changes within herds. ${options} ${models.length > 1 ? "predict it about equally well" : "predicts it best"}.`;
}

/** The models that clearly beat one variance and that the best does not clearly beat, simplest first. */
function contenders(comparison: readonly PredictiveScore[]): Model[] {
  if (comparison.length === 0) return [];
  const useful = comparison.filter(({ gain, standardError }) => isClear(gain, standardError));
  if (useful.length === 0) return ["one-variance"];
  const best = Math.max(...useful.map(({ gain }) => gain));
  return useful
    .filter((score) => !isClear(best - score.gain, score.standardErrorFromBest))
    .map(({ model }) => model);
}

function isClear(gain: number, standardError: number): boolean {
  return gain > Math.max(LEAST_USEFUL_GAIN, STANDARD_ERRORS * standardError);
}
