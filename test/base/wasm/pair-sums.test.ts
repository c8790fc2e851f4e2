import fc from "fast-check";
import { expect, it } from "vitest";
import { OrderFreeSum } from "../../../src/base/statistics/order-free-sum.js";
import { addPairs, addPairsPlainly } from "../../../src/weighting/covariances/pair-sums.js";

it("adds up pairs to the same bits as the plain loop, for any number of rows", () => {
  const value = fc.oneof({ arbitrary: fc.integer().map((n) => n / 7e6), weight: 3 }, fc.constant(NaN));
  const pattern = fc.array(fc.tuple(value, value, fc.integer({ min: -1, max: 2 })), {
    minLength: 1,
    maxLength: 30,
  });
  const rows = fc.oneof(fc.nat(9), fc.constantFrom(8191, 8192, 8193, 20_001));
  const counts = fc.uint8Array({ minLength: 4, maxLength: 4, max: 1 });
  fc.assert(
    fc.property(pattern, rows, counts, fc.boolean(), (pattern, length, counts, alone) => {
      const column = (k: number) => Array.from({ length }, (_, row) => pattern[row % pattern.length][k]);
      const [first, second] = [0, 1].map((k) => Float64Array.from(column(k)));
      const pairs = {
        first,
        second: alone ? undefined : second,
        means: [0.1, -3] as const,
        herd: Int32Array.from(column(2)),
        counts,
      };
      const [fast, plain] = [addPairs, addPairsPlainly].map((add) => {
        const [x, y, xx, yy, xy] = [400, 400, 2e5, 2e5, 2e5].map(
          (largest) => new OrderFreeSum(length, largest),
        );
        return [add(pairs, { x, y, xx, yy, xy }), ...[x, y, xx, yy, xy].map(({ value }) => value)];
      });
      expect(fast).toEqual(plain);
    }),
    { numRuns: 40 },
  );
});
