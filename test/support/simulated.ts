import { INLINE } from "../../src/base/columns/workers.js";
import { breedingValues } from "../../src/blup/equations/solve.js";
import { evaluate } from "../../src/weighting/built-in.js";
import { chooseMethod } from "../../src/files/configuration/method.js";
import { recordFeedback } from "../../src/base/messages/feedback.js";
import { evaluateHerds } from "../../study/evaluation.js";
import { meritOf } from "../../study/merit.js";

export const simulated = evaluateHerds;
export const CONSTANT = { process: "constant", varianceSpread: 0 } as const;

/** The whole job on simulated herds, with options as the library takes them. `more` overrides parts of the job. */
export function runOn(herds, options, more = {}) {
  const feedback = recordFeedback();
  const job = { ...herds, method: chooseMethod(options), solve: true, ...more };
  const { weighting, weighted } = evaluate(job, { workers: INLINE, feedback });
  return {
    ...weighting.traits[0],
    weighting,
    warnings: feedback.warnings.map(({ message }) => message),
    notices: feedback.notices,
    accuracy: () => meritOf(herds, weighted!).accuracy,
    breedingValues: () => breedingValues(herds.model, weighted!, 0)!,
  };
}

/** From the residuals alone. */
export const weighOnly = (herds, options, more = {}) =>
  runOn(herds, options, { model: undefined, unweighted: undefined, solve: false, ...more });
