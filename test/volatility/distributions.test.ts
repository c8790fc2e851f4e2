import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/base/statistics/random.js";
import { DISTRIBUTION_TABLE } from "../../src/volatility/distributions/table.js";
import { centralDifference, expectDigits } from "./support.js";

const slopes = new Float64Array(2);
function logDensity(dist: string, nu: number, z: number) {
  const density = DISTRIBUTION_TABLE[dist].density(nu);
  return density.constant + density.kernel(z * z, slopes);
}

/** E f(|z|) by the midpoint rule in ln |z|. */
function expectation(dist: string, nu: number, f: (z: number) => number) {
  let sum = 0;
  for (let log = -25; log < 12; log += 0.02) {
    const z = Math.exp(log);
    const mass = 0.04 * z * Math.exp(logDensity(dist, nu, z));
    if (mass > 0) sum += mass * f(z);
  }
  return sum;
}

// From scipy.stats.t and scipy.stats.gennorm scaled to unit variance, at z = 0, 0.7 and -3.2.
it.each([
  ["t", 2.5, [-0.2119206372433997, -1.4073401154796765, -5.5793846091145625]],
  ["t", 5, [-0.7132067771717288, -1.167075119810407, -5.167097562693987]],
  ["t", 299, [-0.9164189347533649, -1.1636897606526941, -6.0009782839206105]],
  ["t", 301, [-0.916435750781552, -1.163691399270859, -6.001225011081282]],
  ["t", 5000, [-0.918788493192249, -1.1639235357882356, -6.036620753559019]],
  ["ged", 0.6, [0.5385263602889978, -1.6214680473340892, -4.837777293664371]],
  ["ged", 1.5, [-0.7424074851730662, -1.2089644652953975, -5.302593923770718]],
  ["ged", 3, [-1.0726658622834864, -1.1508916591827787, -8.545852196965722]],
])("%s(%d) has SciPy's log-density", (dist, nu, expected) => {
  expectDigits(
    [0, 0.7, -3.2].map((z) => logDensity(dist, nu, z)),
    expected,
    10,
  );
});

it.each(["t", "ged"])("%s is the normal at its normal nu", (dist) => {
  const { normal } = DISTRIBUTION_TABLE[dist].shape;
  for (const z of [0, 1, 3]) expect(logDensity(dist, normal, z)).toBeCloseTo(logDensity("normal", NaN, z), 8);
});

it("keeps the slope of t in 1 / nu exact at the normal, where it is (z⁴ - 6 z² + 3) / 4", () => {
  const density = DISTRIBUTION_TABLE.t.density(1e10);
  density.kernel(4, slopes);
  expect(-1e20 * (density.constantSlope + slopes[1])).toBeCloseTo((16 - 24 + 3) / 4, 7);
});

describe.each([
  ["t", 6],
  ["t", 40],
  ["t", 400],
  ["ged", 0.8],
  ["ged", 1.5],
  ["ged", 4],
])("%s(%d)", (dist, nu) => {
  const density = DISTRIBUTION_TABLE[dist].density(nu);
  const inNu = (f: (nu: number) => number) => centralDifference(f, nu, 1e-4 * nu);

  it("has the moments that integration gives", () => {
    const moments = [0, 1, 2, 4].map((power) => expectation(dist, nu, (z) => z ** power));
    expectDigits([1, density.meanSize, 1, density.kurtosis], moments, 7);
    expectDigits(
      [density.meanSizeSlope],
      [inNu((near) => DISTRIBUTION_TABLE[dist].density(near).meanSize)],
      5,
    );
  });

  it("has the information that integrating its numerical scores gives", () => {
    const byZ = (z: number) => centralDifference((near) => logDensity(dist, nu, near), z, 1e-4 * z);
    const byLogH = (z: number) => -(1 + z * byZ(z)) / 2;
    const byNu = (z: number) => inNu((near) => logDensity(dist, near, z));
    const products = [
      [byZ, byZ],
      [byLogH, byLogH],
      [byLogH, byNu],
      [byNu, byNu],
    ];
    const expected = products.map(([a, b]) => expectation(dist, nu, (z) => a(z) * b(z)));
    const { location, scale, cross, shape } = density.information();
    expectDigits([location, scale, cross, shape], expected, 3.5);
  });

  it("draws from itself", () => {
    const random = seededRandom(1);
    const draws = Array.from({ length: 20_000 }, () => density.draw(random));
    const mean = (f: (z: number) => number) => draws.reduce((sum, z) => sum + f(z), 0) / draws.length;
    // Each limit is about four standard errors.
    expect(Math.abs(mean((z) => z))).toBeLessThan(0.03);
    expect(Math.abs(mean(Math.abs) - density.meanSize)).toBeLessThan(0.02);
    expect(Math.abs(mean((z) => z * z) - 1)).toBeLessThan(0.08);
  });
});
