import { withResiduals } from "../src/base/columns/records.js";
import { buildModel } from "../src/blup/model/build-model.js";
import type { AnimalModel } from "../src/blup/model/model.js";
import { solveModel, type Solution } from "../src/blup/equations/solve.js";
import { recordFeedback } from "../src/base/messages/feedback.js";
import { buildPedigree } from "../src/blup/pedigree/pedigree.js";
import type { HerdDesign } from "../src/simulation/design.js";
import { simulateHerds, type SimulatedHerds } from "../src/simulation/herds.js";

export interface Evaluation extends SimulatedHerds {
  readonly model: AnimalModel;
  readonly unweighted: Solution;
}

/** Herds with weaning weight alone, at heritability 0.25, and the residuals of their unweighted animal model. */
export function evaluateHerds(design: Partial<HerdDesign>): Evaluation {
  return evaluationOf(simulateHerds({ traits: ["ww"], maternal: false, ...design }));
}

export function evaluationOf(herds: SimulatedHerds): Evaluation {
  const feedback = recordFeedback();
  const settings = { unknownParents: [], geneticGroups: [], badLinks: "error" } as const;
  const pedigree = buildPedigree(herds.pedigree, herds.records, settings, feedback);
  const model = buildModel(
    herds.records,
    pedigree,
    { traits: herds.traits, covariances: herds.covariances },
    feedback,
  );
  const unweighted = solveModel(model, undefined, feedback);
  return { ...herds, records: withResiduals(herds.records, unweighted.residuals), model, unweighted };
}
