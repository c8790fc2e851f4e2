import { expect, it } from "vitest";
import { Leverages } from "../../../src/blup/equations/leverages.js";
import { ModelSolver } from "../../../src/blup/equations/solve.js";
import { recordFeedback } from "../../../src/base/messages/feedback.js";
import { mean } from "../../support/herds.js";
import { simulated } from "../../support/simulated.js";

it.each([
  ["one trait", {}],
  ["small groups", { groupSize: [2, 4] }],
  ["repeated records", { records: 150, repeats: 3, permanentEnvironment: 0.5 }],
  ["three traits with a maternal effect", { traits: ["bw", "ww", "fw"], maternal: true }],
])("approximates the error of predicting a record from a solve without it: %s", (_, design) => {
  const { model, truth, covariances } = simulated({ herds: 2, records: 400, process: "drift", ...design });
  const solver = new ModelSolver(model);
  const weights = truth.map(({ variance }, j) => variance.map((value) => covariances.residual[j][j] / value));
  const start = solver.solve(weights, recordFeedback());
  const approximate = new Leverages(model).predictionErrors(weights, start.residuals);

  const pairs = [];
  for (let row = 0; row < model.count; row += 13) {
    const without = weights.map((weight) => weight.with(row, weight[row] * 1e-9));
    solver.solve(without, recordFeedback(), { start }).residuals.forEach((residuals, j) => {
      const sd = Math.sqrt(covariances.residual[j][j]);
      const pair = {
        exact: residuals[row] / sd,
        error: approximate[j].errors[row],
        residual: start.residuals[j][row] / sd,
      };
      if (!Number.isNaN(pair.error)) pairs.push(pair);
    });
  }
  const miss = (key) =>
    Math.sqrt(
      mean(pairs.map((pair) => (pair[key] - pair.exact) ** 2)) / mean(pairs.map(({ exact }) => exact ** 2)),
    );
  expect(miss("error")).toBeLessThan(0.1);
  expect(miss("residual")).toBeGreaterThan(0.2);
});
