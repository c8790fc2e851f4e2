import { maximise, type Objective, type Point } from "../../base/statistics/bfgs.js";
import { cholesky } from "../../base/algebra/dense.js";
import { DISTRIBUTION_TABLE } from "../distributions/table.js";
import { LEAST_OMEGA } from "../garch11/search/bounds.js";
import type { Problem } from "./problem.js";

/** Log-likelihood left to gain: enough to compare maxima, and enough for ten digits. */
const ROUGH = { tolerance: 1e-9, steps: 300 };
const FINE = { tolerance: 1e-21, steps: 8 };
/** What may be left when no step helps. */
const STALLED = 1e-5;

export interface Summit extends Point {
  /** `idle`: the climb led to where every alpha is 0, and a maximum does not count. */
  readonly outcome: "maximum" | "idle" | "lost";
}

/** `objective` is the problem itself, or the problem with a penalty. */
export function climb(problem: Problem, start: Point, objective: Objective = problem): Summit {
  const giveUp = (previous: Point, current: Point): boolean =>
    objective === problem && problem.isIdle(current.x) && problem.isIdle(previous.x);
  let top = maximise(objective, start, { ...ROUGH, giveUp });
  const meanCount = problem.likelihood.layout.omega;
  if (top.outcome === "stalled" && top.promise > STALLED && meanCount > 0 && hasKinks(problem)) {
    // The maximum has a residual at exactly 0, where the mean has no gradient to judge by. The rest has.
    const { x } = top;
    const box = objective.box.map((side, i) => (i < meanCount ? { lower: x[i], upper: x[i] } : side));
    top = maximise(altered(objective, { box }), top, ROUGH);
  }
  const arrived = top.outcome === "converged" || (top.outcome === "stalled" && top.promise < STALLED);
  const outcome = arrived && !hasCollapsed(problem, top.x) ? "maximum" : "lost";
  return { ...top, outcome: problem.isIdle(top.x) ? "idle" : outcome };
}

/** Where a residual and its variance can both reach 0 the likelihood has no top, and only rounding ends the climb. */
function hasCollapsed(problem: Problem, x: readonly number[]): boolean {
  problem.evaluate(x);
  const { path, scale } = problem.likelihood;
  return path.h.some((h) => h < (LEAST_OMEGA / 2) * scale);
}

/** Newton steps from a maximum, for the last digits. */
export function polish(problem: Problem, x: readonly number[]): Point {
  const free = problem.freeCoordinates(x);
  const observed = problem.observedCurvature(x, free);
  const start = problem.evaluate(x);
  if (cholesky(observed) === undefined) return start;
  const box = problem.box.map((side, i) => (free.includes(i) ? side : { lower: x[i], upper: x[i] }));
  const curvature = x.map((_, i) => x.map((_, j) => observed[free.indexOf(i)]?.[free.indexOf(j)] ?? 0));
  return maximise(altered(problem, { box, curvature: () => curvature }), start, FINE);
}

/** Whether the likelihood clearly rises in some direction from a point where its gradient is zero. */
export function isSaddle(problem: Problem, x: readonly number[]): boolean {
  if (problem.likelihood.layout.omega > 0 && hasKinks(problem)) return false;
  const observed = problem.observedCurvature(x, problem.freeCoordinates(x));
  return (
    cholesky(observed.map((row, i) => row.with(i, row[i] + 1e-4 * Math.abs(row[i]) + 1e-6))) === undefined
  );
}

function hasKinks({ model, likelihood }: Problem): boolean {
  return likelihood.family.logarithmic || DISTRIBUTION_TABLE[model.dist].kinked;
}

function altered(objective: Objective, changes: Partial<Objective>): Objective {
  return {
    box: objective.box,
    evaluate: (x) => objective.evaluate(x),
    curvature: (x) => objective.curvature(x),
    ...changes,
  };
}
