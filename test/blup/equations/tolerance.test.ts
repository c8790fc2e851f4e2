import { expect, test } from "vitest";
import { forEachLeftHandElement } from "../../../src/blup/equations/left-hand-side.js";
import { recordInverses } from "../../../src/blup/equations/record-inverses.js";
import { ModelSolver } from "../../../src/blup/equations/solve.js";
import { recordFeedback } from "../../../src/base/messages/feedback.js";
import { simulatedModel } from "../../../study/reliability-designs.js";

test("a loose tolerance is met, and both it and a warm start save iterations", () => {
  const { model, weights } = simulatedModel("4 records an animal", { herds: 4, records: 600, seed: 2 });
  const solver = new ModelSolver(model);
  const solve = (options = {}) => solver.solve(weights, recordFeedback(), options);
  const exact = solve();
  const errorOf = ({ values }) => {
    const errors = values.map((value, equation) => value - exact.values[equation]);
    let sum = 0;
    forEachLeftHandElement(model, recordInverses(model, weights), (i, j, value) => {
      sum += (i === j ? 1 : 2) * errors[i] * value * errors[j];
    });
    return Math.sqrt(sum);
  };

  const loose = solve({ tolerance: 0.1 });
  const looser = solve({ rmsTolerance: 0.1 });
  expect(errorOf(loose)).toBeLessThan(0.1);
  expect(errorOf(looser) / Math.sqrt(model.size)).toBeLessThan(0.1);
  expect(looser.iterations).toBeLessThan(loose.iterations);
  expect(loose.iterations).toBeLessThan(exact.iterations);
  expect(solve({ start: exact, tolerance: 0.1 }).iterations).toBe(0);
});
