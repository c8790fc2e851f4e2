import fc from "fast-check";
import { expect, it } from "vitest";
import { seededRandom } from "../../src/base/statistics/random.js";
import { ErrorDistribution } from "../../src/weighting/tails/error-distribution.js";
import { fitTails } from "../../src/weighting/tails/fit-tails.js";
import { tailFactors } from "../../src/weighting/factors/tails.js";

const student = (nu: number) => new ErrorDistribution({ degreesOfFreedom: nu, grossErrorShare: 0 });
const random = seededRandom(5);
const drawT = (nu: number) => random.normal() * Math.sqrt((nu - 2) / (2 * random.gamma(nu / 2)));
const squaresOf = (draw: () => number) => new Float64Array(30_000).map(() => draw() ** 2);

it("has the weights of Strandén and Gianola (1998) when nothing else is uncertain", () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 3, max: 200 }),
      fc.double({ min: 0, max: 16, noNaN: true }),
      (nu, square) => {
        expect(
          Math.abs(student(nu).effectiveVariance(square, 1) / ((nu - 2 + square) / (nu + 1)) - 1),
        ).toBeLessThan(0.01);
      },
    ),
  );
});

/** Of √share × t + √(1 - share) × normal, by brute force and but for a constant. */
function convolved(z: number, nu: number, share: number) {
  let sum = 0;
  for (let e = -40; e < 40; e += 0.01)
    sum +=
      (1 + (e * e) / (nu - 2)) ** (-(nu + 1) / 2) *
      Math.exp(-((z - Math.sqrt(share) * e) ** 2) / (2 * (1 - share)));
  return sum;
}
const scoreOf = (z: number, nu: number, share: number) =>
  Math.log(convolved(z - 0.001, nu, share) / convolved(z + 0.001, nu, share)) / 0.002;

it("agrees with a t density convolved with a normal one by brute force", () => {
  const [nu, share] = [5, 0.6];
  const density = (z: number) => convolved(z, nu, share);
  for (const z of [0.5, 2, 3, 5]) {
    const score = scoreOf(z, nu, share);
    expect(student(nu).effectiveVariance(z * z, share) / (z / score)).toBeCloseTo(1, 2);
    expect(
      student(nu).density(z * z, share) / student(nu).density(0, share) / (density(z) / density(0)),
    ).toBeCloseTo(1, 2);
  }
});

it("recovers the degrees of freedom and the unit, behind a normal error of prediction", () => {
  const squares = squaresOf(() => 30 * (Math.sqrt(0.75) * drawT(5) + 0.5 * random.normal()));
  const errors = { squares, residualShares: squares.map(() => 0.75) };
  const tails = fitTails(errors)!;
  expect(Math.abs(tails.degreesOfFreedom - 5)).toBeLessThan(0.7);
  expect(tails.unit / 900).toBeCloseTo(1, 1);
  expect(tails.strength).toBeGreaterThan(0.99);
});

it("tells a share of gross errors from heavy tails", () => {
  const tails = fitTails({ squares: squaresOf(() => random.normal() * (random.uniform() < 0.02 ? 10 : 1)) })!;
  expect(tails.degreesOfFreedom).toBeGreaterThan(20);
  expect(Math.abs(tails.grossErrorShare - 0.02)).toBeLessThan(0.008);
});

it("leaves normal errors alone, and silences a wild one without touching the others", () => {
  const squares = squaresOf(random.normal);
  const factorsOf = () => tailFactors(fitTails({ squares })!, { squares }).factors;
  expect(new Set(factorsOf())).toEqual(new Set([1]));

  squares.set([100 ** 2, 1e12, NaN]);
  const [slip, absurd, ...others] = factorsOf();
  expect(slip).toBeLessThan(1e-4);
  expect([absurd, new Set(others)]).toEqual([1e-6, new Set([1])]);
});

it("gives the weight under which a normal model pulls on the animal as hard as the t model does", () => {
  // With the residual's variance divided by w, the normal score of z is z / (share / w + 1 - share).
  const [nu, share] = [5, 0.6];
  const zs = [0.5, 2, 3, 4.5];
  const errors = {
    squares: Float64Array.from(zs, (z) => z * z),
    residualShares: Float64Array.from(zs, () => share),
  };
  const { factors } = tailFactors({ degreesOfFreedom: nu, grossErrorShare: 0, strength: 1 }, errors);
  zs.forEach((z, i) =>
    expect(z / (share / factors[i] + 1 - share) / scoreOf(z, nu, share)).toBeCloseTo(1, 2),
  );
});

it("has no tails to fit where nothing varies", () => {
  expect(fitTails({ squares: new Float64Array(50) })).toBeUndefined();
});
