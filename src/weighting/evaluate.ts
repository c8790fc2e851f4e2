import { withResiduals, type Records } from "../base/columns/records.js";
import { reliabilities, type ReliabilityPair } from "../blup/reliability/reliabilities.js";
import { ModelSolver, type Solution } from "../blup/equations/solve.js";
import type { Feedback } from "../base/messages/feedback.js";
import type { AnimalModel } from "../blup/model/model.js";
import type { HerdSource } from "./screening/findings.js";
import { herdSource, screenHerds } from "./screening/screen-herds.js";
import type { ScreenedSeries } from "./screening/screener.js";
import type { Method } from "../base/settings/settings.js";
import { checkVarianceChoices } from "./process/models.js";
import { findKnownCauses, fitFirstRound } from "./first-round.js";
import { withoutLeaks } from "./gross-error-leaks.js";
import { clearedOfCauses, type JobContext } from "./herd-processes.js";
import { fitLaterRounds } from "./later-rounds.js";
import { solverInput } from "./trait-fit.js";
import { planTraits, type TraitTerms } from "./trait-plan.js";
import { weightingOf, type Weighting } from "./weighting.js";

/** Records to weight and, if there is one, the animal model of those same records. */
export interface EvaluationJob {
  readonly records: Records;
  readonly method: Method;
  /** Each trait's effects, and its own causes of variance. */
  readonly traits?: readonly TraitTerms[];
  readonly model?: AnimalModel;
  /** The model's solution without weights, if it is at hand. Its residuals then replace those of the records. */
  readonly unweighted?: Solution;
  /** Whether to solve the model with the weights too. */
  readonly solve?: boolean;
  /** Whether to work out the reliabilities of both solutions. */
  readonly reliabilities?: boolean;
  readonly maxIterations?: number;
}

export interface Evaluation {
  /** With the residuals that were weighed. */
  readonly records: Records;
  readonly weighting: Weighting;
  readonly unweighted?: Solution;
  /** Of the adjusted phenotypes, for a trait that has them. */
  readonly weighted?: Solution;
  readonly reliabilities?: ReliabilityPair;
}

/**
 * The whole job, as the command, the library and the study run it: from residuals to weights and, if asked, to
 * solutions. It changes nothing that it is given, so it can be called again with other records or another method.
 */
export function evaluate(job: EvaluationJob, context: JobContext): Evaluation {
  const { method, model, maxIterations } = job;
  const { feedback } = context;
  checkVarianceChoices(method);
  const records = job.unweighted ? withResiduals(job.records, job.unweighted.residuals) : job.records;
  const plans = planTraits(records, method, job.traits ?? [], model !== undefined);
  if (model === undefined) {
    const only = fitFirstRound(records, method, plans, context);
    return { records, weighting: weightingOf(only, only.fits, feedback) };
  }

  let made: ModelSolver | undefined;
  const solver = (): ModelSolver => (made ??= new ModelSolver(model));
  const solving = { solver, start: job.unweighted, maxIterations };
  const first = fitFirstRound(withoutLeaks(records, method, plans, solving, context), method, plans, context);
  const { fits, start } = fitLaterRounds(first, solving, context);
  const weighting = weightingOf(first, fits, feedback);
  if (!job.solve) return { records, weighting, unweighted: job.unweighted };

  // Made only now, so that asking for solutions cannot change where the rounds start from, and so the weights.
  const unweighted = job.unweighted ?? solver().solve(undefined, feedback, { maxIterations });
  const { phenotypes, weights } = solverInput(records, weighting.traits);
  const weighted = solver().solve(weights, feedback, {
    phenotypes,
    start: start ?? unweighted,
    maxIterations,
  });
  const pair = job.reliabilities ? bothReliabilities(model, weights, feedback) : undefined;
  return { records, weighting, unweighted, weighted, reliabilities: pair };
}

function bothReliabilities(
  model: AnimalModel,
  weights: readonly Float64Array[],
  feedback: Feedback,
): ReliabilityPair {
  const stage = "Working out reliabilities";
  feedback.progress(stage, 0);
  const unweighted = reliabilities(model);
  feedback.progress(stage, 0.5);
  const weighted = reliabilities(model, weights);
  feedback.progress(stage, 1);
  return { unweighted, weighted };
}

type ScreeningJob = Pick<EvaluationJob, "records" | "method" | "traits">;

/** The tests alone. By herd in natural order, then by trait. */
export function screenEvaluation(job: ScreeningJob, context: JobContext): ScreenedSeries[] {
  return screenHerds(job.records, testedHerds(job, context), context.workers, context.feedback);
}

/** The herds as `evaluate` tests and fits them: with their residuals cleared of known causes of variance. */
export function testedHerds({ records, method, traits = [] }: ScreeningJob, context: JobContext): HerdSource {
  const automatic = method.automatic.filter((key) => key === "causes");
  const plans = planTraits(
    records,
    { ...method, tails: "normal", geneticScale: 0, rounds: 1, automatic },
    traits,
    false,
  );
  const herds = herdSource(records, method);
  return clearedOfCauses(herds, findKnownCauses(records, herds, plans, context).effects);
}
