import { fitGarch11 } from "../garch11/fit.js";
import { layoutOf, type Model, withoutLags } from "../model.js";
import { Problem } from "./problem.js";
import { type Search, solutionAt } from "./search.js";

/** Whether this is the zero-mean Gaussian GARCH(1,1), which has a fast estimator of its own. */
export function hasKernel(model: Model): boolean {
  const { variance, restriction, dist } = model;
  return (
    variance === "garch" &&
    restriction === "stationary" &&
    dist === "normal" &&
    layoutOf(model).names.join() === "omega,alpha1,beta1"
  );
}

/** The two estimators start from different points, so in a short series they can settle on rival maxima. */
export function adoptKernelFit(search: Search, model: Model): void {
  const { status, parameters } = fitGarch11(search.y, new Float64Array(search.y.length));
  if (status === "failed") return;
  const problem = new Problem(search.y, model);
  const top = problem.pointAt([parameters.omega, parameters.alpha1, parameters.beta1]);
  search.adopt(model, status === "constant" ? search.solve(withoutLags(model)) : solutionAt(problem, top));
}
