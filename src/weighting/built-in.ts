import type { Feedback } from "../base/messages/feedback.js";
import { Leverages } from "../blup/equations/leverages.js";
import { ModelSolver, type Solution } from "../blup/equations/solve.js";
import type { AnimalModel } from "../blup/model/model.js";
import { LEAST_WEIGHT } from "./constants.js";
import { type Solve, type Solved, solveAll } from "./round/solving.js";
import { dot, sumOfSquares } from "../base/algebra/dense.js";
import type { Factor } from "../base/columns/labels.js";
import { allGivenWeights, withResiduals, type Records } from "../base/columns/records.js";
import { listed, quoted } from "../base/messages/phrases.js";
import { reliabilities, type ReliabilityPair } from "../blup/reliability/reliabilities.js";
import type { JobContext } from "../base/columns/workers.js";
import { solvesAgain } from "./round/plan.js";
import { weigh } from "./weigh.js";
import type { WeighingJob } from "./first-look.js";
import type { Weighting } from "./results/weighed-trait.js";
import { solverInput } from "./round/weights.js";
import { siresOf } from "../blup/pedigree/pedigree.js";

/** In standard errors of the solutions: far below the errors that are to be squared. */
const TOLERANCE = 0.01;
/** Residuals that correlate less come from different models. Rounding and another solver's tolerance cost far less. */
const SAME_MODEL = 0.99;

/** Records to weight and, if there is one, the animal model of those same records. */
export interface EvaluationJob extends WeighingJob {
  readonly model?: AnimalModel;
  /** The model's solution under the given weights alone, if it is at hand. Its residuals then replace those of the records. */
  readonly unweighted?: Solution;
  /** The solver that gave it, which saves setting one up. */
  readonly solver?: ModelSolver;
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
  // With estimates that are kept, the weighted evaluation is the only solve that the weights need.
  const carriesOn =
    records.traits.some(({ predictionErrors }) => predictionErrors) && !!job.traits?.some(({ kept }) => kept);
  const unsolved = (): Weighting => {
    const kind = carriesOn && keptFromSolves(job) ? "weighted" : "given";
    return solveAll(weigh({ ...job, records }, kind, context), noSolver);
  };
  if (model === undefined || (carriesOn && !job.solve)) return { records, weighting: unsolved() };

  const builtIn = new BuiltInEvaluation(model, feedback, job.unweighted, maxIterations, job.solver);
  const given = allGivenWeights(records);
  const needsOwn = job.unweighted === undefined && (job.solve || solvesAgain(method));
  const unweighted = needsOwn ? builtIn.solver.solve(given, feedback, { maxIterations }) : job.unweighted;
  builtIn.latest = unweighted;
  const sires = (): Factor => siresOf(model.pedigree, model.genetic.animal);
  const usesModel =
    !carriesOn && (!needsOwn || !solvesAgain(method) || standsIn(job, unweighted as Solution, feedback));
  const weighting = usesModel
    ? solveAll(weigh({ ...job, records, sires }, "built-in", context), builtIn.solve)
    : unsolved();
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

/** Whether the kept estimates were fitted to errors of prediction. Earlier releases show that only by their rounds. */
function keptFromSolves({ traits = [], method }: EvaluationJob): boolean {
  return traits.some(({ kept, choice }) => kept && (kept.rounds ?? choice?.rounds ?? method.rounds) > 1);
}

function noSolver(): Solved {
  throw new Error("Given residuals cannot be solved again.");
}

/** Given residuals are the evaluation. The built-in model may be solved in its place if it gives the same, or on request. */
function standsIn(job: EvaluationJob, own: Solution, feedback: Feedback): boolean {
  const { records, method } = job;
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
  const isAsked = method.rounds > 1 || method.geneticScale === "estimate" || keptFromSolves(job);
  feedback.warn({
    code: "other-model",
    message: `The configured model does not give your residuals of ${listed(differing)}. ${isAsked ? "As asked, later steps solve that model, and use its residuals in place of yours." : "The weights come from your residuals alone, and the model is not solved again for them."}`,
    remedy:
      "If your evaluation had herdvar's weights, name them with --solved-with. Otherwise use --solver-command to solve your own model again, or leave out the residuals to use the configured model throughout.",
  });
  return isAsked;
}

/** The built-in solver as an evaluation for the loop. */
export class BuiltInEvaluation {
  private leverages?: Leverages;
  /** Each fold starts from its own last solution, which has never seen the fold's records. */
  private readonly starts: Solution[] = [];

  /** `latest` is the last solution of all the records, from which the next starts. */
  constructor(
    private readonly model: AnimalModel,
    private readonly feedback: Feedback,
    public latest?: Solution,
    private readonly maxIterations?: number,
    private made?: ModelSolver,
  ) {}

  /** Setting a solver up takes time, so it is made when it is first needed. */
  get solver(): ModelSolver {
    return (this.made ??= new ModelSolver(this.model));
  }

  readonly solve = ({ stage, phenotypes, weights, heldOut }: Solve): Solved => {
    const { solver, feedback, starts, maxIterations } = this;
    const options = { phenotypes, stage, maxIterations, rmsTolerance: TOLERANCE };
    if (heldOut) {
      const { folds, fold } = heldOut;
      const rest = weights.map((column) =>
        column.map((w, row) => (folds[row] === fold ? w * LEAST_WEIGHT : w)),
      );
      return (starts[fold] = solver.solve(rest, feedback, { ...options, start: starts[fold] }));
    }
    const { residuals } = (this.latest = solver.solve(weights, feedback, { ...options, start: this.latest }));
    const leverages = (this.leverages ??= new Leverages(this.model));
    return { residuals, predictionErrors: () => leverages.predictionErrors(weights, residuals) };
  };
}
