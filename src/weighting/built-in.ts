import type { Feedback } from "../base/messages/feedback.js";
import { Leverages } from "../blup/equations/leverages.js";
import { ModelSolver, type Solution } from "../blup/equations/solve.js";
import type { AnimalModel } from "../blup/model/model.js";
import { LEAST_WEIGHT } from "./constants.js";
import type { Solve, Solved } from "./evaluation.js";

/** In standard errors of the solutions: far below the errors that are to be squared. */
const TOLERANCE = 0.01;

/** The built-in solver as an evaluation for the loop. */
export class BuiltInEvaluation {
  private made?: ModelSolver;
  private leverages?: Leverages;
  /** Each fold starts from its own last solution, which has never seen the fold's records. */
  private readonly starts: Solution[] = [];

  /** `latest` is the last solution of all the records, from which the next starts. */
  constructor(
    private readonly model: AnimalModel,
    private readonly feedback: Feedback,
    public latest?: Solution,
    private readonly maxIterations?: number,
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
