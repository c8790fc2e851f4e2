import { withResiduals, type Records } from "../columns/records.js";
import { solveModel, type Solution } from "../equations/solve.js";
import type { AnimalModel } from "../model/model.js";
import type { Method } from "../settings/settings.js";
import { weighHerds, type WeighingContext, type Weighting } from "./weigh-herds.js";

/** Records to weight and, if there is one, the animal model of those same records. */
export interface EvaluationJob {
  readonly records: Records;
  readonly method: Method;
  readonly model?: AnimalModel;
  /** The model's solution without weights, if it is at hand. Its residuals then replace those of the records. */
  readonly unweighted?: Solution;
  /** Whether to solve the model with the weights too. */
  readonly solve?: boolean;
  readonly maxIterations?: number;
}

export interface Evaluation {
  /** With the residuals that were weighed. */
  readonly records: Records;
  readonly weighting: Weighting;
  readonly unweighted?: Solution;
  readonly weighted?: Solution;
}

/**
 * The whole job, as the command, the library and the study run it: from residuals to weights and, if asked, to
 * solutions. It changes nothing that it is given, so it can be called again with other records or another method.
 */
export function evaluate(job: EvaluationJob, context: WeighingContext): Evaluation {
  const { model, maxIterations } = job;
  const { feedback } = context;
  const records = job.unweighted ? withResiduals(job.records, job.unweighted.residuals) : job.records;
  const weighting = weighHerds(records, job.method, context);
  if (model === undefined || !job.solve) return { records, weighting, unweighted: job.unweighted };

  const unweighted = job.unweighted ?? solveModel(model, undefined, feedback, { maxIterations });
  const weights = weighting.traits.map(({ weight }) => weight);
  const weighted = solveModel(model, weights, feedback, { start: unweighted, maxIterations });
  return { records, weighting, unweighted, weighted };
}
