import { dot } from "../../base/algebra/dense.js";
import type { Matrix } from "../../base/settings/settings.js";
import { dampedUpdate } from "../../base/statistics/bfgs.js";
import type { Parameter } from "./information.js";
import type { Observations, StandardTrait } from "./observations.js";
import { boundedStep, expectedRise, moved, times, type Quadratic } from "./step.js";

interface Located {
  /** The residual matrix, then the genetic one and those of the random effects. */
  readonly matrices: readonly Matrix[];
}

/** The restricted likelihood, as one method or another sees it. */
export interface Surface<Point extends Located> {
  readonly records: number;
  /** The rounds end when the next step is shorter than this many standard errors. That step is still taken. */
  readonly tolerance: number;
  /** The error of a `rise`. */
  readonly rounding: number;
  /** Undefined if the equations cannot be solved there. */
  at(matrices: readonly Matrix[]): Point | undefined;
  /** Of the log-likelihood. */
  rise(from: Point, to: Point): number;
  /** At the point last evaluated: the average information, and the derivatives by the elements of each matrix. */
  derivatives(point: Point): { information: Matrix; slopes: readonly Matrix[] };
}

export interface Rounds {
  readonly mostRounds: number;
  readonly onRound: (round: Round) => void;
  /** The round that led to the starting values, if any. */
  readonly after?: Round;
}

export interface Round {
  /** From 1. */
  readonly round: number;
  /** Of the log-likelihood, since the starting values. */
  readonly rise: number;
  /** The length of the step that comes next, in standard errors. */
  readonly distance: number;
}

export interface Maximum {
  readonly converged: boolean;
  readonly last: Round;
  readonly matrices: readonly Matrix[];
  /** The average information at the last round. */
  readonly information: Matrix;
}

/** A way to the maximum for some traits: the exact one, or Monte Carlo. */
export interface Method {
  /** Those of the fit. */
  readonly standard: readonly StandardTrait[];
  readonly observations: Observations;
  /** The number of simulated data sets, if any. */
  readonly draws?: number;
  maximise(parameters: readonly Parameter[], start: readonly Matrix[], rounds: Rounds): Maximum | undefined;
}

/** No eigenvalue of a matrix goes below this, in the standard units in which a trait's variance is 1. */
export const LEAST_VARIANCE = 1e-4;
/** In round r, a matrix keeps this share to the power r of its room, so that a poor first step cannot empty it. */
const ROOM_KEPT = 0.2;
const MOST_HALVINGS = 12;
/** Steps shorter than this many standard errors are used to correct the information, the latest few of them. */
const NEAR = 2;
const STEPS_REMEMBERED = 5;

/** A step, and how far the gradient fell over it. */
interface Secant {
  readonly step: readonly number[];
  readonly fall: readonly number[];
}

/** Average-information REML from `start`. Undefined if rounding leaves no step to take. */
export function maximise<Point extends Located>(
  surface: Surface<Point>,
  parameters: readonly Parameter[],
  start: readonly Matrix[],
  options: Rounds,
): Maximum | undefined {
  let point = surface.at(start);
  if (!point) return undefined;
  let rise = options.after?.rise ?? 0;
  const secants: Secant[] = [];
  let previous: { gradient: readonly number[]; step: readonly number[] } | undefined;

  for (let round = (options.after?.round ?? 0) + 1; ; round++) {
    const { information, slopes } = surface.derivatives(point);
    const gradient = parameters.map(
      ({ matrix, row, column }) => (row === column ? 1 : 2) * slopes[matrix][row][column],
    );
    if (previous)
      secants.push({ step: previous.step, fall: previous.gradient.map((old, p) => old - gradient[p]) });

    const steadied = withRidge(information, surface.records);
    const quadratic = { gradient, information: secants.slice(-STEPS_REMEMBERED).reduce(corrected, steadied) };
    const room = point.matrices.map((matrix) =>
      matrix.map((row, j) =>
        row.map((value, k) => (1 - ROOM_KEPT ** round) * (j === k ? value - LEAST_VARIANCE : value)),
      ),
    );
    const step = boundedStep(quadratic, parameters, room);
    if (!step) return undefined;
    const distance = Math.sqrt(Math.max(2 * expectedRise(quadratic, step), dot(step, times(steadied, step))));
    const last = { round, rise, distance };
    options.onRound(last);
    if (distance < surface.tolerance)
      return { converged: true, last, matrices: moved(point.matrices, parameters, step), information };

    const next: ReturnType<typeof climb<Point>> =
      round < options.mostRounds ? climb(surface, point, parameters, quadratic, step) : undefined;
    if (!next) return { converged: false, last, matrices: point.matrices, information };
    rise += surface.rise(point, next.point);
    point = next.point;
    previous = distance < NEAR ? { gradient, step: next.step } : undefined;
  }
}

/** Halves the step until the likelihood rises by a fair share of what was expected. */
function climb<Point extends Located>(
  surface: Surface<Point>,
  from: Point,
  parameters: readonly Parameter[],
  quadratic: Quadratic,
  whole: readonly number[],
): { point: Point; step: readonly number[] } | undefined {
  for (let halvings = 0; halvings <= MOST_HALVINGS; halvings++) {
    const step = whole.map((value) => value / 2 ** halvings);
    const point = surface.at(moved(from.matrices, parameters, step));
    const needed = 0.01 * expectedRise(quadratic, step) - surface.rounding;
    if (point && surface.rise(from, point) >= needed) return { point, step };
  }
  return undefined;
}

/**
 * Where the records cannot tell parameters apart, the information is singular and the gradient is 0. A small ridge then
 * leaves them as they are. It changes the path to the maximum, and not the maximum.
 */
function withRidge(information: Matrix, records: number): Matrix {
  const ridge = (own: number): number => (own < 1e-9 * records ? 1 : 1e-7 * records + 1e-9 * own);
  return information.map((row, p) => row.map((value, q) => (p === q ? value + ridge(value) : value)));
}

/**
 * With few records for a parameter, the average information can be far from the curvature, and the rounds crawl. The
 * BFGS update makes it agree with the curvature that a step has shown.
 */
function corrected(information: Matrix, { step, fall }: Secant): Matrix {
  return dot(step, times(information, step)) > 0 ? dampedUpdate(information, step, fall) : information;
}
