import { cholesky, dot, sandwich, solveFactored } from "../../base/algebra/dense.js";
import type { Problem } from "../estimation/problem.js";

type Ingredient = "information" | "hessian" | "opg";

/** The five of Fiorentini, Calzolari and Panattoni (1996). The covariance is the inverse of `bread`, or that on both sides of `meat`. */
export const ERROR_KINDS = {
  information: { title: "from the information matrix", bread: "information" },
  hessian: { title: "from the Hessian", bread: "hessian" },
  opg: { title: "from the outer product of the scores", bread: "opg" },
  qmle: { title: "robust (QMLE): Hessian and outer product", bread: "hessian", meat: "opg" },
  "bollerslev-wooldridge": {
    title: "robust (Bollerslev-Wooldridge): information matrix and outer product",
    bread: "information",
    meat: "opg",
  },
} satisfies Record<string, { title: string; bread: Ingredient; meat?: Ingredient }>;

export type ErrorKind = keyof typeof ERROR_KINDS;

/**
 * For each parameter, with the bounds reached held fixed; NaN for one on a bound.
 * Undefined if the matrix to invert is not positive definite.
 */
export function standardErrors(
  problem: Problem,
  x: readonly number[],
  kind: ErrorKind,
): number[] | undefined {
  const { likelihood } = problem;
  const free = problem.freeCoordinates(x);
  const jacobian = problem.region.jacobian(x).filter((_, i) => free.includes(i));
  const matrix = (ingredient: Ingredient): number[][] => {
    if (ingredient === "hessian") return problem.observedCurvature(x, free);
    problem.evaluate(x);
    return sandwich(jacobian, ingredient === "opg" ? likelihood.outerProduct() : blockInformation(problem));
  };

  const recipe = ERROR_KINDS[kind];
  const factor = cholesky(matrix(recipe.bread));
  if (factor === undefined) return undefined;
  const meat = "meat" in recipe ? matrix(recipe.meat) : undefined;
  const held = problem.boundsReached(x).flatMap(({ parameters }) => parameters);
  return likelihood.layout.names.map((name, j) => {
    const slopes = jacobian.map((row) => row[j]);
    const solved = solveFactored(factor, slopes);
    const variance = meat ? sandwich([solved], meat)[0][0] : dot(slopes, solved);
    return held.includes(name) || !(variance > 0) ? NaN : Math.sqrt(variance);
  });
}

/** In a symmetric model the block between mean and variance has expectation zero, and the benchmark sets it so. */
function blockInformation({ likelihood, model }: Problem): number[][] {
  const information = likelihood.information();
  if (!likelihood.family.symmetric || model.inMean) return information;
  const inMean = (j: number): boolean => j < likelihood.layout.omega;
  return information.map((row, i) => row.map((value, j) => (inMean(i) === inMean(j) ? value : 0)));
}
