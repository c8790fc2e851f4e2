import { cholesky, dot, submatrix, solveFactored } from "../algebra/dense.js";

export interface Interval {
  readonly lower: number;
  readonly upper: number;
}

export interface Point {
  readonly x: readonly number[];
  /** Minus infinity where the function is undefined. */
  readonly value: number;
  readonly gradient: readonly number[];
}

/** A function to maximise over a box whose coordinates are of order 1. */
export interface Objective {
  readonly box: readonly Interval[];
  evaluate(x: readonly number[]): Point;
  /** A positive semi-definite stand-in for minus the Hessian, to start from. */
  curvature(x: readonly number[]): number[][];
}

export interface Ascent extends Point {
  /** `stalled`: no step helps although the gradient is not zero, as on a kink. */
  readonly outcome: "converged" | "stalled" | "unfinished";
  /** What a further step promises to gain. */
  readonly promise: number;
}

export interface AscentLimits {
  readonly tolerance: number;
  readonly steps: number;
  /** Asked after each step. */
  readonly giveUp?: (previous: Point, current: Point) => boolean;
}

const HALVINGS = 25;
const STEPS_BETWEEN_RESTARTS = 40;

export function clamp(value: number, { lower, upper }: Interval): number {
  return Math.min(upper, Math.max(lower, value));
}

/** BFGS with Powell's damping (Nocedal and Wright, Numerical Optimization, 18.3), whose steps stop exactly on the sides of the box. */
export function maximise(objective: Objective, start: Point, limits: AscentLimits): Ascent {
  let point = start;
  let curvature = objective.curvature(point.x);
  let age = 0;
  let promise = Infinity;
  for (let steps = 0; steps < limits.steps; steps++) {
    const target = quadraticTarget(point, curvature, objective.box);
    if (target === undefined && age === 0) break;
    const slope = target && dot(point.gradient, difference(target, point.x));
    promise = slope === undefined ? Infinity : slope / 2;
    // Updates can inflate the curvature until nothing seems left to gain, so a fresh one has the last word.
    if (target && promise < limits.tolerance && age === 0) {
      return { ...ontoSides(objective, point, target, limits.tolerance), outcome: "converged", promise };
    }

    const next = target && promise >= limits.tolerance ? backtrack(objective, point, target) : undefined;
    if (next === undefined && age === 0) return { ...point, outcome: "stalled", promise };
    if (next !== undefined && limits.giveUp?.(point, next))
      return { ...next, outcome: "unfinished", promise };
    if (next === undefined || age === STEPS_BETWEEN_RESTARTS) {
      curvature = objective.curvature((next ?? point).x);
      age = 0;
    } else {
      curvature = dampedUpdate(
        curvature,
        difference(next.x, point.x),
        difference(point.gradient, next.gradient),
      );
      age++;
    }
    point = next ?? point;
  }
  return { ...point, outcome: "unfinished", promise };
}

/** The last step gains nothing to speak of, but is still taken if it shows that the top is on a side. */
function ontoSides(objective: Objective, point: Point, target: readonly number[], tolerance: number): Point {
  const meetsSide = objective.box.some(
    ({ lower, upper }, i) => target[i] !== point.x[i] && (target[i] === lower || target[i] === upper),
  );
  const last = meetsSide ? objective.evaluate(target) : point;
  return last.value >= point.value - tolerance ? last : point;
}

/** Climbs the quadratic model, holding each coordinate that meets a side. */
function quadraticTarget(
  { x, gradient }: Point,
  curvature: readonly number[][],
  box: readonly Interval[],
): number[] | undefined {
  const target = [...x];
  const pressed = (i: number): boolean => x[i] === (gradient[i] > 0 ? box[i].upper : box[i].lower);
  let free = [...x.keys()].filter((i) => !pressed(i));
  while (free.length > 0) {
    const moved = difference(target, x);
    const slopes = free.map((i) => gradient[i] - dot(curvature[i], moved));
    const step = dampedSolve(submatrix(curvature, free), slopes);
    if (step === undefined) return undefined;
    const sides = free.map((i, j) => (step[j] > 0 ? box[i].upper : box[i].lower));
    const room = free.map((i, j) => (step[j] === 0 ? Infinity : (sides[j] - target[i]) / step[j]));
    const share = Math.min(1, ...room);
    free.forEach((i, j) => (target[i] = clamp(target[i] + share * step[j], box[i])));
    const met = room.indexOf(share);
    if (met < 0) break;
    target[free[met]] = sides[met];
    free = free.toSpliced(met, 1);
  }
  return target;
}

/** A ridge keeps the step finite along a direction that changes nothing. */
function dampedSolve(matrix: readonly number[][], right: readonly number[]): number[] | undefined {
  for (let ridge = 1e-12; ridge < 1; ridge *= 100) {
    const factor = cholesky(matrix.map((row, i) => row.with(i, row[i] + ridge * (row[i] + 1))));
    if (factor !== undefined) return solveFactored(factor, right);
  }
  return undefined;
}

function backtrack(objective: Objective, from: Point, target: readonly number[]): Point | undefined {
  const step = difference(target, from.x);
  const slope = dot(from.gradient, step);
  const rounding = 1e-13 * (100 + Math.abs(from.value));
  for (let tries = 0, share = 1; tries < HALVINGS; tries++) {
    const next = objective.evaluate(share === 1 ? target : from.x.map((x, i) => x + share * step[i]));
    const gain = next.value - from.value;
    if (gain > 1e-4 * share * slope) return next;
    // Close to the top a gain is lost in rounding, and only the gradient can tell.
    if (share * slope < rounding) {
      return gain > -rounding && Math.abs(dot(next.gradient, step)) < 0.9 * slope ? next : undefined;
    }
    const parabola = (share * slope) / (2 * (share * slope - gain));
    share *= clamp(parabola, { lower: 0.1, upper: 0.5 });
  }
  return undefined;
}

/** The BFGS update for a `step` over which the gradient fell by `fall`, damped to stay positive definite (Powell 1978). */
export function dampedUpdate(
  curvature: readonly (readonly number[])[],
  step: readonly number[],
  fall: readonly number[],
): number[][] {
  const expected = curvature.map((row) => dot(row, step));
  const bend = dot(step, expected);
  const seen = dot(step, fall);
  const trust = seen >= 0.2 * bend ? 1 : (0.8 * bend) / (bend - seen);
  const blend = fall.map((value, i) => trust * value + (1 - trust) * expected[i]);
  const blendBend = dot(step, blend);
  return curvature.map((row, i) =>
    row.map((value, j) => value - (expected[i] * expected[j]) / bend + (blend[i] * blend[j]) / blendBend),
  );
}

function difference(a: readonly number[], b: readonly number[]): number[] {
  return a.map((value, i) => value - b[i]);
}
