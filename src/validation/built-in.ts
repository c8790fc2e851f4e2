import type { Records } from "../base/columns/records.js";
import type { Settings } from "../base/settings/settings.js";
import { breedingValues, ModelSolver, type Solution } from "../blup/equations/solve.js";
import { buildModel } from "../blup/model/build-model.js";
import { addEffects, componentOf, geneticIncidences, randomIncidences } from "../blup/model/incidence.js";
import type { AnimalModel, ModelSettings } from "../blup/model/model.js";
import { BuiltInEvaluation } from "../weighting/built-in.js";
import type { JobContext } from "../base/columns/workers.js";
import type { Predicted, TrainingSolve } from "./evaluation.js";
import { UNHEARD, validate, type Validation, type ValidationJob } from "./validate.js";
import { solveAll } from "../weighting/round/solving.js";

export interface ModelValidationJob extends Omit<ValidationJob, "relatives"> {
  /** Of all the records. */
  readonly model: AnimalModel;
  /** Its solution under the given weights alone, if that is at hand. */
  readonly unweighted?: Solution;
  readonly settings: ValidationJob["settings"] & ModelSettings & Pick<Settings, "maxIterations">;
}

/** Validates records and an animal model that are in memory, with the built-in solver. */
export function validateModel(job: ModelValidationJob, context: JobContext): Validation {
  const { pedigree, genetic } = job.model;
  const work = validate({ ...job, relatives: { pedigree, animal: genetic.animal } }, "built-in", context);
  let fold: FoldSolver | undefined;
  return solveAll(work, (request) => {
    if (fold?.training !== request.training) fold = new FoldSolver(job, request.training);
    return fold.solve(request);
  });
}

/** Each fold has a model of its own, built from nothing but its training records. Its first solve is the unweighted one. */
class FoldSolver {
  private readonly solver: ModelSolver;
  private unweighted?: Solution;
  /** For the rounds of one method. The next method starts afresh. */
  private rounds?: BuiltInEvaluation;

  constructor(
    private readonly job: ModelValidationJob,
    readonly training: Records,
  ) {
    const isWhole = training === job.records;
    this.solver = new ModelSolver(
      isWhole ? job.model : buildModel(training, job.model.pedigree, job.settings, UNHEARD),
    );
  }

  solve(request: TrainingSolve): Predicted {
    const { job, solver, unweighted } = this;
    const { model } = solver;
    const { maxIterations } = job.settings;
    if (!request.isScored) {
      this.rounds ??= new BuiltInEvaluation(model, UNHEARD, unweighted, maxIterations);
      return { ...this.rounds.solve(request), predictions: () => [] };
    }
    const { weights, phenotypes } = request;
    const known = unweighted === undefined && model === job.model ? job.unweighted : undefined;
    const solution =
      known ?? solver.solve(weights, UNHEARD, { phenotypes, start: unweighted, maxIterations });
    this.unweighted ??= solution;
    this.rounds = undefined;
    return {
      residuals: solution.residuals,
      predictions: () => randomEffectSums(job.model, model, solution),
      breedingValues(trait) {
        const values = breedingValues(model, solution, trait);
        const component = componentOf(model, trait);
        return values && { values, geneticVariance: model.genetic.covariance[component][component] };
      },
    };
  }
}

/**
 * Predicts records of the `whole` model from a solution of the `partial` one: the sum of their direct, maternal and
 * other random effects. A level that only held-out records have is predicted as 0.
 */
function randomEffectSums(whole: AnimalModel, partial: AnimalModel, { values }: Solution): Float64Array[] {
  const random = randomIncidences(partial).map((effect, k) => {
    const { levels, codes } = whole.random[k];
    const known = Int32Array.from({ length: levels.size }, (_, level) =>
      effect.levels.findFrom(levels, level),
    );
    return { ...effect, codes: codes.map((code) => (code < 0 ? code : known[code])) };
  });
  const width = whole.traits.length;
  const sums = new Float64Array(whole.count * width);
  for (const effect of [...geneticIncidences(partial), ...random]) addEffects(effect, values, sums, width);
  return whole.traits.map((_, trait) =>
    new Float64Array(whole.count).map((_, row) => sums[row * width + trait]),
  );
}
