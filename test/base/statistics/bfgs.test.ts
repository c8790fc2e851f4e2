import { expect, it } from "vitest";
import { maximise } from "../../../src/base/statistics/bfgs.js";

/** Minus Rosenbrock's function, whose top is at 1, 1. */
function climb(upper: number) {
  const objective = {
    box: [
      { lower: -5, upper },
      { lower: -Infinity, upper: Infinity },
    ],
    evaluate(x: readonly number[]) {
      const [a, valley] = [x[0], x[1] - x[0] ** 2];
      return {
        x,
        value: -100 * valley ** 2 - (1 - a) ** 2,
        gradient: [400 * valley * a + 2 * (1 - a), -200 * valley],
      };
    },
    curvature: () => [
      [100, 0],
      [0, 100],
    ],
  };
  return maximise(objective, objective.evaluate([-1.2, 1]), { tolerance: 1e-18, steps: 200 });
}

it("finds the top of a curved ridge", () => {
  const { x, outcome } = climb(5);
  expect(outcome).toBe("converged");
  for (const value of x) expect(value).toBeCloseTo(1, 6);
});

it("stops exactly on a side that cuts the ridge", () => {
  const { x, outcome } = climb(0.5);
  expect([outcome, x[0]]).toEqual(["converged", 0.5]);
  expect(x[1]).toBeCloseTo(0.25, 8);
});
