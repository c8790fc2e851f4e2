import { describe, expect, it } from "vitest";
import { DISTRIBUTION_TABLE } from "../../src/volatility/distributions/table.js";
import { Likelihood } from "../../src/volatility/estimation/likelihood.js";
import { Problem } from "../../src/volatility/estimation/problem.js";
import { modelFrom } from "../../src/volatility/options.js";
import { centralDifference, garchSeries } from "./support.js";

const y = garchSeries(70, 3).map((value) => value + 0.3);
const x = y.map((_, t) => Math.sin(t));
const v = y.map((_, t) => t % 3);
// prettier-ignore
const VALUES = {
  mu: 0.2, x: -0.3, ar1: 0.3, ar2: -0.1, ma1: 0.25, ma2: 0.1, d: 0.2, delta: 0.15, v: 0.05,
  omega: 0.25, alpha1: 0.15, alpha2: 0.05, gamma1: -0.2, gamma2: 0.1, beta1: 0.5, beta2: 0.2,
};
const NU = { normal: NaN, t: 6, ged: 1.4 };

const MEANS = [
  {},
  { mean: "constant", regressors: { x }, arma: [2, 2] },
  { mean: "constant", inMean: true, arma: [0, 1], varianceRegressors: { v } },
  { fractional: true, inMean: true },
  { fractional: true, mean: "constant", regressors: { x }, arma: [1, 1] },
];
const VARIANCES = [
  { order: [0, 0] },
  { variance: "arch", order: [0, 2] },
  { order: [2, 2] },
  { variance: "egarch", order: [2, 2] },
  { variance: "bl-garch" },
];
const CASES = MEANS.flatMap((mean) =>
  VARIANCES.flatMap((variance) => Object.keys(NU).map((dist) => ({ ...mean, ...variance, dist }))),
);
const title = (options: object) =>
  JSON.stringify(options, (_, value) => (value instanceof Float64Array ? "" : value));

const sum = (values) => values.reduce((total, value) => total + value, 0);
const mean = (values) => sum(values) / values.length;

/** The equations as the manual writes them, slowly and without derivatives. */
function plainLoglik(options, p: Record<string, number>, leastSquaresVariance: number) {
  const density = DISTRIBUTION_TABLE[options.dist].density(p.nu);
  const lags = (stem: string, term: (lag: number) => number) =>
    sum([1, 2].map((lag) => (stem + lag in p ? p[stem + lag] * term(lag) : 0)));
  const weight = (k: number) => (k === 0 ? 1 : (weight(k - 1) * (k - 1 - p.d)) / k);
  const w = [...y].map((value, t) =>
    options.fractional
      ? sum([...y.subarray(0, t + 1)].map((past, s) => weight(t - s) * (past - mean(y))))
      : value,
  );
  const residual = (t: number, u: number[], h: number) =>
    w[t] -
    (p.mu ?? 0) -
    (p.x ?? 0) * x[t] -
    (p.delta ?? 0) * h -
    lags("ar", (lag) => w[t - lag] ?? (options.fractional ? 0 : mean(y))) -
    lags("ma", (lag) => u[t - lag] ?? 0);

  const rough = [];
  for (const t of y.keys()) rough.push(residual(t, rough, leastSquaresVariance));
  const square = options.fractional ? 0 : mean(rough.map((value) => value ** 2));
  const h0 = options.fractional ? sum(y.map((value) => (value - mean(y)) ** 2)) / (y.length - 1) : square;

  const [u, h] = [[], []];
  const z = (t: number) => u[t] / Math.sqrt(h[t]);
  for (const t of y.keys()) {
    const intercept = p.omega + (p.v ?? 0) * v[t];
    h[t] =
      options.variance === "egarch"
        ? Math.exp(
            intercept +
              lags("alpha", (lag) => (t < lag ? 0 : Math.abs(z(t - lag)) - density.meanSize)) +
              lags("gamma", (lag) => (t < lag ? 0 : z(t - lag))) +
              lags("beta", (lag) => Math.log(h[t - lag] ?? h0)),
          )
        : intercept +
          lags("alpha", (lag) => (t < lag ? square : u[t - lag] ** 2)) +
          lags("gamma", (lag) => (t < lag ? 0 : Math.sqrt(h[t - lag]) * u[t - lag])) +
          lags("beta", (lag) => h[t - lag] ?? h0);
    u[t] = residual(t, u, h[t]);
  }
  return sum(
    h.map((_, t) => density.constant + density.kernel(z(t) ** 2, new Float64Array(2)) - Math.log(h[t]) / 2),
  );
}

describe.each(CASES.map((options) => [title(options), options]))("%s", (_, options) => {
  const likelihood = new Likelihood(y, modelFrom(options, y.length));
  const { names } = likelihood.layout;
  const theta = names.map((name) => VALUES[name] ?? NU[options.dist]);

  it("equals the plain recursion", () => {
    const named = Object.fromEntries(names.map((name, j) => [name, theta[j]]));
    expect(likelihood.evaluate(theta)).toBeCloseTo(plainLoglik(options, named, likelihood.scale), 9);
  });

  it("has the score that finite differences give", () => {
    likelihood.evaluate(theta);
    [...likelihood.score].forEach((slope, j) => {
      const expected = centralDifference((value) => likelihood.evaluate(theta.with(j, value)), theta[j]);
      expect(slope, names[j]).toBeCloseTo(expected, 5);
    });
  });
});

it.each([
  { order: [2, 2], dist: "t", mean: "constant", regressors: { x }, arma: [1, 2] },
  { order: [2, 2], restrict: "nelson-cao", varianceRegressors: { v } },
  { order: [2, 1], restrict: "unconditional", fractional: true, inMean: true },
  { variance: "igarch", order: [2, 2], dist: "ged" },
  { variance: "egarch", order: [2, 1], restrict: "unconditional" },
  { variance: "bl-garch" },
])("carries the score into the coordinates of restriction %#", (options) => {
  const problem = new Problem(y, modelFrom(options, y.length));
  const point = problem.pointAt(
    problem.likelihood.layout.names.map((name) => VALUES[name] ?? NU[options.dist]),
  ).x;
  problem.evaluate(point).gradient.forEach((slope, i) => {
    const expected = centralDifference((value) => problem.evaluate(point.with(i, value)).value, point[i]);
    expect(slope).toBeCloseTo(expected, 4);
  });
});
