import { type ErrorKind, standardErrors } from "../inference/standard-errors.js";
import { layoutOf, type Model } from "../model.js";
import type { SeriesFit } from "../series-fit.js";
import { polish } from "./climb.js";
import { embedded } from "./nesting.js";
import { Problem } from "./problem.js";
import { type Solution, solutionAt } from "./search.js";

/** A solution to full precision, in the parameters of the model that was asked for. */
export interface Estimate extends SeriesFit {
  /** The bounds reached, such as "beta1 = 0". */
  readonly bounds: readonly string[];
  /** Whether the standard errors are missing because their matrix is not positive definite. */
  readonly singular: boolean;
  /** Of the model that gave the maximum, which may be a nested one. */
  readonly problem: Problem;
  readonly x: readonly number[];
  readonly residuals: Float64Array;
  readonly variances: Float64Array;
}

export function estimateFrom(y: Float64Array, model: Model, solution: Solution, kind: ErrorKind): Estimate {
  const problem = new Problem(y, solution.model);
  const top = solution.found ? polish(problem, solution.x) : problem.evaluate(solution.x);
  const errors = solution.found ? standardErrors(problem, top.x, kind) : [];
  const { names } = layoutOf(model);
  const { layout, path } = problem.likelihood;
  const theta = embedded(solutionAt(problem, top).parameters, model);
  const absent = names.flatMap((name, j) => (layout.names.includes(name) ? [] : `${name} = ${theta[j]}`));
  const bounds = [...problem.boundsReached(top.x).map(({ condition }) => condition), ...absent];
  const isConstant =
    model.order[1] > 0 && solution.model.order[1] === 0 && solution.model.varianceRegressors.length === 0;

  problem.evaluate(top.x);
  return {
    status: !solution.found
      ? "failed"
      : isConstant
        ? "constant"
        : bounds.length > 0
          ? "boundary"
          : "converged",
    loglik: top.value,
    // Adding 0 turns -0 into 0.
    parameters: Object.fromEntries(names.map((name, j) => [name, theta[j] + 0])),
    standardErrors: Object.fromEntries(
      names.map((name) => [name, errors?.[layout.names.indexOf(name)] ?? NaN]),
    ),
    bounds,
    singular: errors === undefined,
    problem,
    x: top.x,
    residuals: path.u.slice(path.first),
    variances: path.h.slice(path.first),
  };
}
