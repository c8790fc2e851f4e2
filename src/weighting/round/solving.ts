import type { PredictionErrors } from "../../blup/equations/leverages.js";
import type { SolverResiduals } from "../../base/columns/residuals.js";

/** One solve of the analyst's model. Each list has a column for each trait, NaN where a record lacks the trait. */
export interface Solve {
  /** What to call it in a display of progress. */
  readonly stage: string;
  readonly phenotypes: readonly Float64Array[];
  /** Whole weights, the given ones included. */
  readonly weights: readonly Float64Array[];
  /** Records that are to have no say in the solutions: those whose entry of `folds` is `fold`. */
  readonly heldOut?: { readonly folds: Int32Array; readonly fold: number };
}

export interface Solved {
  /** Phenotype less fitted value, for held-out records too. */
  readonly residuals: readonly SolverResiduals[];
  /** Present if the evaluation knows its leverages. */
  readonly predictionErrors?: () => PredictionErrors[];
}

/**
 * Work that needs the model solved, as often as it likes. It yields each solve and is sent the result, so the same code
 * runs on the built-in solver, which answers at once, and on the analyst's own program, which has to be waited for.
 */
export type Solving<Result> = Generator<Solve, Result, Solved>;

/**
 * How an evaluation can be solved again. Residuals that were `given`, with no model or program behind them, cannot. Nor
 * can those of a `weighted` evaluation, but its errors of prediction serve every round in place of a solve.
 */
export type EvaluationKind = "given" | "weighted" | "built-in" | "command";

/** Drives work to its end, answering each request as it comes. */
export function solveAll<Result, Request = Solve, Answer = Solved>(
  work: Generator<Request, Result, Answer>,
  solve: (request: Request) => Answer,
): Result {
  let step = work.next();
  while (!step.done) step = work.next(solve(step.value));
  return step.value;
}
