import type { Point } from "../../base/statistics/bfgs.js";
import type { Model } from "../model.js";
import { climb, type Summit } from "./climb.js";
import { dummiesOf, mirrored } from "./dummies.js";
import { embedded, nestedModels, type Parameters } from "./nesting.js";
import { Problem } from "./problem.js";
import { ownStarts } from "./starts.js";

/** A start this far below the best maximum so far is not followed. */
const REACH = 8;
const MOST_OWN_STARTS = 4;
/** Log-likelihoods this close are equal. */
const TIE = 1e-8;

export interface Solution {
  /** The model asked for, or one nested in it when nothing larger gives a maximum that counts. */
  readonly model: Model;
  readonly x: readonly number[];
  readonly parameters: Parameters;
  readonly loglik: number;
  /** False when the likelihood was still rising where the climb ended. */
  readonly found: boolean;
  /** Then the best maximum of the nested models. */
  readonly fallback?: Solution;
}

export function solutionAt(problem: Problem, { x, value }: Point, found = true): Solution {
  const theta = problem.region.toParameters(x);
  const parameters = new Map(problem.likelihood.layout.names.map((name, j) => [name, theta[j]]));
  return { model: problem.model, x, parameters, loglik: value, found };
}

/**
 * Maximises likelihoods of one series. Every model nested in the one asked for is fitted first, just as it would be
 * alone, and serves as a start. So a larger model cannot come out below a smaller one.
 */
export class Search {
  private readonly solved = new Map<string, Solution>();

  /** `onSolved` is told how many models have been fitted. */
  constructor(
    readonly y: Float64Array,
    private readonly onSolved?: (count: number) => void,
  ) {}

  solve(model: Model): Solution {
    const known = this.solved.get(keyOf(model));
    if (known !== undefined) return known;
    const nested = nestedModels(model)
      .map((smaller) => this.solve(smaller))
      .flatMap((solution) => (solution.found ? solution : (solution.fallback ?? [])));
    const solution = solveAbove(new Problem(this.y, model), nested);
    this.solved.set(keyOf(model), solution);
    this.onSolved?.(this.solved.size);
    return solution;
  }

  /** Records a maximum that was found by other means. */
  adopt(model: Model, solution: Solution): void {
    this.solved.set(keyOf(model), solution);
  }
}

/** How many models `Search.solve` fits for this one. */
export function countNested(model: Model, seen = new Set<string>()): number {
  if (!seen.has(keyOf(model))) {
    seen.add(keyOf(model));
    for (const smaller of nestedModels(model)) countNested(smaller, seen);
  }
  return seen.size;
}

function keyOf({ regressors, varianceRegressors, ...model }: Model): string {
  const { variance, order, restriction, dist, constant, arma, inMean } = model;
  return [
    variance,
    order,
    restriction,
    dist,
    constant,
    arma,
    inMean,
    regressors.length,
    varianceRegressors.length,
  ].join();
}

function solveAbove(problem: Problem, nested: readonly Solution[]): Solution {
  const { model } = problem;
  // On a tie the first wins, which is the model without lags.
  const floor = highest(nested, ({ loglik }) => loglik);
  const inherited = [...new Set(nested)]
    .filter(
      (solution) =>
        model.order[0] === 0 || solution.model.order[1] > 0 || model.varianceRegressors.length > 0,
    )
    .sort((a, b) => b.loglik - a.loglik)
    .map(({ parameters }) => problem.pointAt(embedded(parameters, model)))
    .filter(({ value }, i, all) => value > -Infinity && !(all[i - 1]?.value - value < TIE));
  const guide = floor && model.order[1] > 0 ? embedded(floor.parameters, model) : undefined;

  const summits: Summit[] = [];
  const best = (outcome: Summit["outcome"]): Summit | undefined =>
    highest(
      summits.filter((summit) => summit.outcome === outcome),
      ({ value }) => value,
    );
  for (const starts of [inherited, ownStarts(problem, guide).slice(0, MOST_OWN_STARTS)]) {
    starts.forEach((start, rank) => {
      if (rank === 0 || start.value > (best("maximum")?.value ?? -Infinity) - REACH) {
        summits.push(climb(problem, start));
      }
    });
  }
  for (const dummy of model.order[1] > 0 ? dummiesOf(model) : []) {
    const top = best("maximum");
    const start = top && mirrored(problem, top.x, dummy);
    if (start && start.value > -Infinity) summits.push(climb(problem, start));
  }

  const least = floor?.loglik ?? -Infinity;
  const beatsConstant = (top: Point): boolean =>
    model.order[1] === 0 || !(top.value < nested[0]?.loglik + TIE);
  const top = best("maximum");
  if (top && top.value > least - TIE && beatsConstant(top)) return solutionAt(problem, top);
  const lost = best("lost");
  if (floor && !(lost && lost.value > least + TIE)) return floor;
  const last = lost ?? { x: problem.box.map(() => NaN), value: NaN, gradient: [] };
  return { ...solutionAt(problem, last, false), fallback: floor };
}

function highest<Item>(items: readonly Item[], height: (item: Item) => number): Item | undefined {
  return items.reduce<Item | undefined>(
    (top, item) => (top === undefined || height(item) > height(top) + TIE / 10 ? item : top),
    undefined,
  );
}
