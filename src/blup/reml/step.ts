// These loops run hundreds of times a round, which is too often for mathjs.
import { cholesky, dot, inverse, solveFactored } from "../../base/algebra/dense.js";
import type { Matrix } from "../../base/settings/settings.js";
import type { Parameter } from "./information.js";

/** The quadratic g'δ − ½ δ'Hδ that stands in for the rise of the log-likelihood after a step δ. */
export interface Quadratic {
  readonly gradient: readonly number[];
  readonly information: Matrix;
}

/** The last weight of the barrier. Each direction that ends at its limit costs about this much log-likelihood. */
const LEAST_BARRIER = 1e-6;
/** Far more of Newton's steps than one weight of the barrier takes. Any step that is returned is a feasible one. */
const MOST_STEPS = 50;

export function expectedRise({ gradient, information }: Quadratic, step: readonly number[]): number {
  return dot(gradient, step) - dot(step, times(information, step)) / 2;
}

export function times(matrix: Matrix, vector: readonly number[]): number[] {
  return matrix.map((row) => dot(row, vector));
}

export function moved(
  matrices: readonly Matrix[],
  parameters: readonly Parameter[],
  step: readonly number[],
): number[][][] {
  const result = matrices.map((matrix) => matrix.map((row) => [...row]));
  parameters.forEach(({ matrix, row, column }, p) => {
    result[matrix][column][row] = result[matrix][row][column] += step[p];
  });
  return result;
}

/**
 * The step that maximises the quadratic while each matrix of `room`, moved by it, stays positive definite. That is
 * Newton's step if it stays inside. Otherwise μ log|room + δ| is added for each matrix, and the maximum is followed as μ
 * falls (Boyd and Vandenberghe 2004, section 11.3). A matrix can so slide along its limit, where halved steps would stall.
 * Undefined if the information is not positive definite.
 */
export function boundedStep(
  quadratic: Quadratic,
  parameters: readonly Parameter[],
  room: readonly Matrix[],
): number[] | undefined {
  const isInside = (step: readonly number[]): boolean =>
    moved(room, parameters, step).every((matrix) => cholesky(matrix));
  const factor = cholesky(quadratic.information, 0);
  if (!factor) return undefined;
  const newton = solveFactored(factor, quadratic.gradient);
  if (isInside(newton)) return newton;

  let step: number[] = parameters.map(({ row, column }) => (row === column ? 0.01 : 0));
  const first = Math.ceil(
    Math.log10(1 + Math.abs(expectedRise(quadratic, step)) + expectedRise(quadratic, newton)),
  );
  for (let power = first; power >= Math.log10(LEAST_BARRIER); power -= 0.5) {
    for (let count = 0; count < MOST_STEPS; count++) {
      const found = barrierDirection(quadratic, parameters, moved(room, parameters, step), step, 10 ** power);
      if (!found) return step;
      // This damping keeps the step inside and lets the objective rise (Nesterov and Nemirovski 1994).
      const next = step.map((value, p) => value + found.direction[p] / (1 + found.decrement));
      if (!isInside(next)) return step;
      step = next;
      if (found.decrement < 0.1) break;
    }
  }
  return step;
}

function barrierDirection(
  { gradient, information }: Quadratic,
  parameters: readonly Parameter[],
  room: readonly Matrix[],
  step: readonly number[],
  weight: number,
): { direction: number[]; decrement: number } | undefined {
  const inverses = room.map((matrix) => inverse(matrix)!);
  const cells = ({ row, column }: Parameter): number => (row === column ? 1 : 2);
  const slope = parameters.map((one, p) => {
    const barrier = cells(one) * inverses[one.matrix][one.row][one.column];
    return gradient[p] - dot(information[p], step) + weight * barrier;
  });
  const curvature = parameters.map((one, p) =>
    parameters.map((other, q) => {
      if (one.matrix !== other.matrix) return information[p][q];
      const [a, b] = [inverses[one.matrix][one.row], inverses[one.matrix][one.column]];
      const barrier =
        (cells(one) * cells(other) * (a[other.row] * b[other.column] + a[other.column] * b[other.row])) / 2;
      return information[p][q] + weight * barrier;
    }),
  );
  const factor = cholesky(curvature, 1e-15);
  const direction = factor && solveFactored(factor, slope);
  return direction && { direction, decrement: Math.sqrt(Math.max(0, dot(direction, slope)) / weight) };
}
