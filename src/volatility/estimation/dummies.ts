import type { Point } from "../../base/statistics/bfgs.js";
import type { Model } from "../model.js";
import type { Problem } from "./problem.js";

/** A regressor in the mean that is 0 except at one time. */
export interface Dummy {
  readonly name: string;
  /** Its coefficient's place among the parameters. */
  readonly place: number;
  readonly time: number;
  readonly height: number;
}

export function dummiesOf({ regressors, constant }: Model): Dummy[] {
  return regressors.flatMap(({ name, values }, i) => {
    const time = values.findIndex((value) => value !== 0);
    if (time !== values.findLastIndex((value) => value !== 0)) return [];
    return [{ name, place: i + Number(constant), time, height: values[time] }];
  });
}

/** The standardised residual of the dummy's own record. */
export function residualAt(problem: Problem, x: readonly number[], { time }: Dummy): number {
  problem.evaluate(x);
  const { u, h, first } = problem.likelihood.path;
  return u[first + time] / Math.sqrt(h[first + time]);
}

/**
 * `x` with the dummy's coefficient changed to leave its record the standardised residual `z`. By Doornik and Ooms's
 * Proposition 1 a residual of 0 is a maximum, or else a minimum between two maxima of opposite residuals.
 */
function withResidual(problem: Problem, x: readonly number[], dummy: Dummy, z: number): Point {
  const change = residualAt(problem, x, dummy) - z;
  const { h, first } = problem.likelihood.path;
  const theta = problem.region.toParameters(x);
  theta[dummy.place] += (change * Math.sqrt(h[first + dummy.time])) / dummy.height;
  return problem.pointAt(theta);
}

/** A start on the other side of the dummy's zero residual, or off it. */
export function mirrored(problem: Problem, x: readonly number[], dummy: Dummy): Point {
  const z = residualAt(problem, x, dummy);
  return withResidual(problem, x, dummy, Math.abs(z) < 0.01 ? 1 : -z);
}
