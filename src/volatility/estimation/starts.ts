import type { Point } from "../../base/statistics/bfgs.js";
import { total } from "../../base/algebra/dense.js";
import { DISTRIBUTION_TABLE } from "../distributions/table.js";
import { promisingStarts } from "../garch11/search/starts.js";
import { plainSquares } from "../garch11/sums.js";
import { meanSquare } from "../means/mean.js";
import type { Problem } from "./problem.js";

/** Alpha and beta: a short, a usual and a long memory. */
const TYPICAL = [
  [0.15, 0.4],
  [0.06, 0.86],
  [0.015, 0.975],
] as const;

/** Starts for the variance, best first. `theta` gives the mean and nu; without it least squares does. */
export function ownStarts(problem: Problem, theta?: readonly number[]): Point[] {
  const { model, likelihood } = problem;
  const { layout, family, mean, path } = likelihood;
  const { shape } = DISTRIBUTION_TABLE[model.dist];
  const usable = theta !== undefined && problem.pointAt(theta).value > -Infinity;
  const residuals = usable ? path.u.subarray(path.first) : mean.startResiduals;
  const level = meanSquare(residuals);
  const squares = residuals.map((u) => (u * u) / level);
  const pairs = (): (readonly [number, number])[] => [
    ...promisingStarts(plainSquares(squares)).map(({ alpha, beta }) => [alpha, beta] as const),
    ...TYPICAL,
  ];

  const starts = model.order[1] === 0 ? [[]] : family.starts(model.order, pairs(), squares);
  return starts
    .map((coefficients) => {
      const room = 1 - total(family.memory(coefficients, model.order));
      return problem.pointAt([
        ...(usable ? theta.slice(0, layout.omega) : mean.start),
        family.logarithmic ? room * Math.log(level) : (room > 1e-9 ? room : coefficients[0] ** 2) * level,
        ...coefficients,
        ...model.varianceRegressors.map(() => 0),
        ...(shape ? [usable && theta[layout.nu] !== shape.normal ? theta[layout.nu] : shape.start] : []),
      ]);
    })
    .filter(({ value }) => value > -Infinity)
    .sort((a, b) => b.value - a.value);
}
