import { clamp, type Interval, type Point } from "../../base/statistics/bfgs.js";
import { sandwich } from "../../base/algebra/dense.js";
import type { Random } from "../../base/statistics/random.js";
import { type Model, withoutLags } from "../model.js";
import { climb, isSaddle } from "./climb.js";
import { embedded } from "./nesting.js";
import { Problem } from "./problem.js";
import { type Search, type Solution, solutionAt } from "./search.js";

const CLIMBS_PER_START = 5;
const DRAWS_PER_CLIMB = 200;

export interface Mode {
  readonly solution: Solution;
  /** How many random starts led here. */
  count: number;
}

/**
 * Doornik and Ooms, section 3.2: standard normal noise is added to the transformed estimate until `starts` climbs
 * have reached a maximum. Returns the distinct maxima, highest first, and tells `search` of the highest.
 */
export function randomSearch(
  search: Search,
  model: Model,
  starts: number,
  random: Random,
  onProgress: (fraction: number) => void,
): Mode[] {
  const problem = new Problem(search.y, model);
  const solved = search.solve(model);
  const first = solved.found ? solved : solved.fallback;
  if (first === undefined) return [];
  const centre = problem.pointAt(embedded(first.parameters, model)).x;
  const modes: Mode[] = [{ solution: first, count: 0 }];

  let reached = 0;
  for (let climbs = 0; reached < starts && climbs < CLIMBS_PER_START * starts; climbs++) {
    const start = drawStart(problem, centre, random);
    const top = start && climb(problem, start);
    if (top === undefined || top.outcome === "lost") continue;
    const solution = top.outcome === "idle" ? search.solve(withoutLags(model)) : solutionAt(problem, top);
    const known = modes.find((mode) => isSame(problem, mode.solution, solution));
    if (known) known.count++;
    else if (top.outcome === "idle" || !isSaddle(problem, top.x)) modes.push({ solution, count: 1 });
    else continue;
    onProgress(++reached / starts);
  }

  modes.sort((a, b) => b.solution.loglik - a.solution.loglik);
  const best = modes[0].solution;
  if (best.loglik > first.loglik + 1e-6) search.adopt(model, best);
  return modes;
}

function drawStart(problem: Problem, centre: readonly number[], random: Random): Point | undefined {
  // Without restrictions most draws make some variance negative, so the noise shrinks until one does not.
  for (let draws = 0, spread = 1; draws < DRAWS_PER_CLIMB; draws++, spread *= 0.97) {
    const start = problem.evaluate(
      centre.map((x, i) => shifted(x, problem.box[i], spread * random.normal())),
    );
    if (start.value > -Infinity) return start;
  }
  return undefined;
}

/** Moves on the scale of their logits and logarithms. A bound is infinitely far there, so `x` is first drawn off it. */
function shifted(x: number, { lower, upper }: Interval, shift: number): number {
  if (lower === -Infinity) return x + shift;
  if (upper === Infinity) return lower + Math.max(x - lower, 0.02) * Math.exp(shift);
  const share = clamp((x - lower) / (upper - lower), { lower: 0.05, upper: 0.95 });
  return lower + (upper - lower) / (1 + ((1 - share) / share) * Math.exp(-shift));
}

/** Equally high, and within a tenth of a standard error of each other. */
function isSame(problem: Problem, a: Solution, b: Solution): boolean {
  if (Math.abs(a.loglik - b.loglik) > 1e-4) return false;
  const [first, second] = [a, b].map(({ parameters }) => embedded(parameters, problem.model));
  problem.pointAt(first);
  const gap = first.map((value, j) => value - second[j]);
  return sandwich([gap], problem.likelihood.information())[0][0] < 0.01;
}
