import fc from "fast-check";
import { expect, it } from "vitest";
import { OrderFreeSum } from "../../../src/base/statistics/order-free-sum.js";

function total(terms: number[]) {
  const sum = new OrderFreeSum(terms.length, Math.max(...terms.map(Math.abs)));
  for (const term of terms) sum.add(term);
  return sum.value;
}

it("gives the same bits in any order", () => {
  const term = fc
    .tuple(fc.integer(), fc.integer({ min: -12, max: 12 }))
    .map(([a, power]) => (a / 7) * 10 ** power);
  fc.assert(
    fc.property(fc.array(term, { minLength: 1, maxLength: 200, size: "max" }), (terms) => {
      expect(total(terms.toSorted((a, b) => a - b))).toBe(total(terms));
    }),
  );
});

it("keeps what a plain sum loses", () => {
  expect(total([1e16, 1, -1e16, 0.5])).toBe(1.5);
});
