import { expect, it } from "vitest";
import { herdSource } from "../../../src/screening/herds/screen-herds.js";
import { herdSeries } from "../../../src/screening/series/series-builder.js";
import { DEFAULT_METHOD, PAPER_METHOD } from "../../../src/base/settings/settings.js";
import { fitSeries } from "../../../src/volatility/fit-series.js";
import { analyse, herdOf, recordsOf, shuffled, type Row } from "../../support/herds.js";

const rowsOf = (days: number[], values: number[], groups: string[] = []): Row[] =>
  days.map((day, i) => ({ animal: `A${i}`, herd: "H", day, e: [values[i], 0], group: groups[i] }));
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 12));

it("removes a line in the root of the day, counted from the herd's first date over all traits", () => {
  // Days 4, 9 and 16 have roots 2, 3, 4. The line through (2, 1), (3, 5), (4, 3) is 3 + (root - 3).
  const records = recordsOf(rowsOf([101, 104, 109, 116], [NaN, 1, 5, 3]));
  expect([...herdSeries(herdSource(records, PAPER_METHOD), 0, 0)]).toEqual(near([-1, 2, -1]));
});

it("removes only the mean when all dates are equal", () => {
  const records = recordsOf(rowsOf([3, 7, 7, 7], [NaN, 1, 5, 3]));
  expect([...herdSeries(herdSource(records, PAPER_METHOD), 0, 0)]).toEqual(near([-2, 2, 0]));
});

it("leaves out lone records, and divides the others by the root of 1 - 1/size", () => {
  const records = recordsOf(rowsOf([1, 1, 1, 1, 1, 1, 1], [0, 1, -1, 2, -3, 1, 0], [..."abbccc", ""]));
  const three = Math.sqrt(2 / 3);
  expect([...herdSeries(herdSource(records, DEFAULT_METHOD), 0, 0)]).toEqual(
    near([Math.SQRT2, -Math.SQRT2, 2 / three, -3 / three, 1 / three, 0]),
  );
  expect(herdSeries(herdSource(records, PAPER_METHOD), 0, 0)).toHaveLength(7);
});

it("counts a group's members in every herd", () => {
  const rows = rowsOf([1, 1, 1, 1], [1, -1, 1, -1], [..."aaaa"]).map((row, i) => ({
    ...row,
    herd: `H${i >> 1}`,
  }));
  expect(herdSeries(herdSource(recordsOf(rows), DEFAULT_METHOD), 0, 0)[0]).toBeCloseTo(
    1 / Math.sqrt(3 / 4),
    12,
  );
});

it("is the series that a run fits", () => {
  const design = { alpha: 0.2, beta: 0.7, largestGroup: 9, traits: 2 };
  const rows = shuffled([...herdOf("B", 400, 1, design), ...herdOf("A", 400, 2, design)], 3);
  rows[7].e[1] = 90;
  const { series } = analyse(rows);
  for (const { herd, trait, fit } of series) {
    const e = herdSeries(herdSource(recordsOf(rows), DEFAULT_METHOD), herd, trait);
    expect(fitSeries(e, DEFAULT_METHOD, new Float64Array(e.length))).toEqual(fit);
  }
});
