import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { checkVarianceChoices, seriesModelOf } from "../../src/screening/variances/models.js";
import { fitSeries, seriesParameterNames } from "../../src/volatility/fit-series.js";
import { fitVolatility } from "../../src/volatility/fit-volatility.js";
import { fitGarch11 } from "../../src/volatility/garch11/fit.js";
import { simulateVolatility } from "../../src/volatility/simulate-volatility.js";
import { expectDigits, garchSeries } from "./support.js";

const choice = (variance: string, dist = "normal", order = [1, 1]) => ({ variance, dist, order });
const CHOICES = [
  choice("arch"),
  choice("garch", "t"),
  choice("garch", "ged", [2, 1]),
  choice("igarch"),
  choice("egarch", "t"),
  choice("bl-garch"),
];
function fitted(e: Float64Array, model) {
  const variance = new Float64Array(e.length);
  return { ...fitSeries(e, model, variance), variance };
}
const meanSquare = (e: Float64Array) => e.reduce((sum, value) => sum + value * value, 0) / e.length;

it("gives the same from the GARCH(1,1) kernel as from the general path", () => {
  const statuses = new Set();
  for (let seed = 0; seed < 60; seed++) {
    const [alpha, beta] = [
      [0, 0],
      [0.1, 0.8],
      [0.4, 0],
      [0.1, 0.9],
    ][seed % 4];
    const e = garchSeries([60, 200, 800][seed % 3], seed, alpha, beta);
    const variance = new Float64Array(e.length);
    const kernel = fitGarch11(e, variance);
    const general = fitVolatility(e);
    statuses.add(kernel.status);
    expect(general.status, `seed ${seed}`).toBe(kernel.status);
    expect(general.loglik).toBeCloseTo(kernel.loglik, 8);
    expectDigits([...general.variances], [...variance], 6);
    for (const [name, error] of Object.entries(kernel.standardErrors)) {
      expect(general.parameters[name]).toBeCloseTo(kernel.parameters[name], 6);
      if (Number.isNaN(error)) expect(general.standardErrors[name]).toBeNaN();
      else expectDigits([general.standardErrors[name]], [error], 5);
    }
  }
  expect([...statuses].sort()).toEqual(["boundary", "constant", "converged"]);
});

describe.each(CHOICES)("$variance, $dist", (model) => {
  it("does not depend on the units", () => {
    const e = garchSeries(300, 5);
    const plain = fitted(e, model);
    expect(Object.keys(plain.parameters)).toEqual(seriesParameterNames(model));
    for (const unit of [1e-6, 1e6]) {
      const scaled = fitted(
        e.map((value) => value * unit),
        model,
      );
      expect(scaled.status).toBe(plain.status);
      expect(scaled.loglik + e.length * Math.log(unit)).toBeCloseTo(plain.loglik, 7);
      expectDigits([...scaled.variance], [...plain.variance.map((h) => h * unit * unit)], 6);
    }
  });

  it("never falls below constant variance, and gives positive variances, whatever the series", () => {
    const value = fc.oneof(fc.integer({ min: -3, max: 3 }), fc.double({ min: -50, max: 50, noNaN: true }));
    fc.assert(
      fc.property(fc.array(value, { minLength: 30, maxLength: 50 }), (values) => {
        const e = Float64Array.from([1, ...values]);
        const { status, loglik, variance } = fitted(e, model);
        expect(variance.every((h) => h > 0 && h < Infinity)).toBe(true);
        const constant = (-e.length / 2) * (Math.log(2 * Math.PI * meanSquare(e)) + 1);
        if (status !== "failed") expect(loglik).toBeGreaterThan(constant - 1e-6);
      }),
      { numRuns: 10 },
    );
  });

  it.each([
    ["empty", []],
    ["too short", [1, -2, 3]],
    ["all zeros", Array(60).fill(0)],
    ["overflowing", Array(60).fill(1e200)],
    ["not numbers", Array(60).fill(NaN)],
  ])("gives a status for a series that is %s", (_, values) => {
    const { status, loglik, parameters } = fitted(Float64Array.from(values), model);
    expect([status, loglik, parameters.omega]).toEqual(["failed", NaN, NaN]);
  });
});

it.each([choice("arch"), choice("igarch"), choice("garch", "normal", [1, 2])])(
  "reports constant variance from $variance when large squares follow small ones",
  (model) => {
    const e = Float64Array.from({ length: 120 }, (_, t) => [2, 0.5, -0.5][t % 3]);
    const { status, parameters, standardErrors, variance } = fitted(e, model);
    expect(status).toBe("constant");
    expectDigits(
      [parameters.omega, variance[7], standardErrors.omega],
      [1.5, 1.5, 1.5 * Math.sqrt(2 / 120)],
      9,
    );
    expect([parameters.alpha1, parameters.beta1 ?? 0, standardErrors.alpha1]).toEqual([0, 0, NaN]);
  },
);

it("finds the ARCH maximum at a large alpha that heavy tails make", () => {
  const { series } = simulateVolatility(
    { dist: "t" },
    { omega: 1, alpha1: 0.02, beta1: 0.96, nu: 4 },
    50,
    495,
  );
  const kernel = fitGarch11(series, new Float64Array(50));
  expect(kernel.parameters.beta1).toBe(0);
  expect(fitted(series, choice("arch")).loglik).toBeCloseTo(kernel.loglik, 7);
});

it("reads the order for each family", () => {
  expect(seriesParameterNames(choice("arch"))).toEqual(["omega", "alpha1"]);
  expect(seriesParameterNames(choice("arch", "t", [0, 2]))).toEqual(["omega", "alpha1", "alpha2", "nu"]);
  expect(seriesParameterNames(choice("garch", "normal", [2, 1]))).toEqual([
    "omega",
    "alpha1",
    "beta1",
    "beta2",
  ]);
  expect(seriesParameterNames(seriesModelOf(choice("smooth")))).toEqual(["omega", "alpha1", "beta1"]);
});

it.each([
  [choice("arch", "normal", [2, 1]), /no betas/],
  [choice("garch", "normal", [1, 0]), /at least one alpha/],
  [choice("garch", "normal", [0, 0]), /no variance process/],
  [choice("garch", "normal", [1, 21]), /at most 20 lags/],
  [choice("igarch", "normal", [0, 1]), /one of each/],
  [choice("bl-garch", "normal", [1, 2]), /1,1 alone/],
  [choice("smooth", "t"), /no distribution/],
])("refuses %j", (model, reason) => {
  expect(() => checkVarianceChoices(model)).toThrow(reason);
});
