import fc from "fast-check";
import { expect, it } from "vitest";
import { median } from "../../../src/base/statistics/median.js";

it("is the middle of the sorted values", () => {
  fc.assert(
    fc.property(
      fc.array(fc.oneof(fc.nat(3), fc.integer()), { minLength: 1, maxLength: 99, size: "max" }),
      (values) => {
        const sorted = values.toSorted((a, b) => a - b);
        const expected = (sorted[(values.length - 1) >> 1] + sorted[values.length >> 1]) / 2;
        expect(median(Float64Array.from(values))).toBe(expected);
      },
    ),
  );
  expect(median(new Float64Array(0))).toBeNaN();
});
