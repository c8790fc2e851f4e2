import { expect, it } from "vitest";
import { recordFeedback } from "../../src/base/messages/feedback.js";
import { isPositiveDefinite } from "../../src/base/algebra/dense.js";
import { bentResidualMatrix } from "../../src/weighting/residual-matrix/bent-covariances.js";
import { estimateResiduals } from "../../src/weighting/residual-matrix/residual-covariances.js";
import { recordsOf, worstRatio } from "../support/herds.js";

function estimate(...columns: number[][]) {
  const rows = columns[0].map((_, i) => ({
    animal: `A${i}`,
    herd: "H",
    day: i,
    e: columns.map((column) => column[i]),
  }));
  const feedback = recordFeedback();
  const matrix = bentResidualMatrix(estimateResiduals(recordsOf(rows), feedback), feedback);
  expect(isPositiveDefinite(matrix)).toBe(true);
  expect(feedback.notices).toEqual([expect.stringContaining("understate")]);
  return { matrix, warnings: feedback.warnings.map(({ message }) => message) };
}
const _ = NaN;

it("is the covariance matrix of complete records, in any units", () => {
  const { matrix, warnings } = estimate([1e-6, 2e-6, 3e-6, 6e-6], [2e6, 0, 4e6, 6e6]);
  expect(worstRatio(matrix.flat(), [14e-12 / 3, 14 / 3, 14 / 3, 20e12 / 3])).toBeLessThan(1e-12);
  expect(warnings).toEqual([]);
});

it("takes variances from all of a trait's records, and correlations from those with both", () => {
  const { matrix } = estimate([1, 2, 3, 6, 8], [2, 0, 4, 6, _]);
  const covariance = (14 / Math.sqrt(14 * 20)) * Math.sqrt(8.5 * (20 / 3));
  expect(worstRatio(matrix.flat(), [8.5, covariance, covariance, 20 / 3])).toBeLessThan(1e-12);
});

it("bends correlations that cannot all hold, and keeps the variances", () => {
  const { matrix, warnings } = estimate(
    [1, 2, 4, 1, 2, 4, _, _, _],
    [1, 2, 3, _, _, _, 1, 2, 3],
    [_, _, _, 1, 2, 3, 3, 2, 1],
  );
  expect(matrix[1][1]).toBe(0.8);
  expect([matrix[0][1], matrix[0][2], matrix[1][2]].map(Math.sign)).toEqual([1, 1, -1]);
  expect(warnings).toEqual([expect.stringContaining("bent")]);
  expect(estimate([1, 2, 4], [2, 4, 8]).warnings).toEqual([expect.stringContaining("bent")]);
});

it("copes with traits never recorded together, without variation, or never recorded", () => {
  const { matrix, warnings } = estimate([1, 3, _, _], [_, _, 0, 4], [0.1, 0.1, 0.1, 0.1], [_, _, _, _]);
  expect(matrix).toEqual([2, 8, 1, 1].map((variance, j) => [0, 0, 0, 0].with(j, variance)));
  expect(warnings).toEqual([
    expect.stringContaining('"t3", "t4"; 1 is used'),
    expect.stringContaining('both "t1" and "t2"'),
  ]);
});
