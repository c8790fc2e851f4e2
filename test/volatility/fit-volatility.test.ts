import { describe, expect, it } from "vitest";
import { InputError } from "../../src/base/messages/input-error.js";
import { Likelihood } from "../../src/volatility/estimation/likelihood.js";
import { fitVolatility } from "../../src/volatility/fit-volatility.js";
import { restrictionsOf } from "../../src/volatility/model.js";
import { FAMILY_NAMES } from "../../src/volatility/variances/table.js";
import { modelFrom } from "../../src/volatility/options.js";
import { simulateVolatility } from "../../src/volatility/simulate-volatility.js";
import { expectDigits, garchSeries } from "./support.js";

const y = garchSeries(200, 1);
const wave = (length: number) => Float64Array.from({ length }, (_, t) => Math.sin(t / 9));
const x = wave(200);

describe("nested models", () => {
  const CHAINS = [
    [
      { order: [0, 0] },
      { variance: "arch" },
      {},
      { order: [1, 2] },
      { order: [2, 2] },
      { order: [2, 2], restrict: "nelson-cao" },
    ],
    [{ variance: "igarch" }, { restrict: "positive" }, { variance: "bl-garch", restrict: "positive" }],
    [
      {},
      { dist: "t" },
      { dist: "t", variance: "bl-garch" },
      { dist: "t", variance: "bl-garch", mean: "constant" },
    ],
    [{}, { dist: "ged" }, { dist: "ged", regressors: { x } }],
    [{}, { restrict: "unconditional" }],
    [{}, { varianceRegressors: { x } }, { varianceRegressors: { x }, inMean: true }],
    [{ mean: "constant" }, { mean: "constant", arma: [1, 0] }, { mean: "constant", arma: [1, 1] }],
    [
      { order: [0, 0] },
      { variance: "egarch", order: [0, 1] },
      { variance: "egarch" },
      { variance: "egarch", order: [2, 1] },
    ],
    [
      { fractional: true, order: [0, 0] },
      { fractional: true },
      { fractional: true, inMean: true, mean: "zero" },
    ],
  ];
  it.each(CHAINS.map((chain) => [chain]))("never fall in likelihood along chain %#", (chain) => {
    for (const series of [y, garchSeries(200, 2, 0, 0), garchSeries(200, 3, 0.4, 0)]) {
      const logliks = chain.map((options) => fitVolatility(series, options).loglik);
      logliks.slice(1).forEach((loglik, i) => expect(loglik).toBeGreaterThan(logliks[i] - 1e-7));
    }
  });
});

describe("simulating and fitting again", () => {
  const garch = { omega: 0.1, alpha1: 0.15, beta1: 0.75 };
  const regressor = wave(2000);
  it.each([
    [
      { variance: "arch", order: [0, 2], dist: "ged" },
      { omega: 0.5, alpha1: 0.3, alpha2: 0.2, nu: 1.3 },
    ],
    [{ variance: "igarch" }, { omega: 0.05, alpha1: 0.1, beta1: 0.9 }],
    [
      { variance: "egarch", dist: "t" },
      { omega: 0.1, alpha1: 0.3, gamma1: -0.15, beta1: 0.9, nu: 6 },
    ],
    [{ variance: "bl-garch" }, { ...garch, gamma1: 0.3 }],
    [
      { mean: "constant", arma: [1, 1] },
      { mu: 1, ar1: 0.6, ma1: 0.3, ...garch },
    ],
    [
      { regressors: { a: regressor }, varianceRegressors: { b: regressor } },
      { a: 2, ...garch, b: 0.08 },
    ],
    [{ inMean: true }, { delta: 0.5, ...garch }],
    [
      { fractional: true, order: [0, 0] },
      { d: 0.3, omega: 2 },
    ],
    [
      { fractional: true, inMean: true },
      { d: -0.2, delta: 0.4, ...garch },
    ],
  ])("recovers model %# within four standard errors", (model, truth) => {
    const fit = fitVolatility(simulateVolatility(model, truth, 2000, 7).series, model);
    expect([fit.status, fit.warnings]).toEqual(["converged", []]);
    for (const [name, value] of Object.entries(truth)) {
      expect(Math.abs(fit.parameters[name] - value), name).toBeLessThan(4 * fit.standardErrors[name]);
      expect(fit.standardErrors[name], name).toBeLessThan(Math.abs(value) / 2);
    }
  });

  it("repeats a series for its seed", () => {
    expect(garchSeries(20, 1)).toEqual(garchSeries(20, 1));
    expect(garchSeries(20, 1)).not.toEqual(garchSeries(20, 2));
  });

  it.each([
    [{}, { omega: 1, alpha1: 0.1 }, 10, /"beta1" has no value/],
    [{}, { ...garch, alpha: 0.1 }, 10, /Did you mean alpha1/],
    [{}, { ...garch, omega: -1 }, 10, /variance negative/],
    [{}, garch, 0.5, /length cannot be/],
    [{ dist: "t" }, { ...garch, nu: 2 }, 10, /must exceed 2/],
    [{ variance: "igarch" }, garch, 10, /must sum to 1/],
    [{ starts: 3 }, garch, 10, /"starts" is unknown/],
  ])("refuses to simulate case %#", (model, parameters, length, reason) => {
    expect(() => simulateVolatility(model, parameters, length)).toThrow(reason);
  });
});

describe("a dummy on one outlying value", () => {
  const series = garchSeries(300, 4, 0.4, 0);
  series.set([-5, 4], 150);
  const dummy = (time: number) => series.map((_, t) => Number(t === time));
  const options = { variance: "arch", regressors: { crash: dummy(150) } };

  it("has the two equal modes of Doornik and Ooms's Proposition 1", () => {
    const { maxima, parameters, variances, warnings } = fitVolatility(series, { ...options, starts: 20 });
    expect(maxima).toHaveLength(2);
    expect(maxima[0].loglik).toBeCloseTo(maxima[1].loglik, 7);
    expect(maxima[0].count + maxima[1].count).toBe(20);
    const gap = Math.sqrt((variances[151] - parameters.omega) / parameters.alpha1);
    expectDigits(
      maxima.map((mode) => mode.parameters.crash).sort((a, b) => a - b),
      [-5 - gap, -5 + gap],
      3,
    );
    expectDigits([parameters.crash], [-5 + gap], 6);
    expect(warnings.map(({ message }) => message)).toEqual([
      expect.stringMatching(/two modes in the dummy "crash"/),
    ]);
  });

  it("has one mode with the lagged dummy in the variance, as their Proposition 2 says", () => {
    const fit = fitVolatility(series, { ...options, varianceRegressors: { after: dummy(151) }, starts: 10 });
    expect([fit.maxima.length, fit.warnings]).toEqual([1, []]);
    expectDigits([fit.parameters.crash, fit.variances[151]], [-5, 16], 6);
  });

  it("gives no warning when the next value is small", () => {
    const fit = fitVolatility(series.with(151, 0.01), options);
    expect(fit.warnings).toEqual([]);
    expectDigits([fit.parameters.crash], [-5], 6);
  });

  it("refuses a dummy on the same value in both equations", () => {
    expect(() => fitVolatility(series, { ...options, varianceRegressors: { same: dummy(150) } })).toThrow(
      /no maximum/,
    );
  });
});

describe("choosing and judging a fit", () => {
  it("says so when selection drops a parameter that was to be profiled", () => {
    const { profile, warnings } = fitVolatility(y, { select: "bic", order: [1, 2], profile: ["alpha2"] });
    expect(profile).toEqual({});
    expect(warnings.map(({ message }) => message)).toEqual([expect.stringContaining('has no "alpha2"')]);
  });

  it("selects the true order, and lists each order as it would be fitted alone", () => {
    const { series } = simulateVolatility(
      { order: [0, 2] },
      { omega: 0.3, alpha1: 0.2, alpha2: 0.4 },
      800,
      1,
    );
    const fit = fitVolatility(series, { select: "bic", order: [1, 2] });
    expect(fit.model.order).toEqual([0, 2]);
    expect(fit.selection.map(({ order }) => order.join())).toEqual(["0,0", "0,1", "0,2", "1,1", "1,2"]);
    expect(fit.selection[3].loglik).toBeCloseTo(fitVolatility(series).loglik, 7);
    expectDigits([fit.aic, fit.bic], [6 - 2 * fit.loglik, 3 * Math.log(800) - 2 * fit.loglik], 12);
  });

  it("counts one parameter fewer for IGARCH", () => {
    const { aic, loglik, parameters, unconditionalVariance } = fitVolatility(garchSeries(500, 1, 0.1, 0.9), {
      variance: "igarch",
    });
    expectDigits([aic + 2 * loglik, parameters.alpha1 + parameters.beta1], [4, 1], 12);
    expect(unconditionalVariance).toBe(Infinity);
  });

  it.each(FAMILY_NAMES)("fits %s under each of its restrictions, none above the widest", (variance) => {
    const logliks = restrictionsOf(variance).map(
      (restrict) => fitVolatility(y, { variance, restrict }).loglik,
    );
    expect(Math.max(...logliks)).toBeCloseTo(logliks.at(-1), 7);
  });

  it("gives the same search for the same seed", () => {
    const search = (seed: number) =>
      fitVolatility(y, { order: [2, 1], restrict: "unconditional", starts: 6, seed }).maxima;
    expect(search(5)).toEqual(search(5));
  });

  it("names a bound, and gives its parameter no standard error", () => {
    const fit = fitVolatility(
      y.map((value) => Math.tanh(value)),
      { dist: "t", order: [0, 0] },
    );
    expect([fit.status, fit.bounds, fit.standardErrors.nu]).toEqual(["boundary", ["nu = 10000000000"], NaN]);
  });

  it("ends a profile interval where the likelihood has dropped by 1.92, or at a bound", () => {
    const options = { dist: "t", order: [0, 0] };
    const { loglik, profile, parameters } = fitVolatility(y, { ...options, profile: ["nu"] });
    const likelihood = new Likelihood(y, modelFrom(options, y.length));
    const omegas = Array.from({ length: 600 }, (_, i) => parameters.omega * (0.8 + i / 500));
    const best = (nu: number) => Math.max(...omegas.map((omega) => likelihood.evaluate([omega, nu])));
    expect(loglik - best(profile.nu.lower)).toBeCloseTo(3.841459 / 2, 3);
    expect(profile.nu.upper).toBe(1e10);
    expect(loglik - best(1e10)).toBeLessThan(1.92);
  });

  it("warns of a mean that was taken for zero, and of a delta that centring removes", () => {
    expect(fitVolatility(y.map((value) => value + 5)).warnings[0].remedy).toMatch(/--mean constant/);
    expect(fitVolatility(y, { fractional: true, inMean: true, mean: "zero" }).warnings[0].message).toMatch(
      /delta/,
    );
  });

  it("fits a series far from zero as it does the same series near zero", () => {
    const [near, far] = [0, 5000].map((level) =>
      fitVolatility(
        y.map((value) => value + level),
        { mean: "constant", arma: [1, 0] },
      ),
    );
    expect(far.loglik).toBeCloseTo(near.loglik, 6);
    expectDigits(
      [far.parameters.ar1, far.standardErrors.ar1],
      [near.parameters.ar1, near.standardErrors.ar1],
      4,
    );
  });
});

it.each([
  [y, { order: [3, 1], restrict: "nelson-cao" }, /at most 2 betas/],
  [y, { variance: "egarch", restrict: "nelson-cao" }, /does not apply/],
  [y.slice(0, 24), { order: [2, 2] }, /too short for 5 parameters/],
  [
    y,
    { regressors: { a: x, b: x.map((value) => 2 * value + 1) }, mean: "constant" },
    /"b" is collinear with the constant, "a"/,
  ],
  [y, { varianceRegressors: { one: x.map(() => 1) } }, /In the variance, the regressor "one" is collinear/],
  [y, { regressors: { a: x.map(() => 0) } }, /0 throughout/],
  [y, { regressors: { a: y } }, /fits the series exactly/],
  [y, { regressors: { a: [1, 2] } }, /has 2 values/],
  [y, { regressors: { omega: x } }, /Two parameters/],
  [y, { order: [0, 0], inMean: true, mean: "constant" }, /cannot be told from/],
  [y, { profile: ["alpha"] }, /Did you mean alpha1/],
  [y, { distr: "t" }, /Did you mean dist/],
  [y, { order: [1.5, 1] }, /two whole numbers/],
  [y, null, /not an object/],
  [y.with(3, NaN), {}, /"NaN" at index 3/],
  [[...y, "1"], {}, /"1" at index 200/],
  [y.map(() => 2), {}, /no variation/],
  [y.map((value) => value * 1e200), {}, /too large/],
  ["1,2,3", {}, /not an array/],
])("refuses case %# with the reason", (series, options, reason) => {
  expect(() => fitVolatility(series, options)).toThrow(InputError);
  expect(() => fitVolatility(series, options)).toThrow(reason);
});
