import { expect, it } from "vitest";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { evidenceShare, shrinkCurve, shrinkLevels } from "../../../src/base/statistics/shrinkage.js";
import { mean } from "../../support/herds.js";

const estimates = (values: number[], variances: number[]) => ({
  values: Float64Array.from(values),
  precisions: Float64Array.from(variances, (variance) => 1 / variance),
});

it("shrinks equally precise levels by 1 - 1/F, as a one-way analysis of variance does, when F is beyond doubt", () => {
  // Forty levels at each of five values have the sample variance 400/199. The sampling variance is 1/2.
  const deviations = Array.from({ length: 200 }, (_, k) => (k % 5) - 2);
  const { values } = shrinkLevels(
    estimates(
      deviations.map((x) => x + 3),
      Array(200).fill(0.5),
    ),
  );
  const kept = 1 - 0.5 / (400 / 199);
  expect([...values]).toEqual(deviations.map((x) => expect.closeTo(kept * evidenceShare(800, 199) * x, 12)));
  expect(evidenceShare(800, 199)).toBeGreaterThan(0.99);
});

// The second figure is R's qchisq(pnorm(2.5), df).
it.each([
  [1, 7.49],
  [4, 14.37],
  [50, 78.4],
])("keeps nothing up to what chance gives on %i df, and then more without a jump", (df, chance) => {
  expect(evidenceShare(0.98 * chance, df)).toBe(0);
  expect(evidenceShare(1.02 * chance, df)).toSatisfy((share) => share > 0 && share < 0.15);
  expect(evidenceShare(10 * chance, df)).toBeGreaterThan(0.99);
});

it("shrinks levels that differ no more than by chance to nothing, and still gives them an error", () => {
  const { values, standardErrors } = shrinkLevels(estimates([0.1, -0.1, 0.2], [1, 1, 1]));
  expect(Math.max(...values.map(Math.abs))).toBe(0);
  expect(Math.min(...standardErrors)).toBeGreaterThan(0.3);
});

it("gives a level without an estimate no effect, and no say", () => {
  const [some, more] = [[], [NaN]].map((extra) =>
    shrinkLevels(estimates([1, 5, 9, ...extra], [1, 1, 2, ...extra.map(() => Infinity)])),
  );
  expect([...more.values]).toEqual([...some.values, 0]);
});

it.each([
  ["a wave", (x: number) => 0.5 * Math.sin(x / 5), 0.6],
  ["a line", (x: number) => 0.02 * x, 0.4],
  ["nothing", () => 0, 0.25],
])("recovers %s better than the raw points do, with honest errors", (_, curve, mostError) => {
  const random = seededRandom(1);
  const positions = Float64Array.from({ length: 40 }, (_, k) => k);
  const truth = positions.map((x) => curve(x) - mean(positions.map(curve)));
  const fits = Array.from({ length: 10 }, () =>
    shrinkCurve(
      estimates([...truth.map((value) => value + 0.1 * random.normal())], Array(40).fill(0.01)),
      positions,
    ),
  );
  const error = Math.sqrt(
    mean(fits.flatMap(({ values }) => [...values.map((value, k) => (value - truth[k]) ** 2)])),
  );
  const claimed = Math.sqrt(
    mean(fits.flatMap(({ standardErrors }) => [...standardErrors.map((se) => se ** 2)])),
  );
  expect(error).toBeLessThan(mostError * 0.1);
  expect(error).toBeLessThan(1.4 * claimed);
  expect(claimed).toBeLessThan(0.06);
});
