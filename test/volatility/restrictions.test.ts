import fc from "fast-check";
import { expect, it } from "vitest";
import { impulseResponse } from "../../src/volatility/lag-polynomial.js";
import { allows } from "../../src/volatility/restrictions/region.js";
import { FAMILY_TABLE } from "../../src/volatility/variances/table.js";

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const positive = (values) => values.every((value) => value > -1e-12);
const lagSums = (alphas, betas) => [0, 1, 2].map((i) => (alphas[i] ?? 0) + (betas[i] ?? 0));

/** Doornik and Ooms's Table 3, and Diongue's (4), as conditions on the coefficients. */
const CONDITIONS = [
  ["garch", "stationary", (alphas, betas) => positive([...alphas, ...betas, 1 - sum(alphas) - sum(betas)])],
  ["garch", "positive", (alphas, betas) => positive([...alphas, ...betas])],
  ["garch", "nelson-cao", (alphas, betas) => positive(impulseResponse(alphas, betas, 300))],
  [
    "garch",
    "unconditional",
    (alphas, betas) => positive([...lagSums(alphas, betas), 1 - sum(alphas) - sum(betas)]),
  ],
  [
    "igarch",
    "positive",
    (alphas, betas) => positive([...alphas, ...betas]) && Math.abs(sum(alphas) + sum(betas) - 1) < 1e-12,
  ],
  [
    "igarch",
    "unconditional",
    (alphas, betas) => positive(lagSums(alphas, betas)) && Math.abs(sum(alphas) + sum(betas) - 1) < 1e-12,
  ],
  [
    "bl-garch",
    "stationary",
    ([alpha], [beta, gamma]) => positive([alpha, beta, 4 * alpha * beta - gamma ** 2, 1 - alpha - beta]),
  ],
] as const;

it.each(CONDITIONS)(
  "%s, %s: every point of the box is allowed, and can be found again",
  (variance, restriction, holds) => {
    const orders = fc.tuple(
      fc.integer({ min: 0, max: restriction === "nelson-cao" ? 2 : 3 }),
      fc.integer({ min: 1, max: 3 }),
    );
    const places = fc.array(fc.oneof(fc.constantFrom(0, 100), fc.integer({ min: 0, max: 100 })), {
      minLength: 6,
      maxLength: 6,
    });
    const family = FAMILY_TABLE[variance];
    fc.assert(
      fc.property(
        orders.filter((order) => family.readOrder(order) !== undefined),
        places,
        (order, percents) => {
          const region = family.regions[restriction](order);
          const x = region.coordinates.map(({ lower, upper }, i) => {
            const [from, to] = [Math.max(lower, -2), Math.min(upper, 2)];
            return from + ((to - from) * percents[i]) / 100;
          });
          const coefficients = region.toParameters(x);
          expect(holds(coefficients.slice(0, order[1]), coefficients.slice(order[1]))).toBe(true);
          region
            .toParameters(region.toCoordinates(coefficients))
            .forEach((value, j) => expect(value).toBeCloseTo(coefficients[j], 6));
        },
      ),
      { numRuns: 300 },
    );
  },
);

// Their Table 4, and the verdicts in the text below it.
it.each([
  ["A", [0.1, 0, 0.85, 0], ["positive", "nelson-cao", "unconditional", "none"]],
  ["B", [0.1, 0.1, 0.1, 0.65], ["positive", "nelson-cao", "unconditional", "none"]],
  ["C", [0.1, 0.1, -0.1, 0.85], ["unconditional", "none"]],
  ["D", [0.35, -0.2, 0.7, 0.1], ["nelson-cao", "none"]],
])("classifies Doornik and Ooms's process %s as they do", (_, coefficients, expected) => {
  const allowing = ["positive", "nelson-cao", "unconditional", "none"].filter((restriction) =>
    allows(FAMILY_TABLE.garch.regions[restriction]([2, 2]), coefficients),
  );
  expect(allowing).toEqual(expected);
});
