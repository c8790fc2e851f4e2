import type { Objective } from "../../base/statistics/bfgs.js";
import { normalQuantile } from "../../base/statistics/probability.js";
import { climb } from "../estimation/climb.js";
import type { Problem } from "../estimation/problem.js";

/** Half the 95% point of chi-square(1). */
const DROP = normalQuantile(0.975) ** 2 / 2;
const DOUBLINGS = 50;
const BISECTIONS = 30;

/** What is profiled, as a function of the coordinates. */
interface Quantity {
  value(x: readonly number[]): number;
  slopes(x: readonly number[]): number[];
}

interface ProfilePoint {
  readonly x: readonly number[];
  readonly value: number;
  readonly loglik: number;
  readonly found: boolean;
}

/**
 * The values of parameter `j` whose profile log-likelihood is within 1.92 of that at the maximum `theta`. An end is the
 * parameter's bound if that comes first, and NaN if the profile could not be followed.
 */
export function profileInterval(
  problem: Problem,
  theta: readonly number[],
  j: number,
): { lower: number; upper: number } {
  const { region, likelihood } = problem;
  // The profile of nu is all but flat over most of its range, so its coordinate, 1 / nu, is followed.
  const isNu = j === likelihood.layout.nu;
  const quantity: Quantity = isNu
    ? { value: (x) => x[x.length - 1], slopes: (x) => x.map((_, i) => Number(i === x.length - 1)) }
    : { value: (x) => region.toParameters(x)[j], slopes: (x) => region.jacobian(x).map((row) => row[j]) };

  const { x, value: loglik } = problem.pointAt(theta);
  const top = { x, value: quantity.value(x), loglik, found: true };
  const step = likelihood.information()[j][j] ** -0.5 / (isNu ? theta[j] ** 2 : 1);
  const [lower, upper] = [-step, step].map((signed) => profileEnd(problem, quantity, top, signed));
  return isNu ? { lower: 1 / upper, upper: 1 / lower } : { lower, upper };
}

function profileEnd(problem: Problem, quantity: Quantity, top: ProfilePoint, step: number): number {
  const pulled = (from: ProfilePoint, reach: number): ProfilePoint =>
    pull(problem, quantity, from.x, top.value + reach, 1000 / (reach * reach));
  const isInside = ({ loglik }: ProfilePoint): boolean => loglik > top.loglik - DROP;
  let inside = top;
  let [near, far] = [0, step];
  for (let doublings = 0, next = pulled(top, far); isInside(next); next = pulled(inside, far)) {
    if (Math.abs(next.value - inside.value) <= 1e-9 * Math.abs(far)) {
      return next.found && problem.boundsReached(next.x).length > 0 ? next.value : NaN;
    }
    if (++doublings > DOUBLINGS) return step * Infinity;
    [inside, near, far] = [next, far, 2 * far];
  }
  for (let bisections = 0; bisections < BISECTIONS; bisections++) {
    const middle = (near + far) / 2;
    const next = pulled(inside, middle);
    if (isInside(next)) [inside, near] = [next, middle];
    else far = middle;
  }
  return inside.found && inside.loglik < top.loglik - DROP + 0.01 ? inside.value : NaN;
}

/**
 * A restricted parameter is not a coordinate, so it cannot simply be held. It is pulled towards `target` by a
 * quadratic penalty instead: wherever it comes to rest, the others are at their best for that value.
 */
function pull(
  problem: Problem,
  quantity: Quantity,
  from: readonly number[],
  target: number,
  stiffness: number,
): ProfilePoint {
  const penalised: Objective = {
    box: problem.box,
    evaluate(x) {
      const { value, gradient } = problem.evaluate(x);
      const gap = quantity.value(x) - target;
      return {
        x,
        value: value - (stiffness * gap * gap) / 2,
        gradient: quantity.slopes(x).map((slope, i) => gradient[i] - stiffness * gap * slope),
      };
    },
    curvature(x) {
      const own = quantity.slopes(x);
      return problem.curvature(x).map((row, a) => row.map((value, b) => value + stiffness * own[a] * own[b]));
    },
  };
  const { x, outcome } = climb(problem, penalised.evaluate(from), penalised);
  return { x, value: quantity.value(x), loglik: problem.evaluate(x).value, found: outcome !== "lost" };
}
