import { expect, it } from "vitest";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { shrinkCurve, shrinkLevels } from "../../../src/base/statistics/shrinkage.js";
import { mean } from "../../support/herds.js";

const estimates = (values: number[], variances: number[]) => ({
  values: Float64Array.from(values),
  precisions: Float64Array.from(variances, (variance) => 1 / variance),
});

it("shrinks equally precise levels by 1 - 1/F, as a one-way analysis of variance does", () => {
  // The mean is 3 and the sample variance 10/4, so with a sampling variance of 1/2, F = 5.
  const { values } = shrinkLevels(estimates([1, 2, 3, 4, 5], Array(5).fill(0.5)));
  expect([...values]).toEqual([-2, -1, 0, 1, 2].map((deviation) => expect.closeTo(0.8 * deviation, 12)));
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
