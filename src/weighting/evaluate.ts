import { dot, sumOfSquares } from "../base/algebra/dense.js";
import { MISSING, type Factor } from "../base/columns/labels.js";
import { allGivenWeights, withResiduals, type Records } from "../base/columns/records.js";
import type { Feedback } from "../base/messages/feedback.js";
import { listed, quoted } from "../base/messages/phrases.js";
import type { Solution } from "../blup/equations/solve.js";
import type { AnimalModel } from "../blup/model/model.js";
import { reliabilities, type ReliabilityPair } from "../blup/reliability/reliabilities.js";
import { BuiltInEvaluation } from "./built-in.js";
import { solveAll, type Solved } from "./evaluation.js";
import type { JobContext } from "./factor.js";
import { solvesAgain } from "./plan.js";
import { weigh, type WeighingJob } from "./weigh.js";
import type { Weighting } from "./weighting.js";
import { solverInput } from "./weights.js";

/** Residuals that correlate less come from different models. Rounding and another solver's tolerance cost far less. */
const SAME_MODEL = 0.99;

/** Records to weight and, if there is one, the animal model of those same records. */
export interface EvaluationJob extends WeighingJob {
  readonly model?: AnimalModel;
  /** The model's solution under the given weights alone, if it is at hand. Its residuals then replace those of the records. */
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
 * The whole job on given residuals or the built-in solver: from residuals to weights and, if asked, to solutions. It
 * changes nothing that it is given, so it can be called again with other records or another method.
 */
export function evaluate(job: EvaluationJob, context: JobContext): Evaluation {
  const { model, maxIterations, method } = job;
  const { feedback } = context;
  const records = job.unweighted ? withResiduals(job.records, job.unweighted.residuals) : job.records;
  if (model === undefined)
    return { records, weighting: solveAll(weigh({ ...job, records }, "given", context), noSolver) };

  const builtIn = new BuiltInEvaluation(model, feedback, job.unweighted, maxIterations);
  const given = allGivenWeights(records);
  const needsOwn = job.unweighted === undefined && (job.solve || solvesAgain(method));
  const unweighted = needsOwn ? builtIn.solver.solve(given, feedback, { maxIterations }) : job.unweighted;
  builtIn.latest = unweighted;
  const usesModel = !needsOwn || !solvesAgain(method) || standsIn(job, unweighted as Solution, feedback);
  const weighting = solveAll(
    weigh({ ...job, records, sires: () => siresOf(model) }, usesModel ? "built-in" : "given", context),
    builtIn.solve,
  );
  if (!job.solve) return { records, weighting, unweighted: job.unweighted };

  const { phenotypes, weights } = solverInput(records, weighting.traits);
  const weighted = builtIn.solver.solve(weights, feedback, {
    phenotypes,
    start: builtIn.latest,
    maxIterations,
  });
  if (!job.reliabilities) return { records, weighting, unweighted, weighted };
  const stage = "Working out reliabilities";
  feedback.progress(stage, 0);
  const before = reliabilities(model, given);
  feedback.progress(stage, 0.5);
  const after = reliabilities(
    model,
    weights.map((column, j) => column.map((w) => w * weighting.traits[j].information)),
  );
  feedback.progress(stage, 1);
  return { records, weighting, unweighted, weighted, reliabilities: { unweighted: before, weighted: after } };
}

function siresOf({ pedigree: { ids, animals, sire }, genetic }: AnimalModel): Factor {
  // Codes from `animals` on are genetic groups.
  return { labels: ids, codes: genetic.animal.map((own) => (sire[own] < animals ? sire[own] : MISSING)) };
}

function noSolver(): Solved {
  throw new Error("Given residuals cannot be solved again.");
}

/** Given residuals are the evaluation. The built-in model may be solved in its place if it gives the same, or on request. */
function standsIn({ records, method }: EvaluationJob, own: Solution, feedback: Feedback): boolean {
  const differing = records.traits.flatMap(({ name, residual }, j) => {
    const [given, solved] = [residual, own.residuals[j]].map((column) =>
      column.filter((_, row) => !Number.isNaN(residual[row] + own.residuals[j][row])),
    );
    const correlation = dot(given, solved) / Math.sqrt(sumOfSquares(given) * sumOfSquares(solved));
    return correlation < SAME_MODEL ? [`${quoted(name)} (correlation ${correlation.toFixed(2)})`] : [];
  });
  if (differing.length === 0) {
    feedback.notice(
      "The configured model gives the same residuals as your evaluation, so it is solved wherever the method solves again.",
    );
    return true;
  }
  const isAsked = method.rounds > 1 || method.geneticScale === "estimate";
  feedback.warn({
    message: `The configured model does not give your residuals of ${listed(differing)}. ${isAsked ? "As asked, later steps solve that model, and use its residuals in place of yours." : "The weights come from your residuals alone, and the model is not solved again for them."}`,
    remedy:
      "Use --solver-command to solve your own model again, or leave out the residuals to use the configured model throughout.",
  });
  return isAsked;
}
