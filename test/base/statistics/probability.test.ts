import fc from "fast-check";
import { expect, test } from "vitest";
import { chiSquareUpperTail, normalUpperTail } from "../../../src/base/statistics/probability.js";

// From R 4.2.2: pchisq(x, df, lower.tail = FALSE).
test.each([
  [1e-6, 0.1, 0.502708963737804],
  [3.84, 1, 0.0500435212487052],
  [0.5, 2.5, 0.863883628458589],
  [12, 4, 0.0173512652366645],
  [200, 7.3, 1.93672617069907e-39],
  [28, 29.9, 0.565251857595659],
  [32, 30.1, 0.372391288135483],
  [215, 240, 0.875462445947666],
  [265, 240, 0.128419755398776],
  [2022, 2121, 0.937492632775217],
  [2200, 2121, 0.113444592832814],
  [3500, 2121, 3.27527188093001e-71],
  [79000, 80000, 0.993943323935242],
  [82000, 80000, 3.51390020349304e-7],
  [2003000, 2000000, 0.0668611042358978],
])("a chi-square beyond %d on %d degrees of freedom has R's tail area", (x, df, p) => {
  expect(chiSquareUpperTail(x, df) / p).toBeCloseTo(1, 10);
});

test("with an even number of degrees of freedom, the tail area is a sum of Poisson probabilities", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 3000 }), fc.integer({ min: -500, max: 800 }), (count, z) => {
      const mean = Math.max(0.01, count + (z / 100) * Math.sqrt(count));
      let sum = 0;
      for (let k = 0, logTerm = -mean; k < count; logTerm += Math.log(mean / ++k)) sum += Math.exp(logTerm);
      expect(chiSquareUpperTail(2 * mean, 2 * count) / sum).toBeCloseTo(1, 9);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("with one degree of freedom, it is that of a squared normal", () => {
  for (const z of [1e-9, 0.3, 1.7, 1.8, 5, 30])
    expect(chiSquareUpperTail(z * z, 1) / (2 * normalUpperTail(z))).toBeCloseTo(1, 11);
});

test("the ends of the range give 1 and 0, and a missing value stays missing", () => {
  expect([-1, 0, 1e-320, 1e300, Infinity, NaN].map((x) => chiSquareUpperTail(x, 3))).toEqual([
    1,
    1,
    1,
    0,
    0,
    NaN,
  ]);
  expect([NaN, 0].map((df) => chiSquareUpperTail(3, df))).toEqual([NaN, NaN]);
});
