import { describe, expect, it } from "vitest";
import { PAPER_METHOD } from "../../../src/base/settings/settings.js";
import { analyse, centre, herdOf, worstRatio, type Row } from "../../support/herds.js";

const withValue = (rows: Row[], at: number, value: number) =>
  rows.map((row, i) => (i === at ? { ...row, e: [value] } : { ...row, e: [...row.e] }));
const except = (values: Float64Array, at: number) => values.filter((_, i) => i !== at);

describe.each(["garch", "smooth"] as const)(
  "with --variance %s, a residual of 100 standard deviations",
  (variance) => {
    it.each([
      ["a large herd", 600, undefined],
      ["a herd with small groups", 600, 6],
      ["a herd too small to test", 30, undefined],
      ["a herd of four", 4, undefined],
    ])("in %s leaves its herd-mates' weights as if it were missing", (_, size, largestGroup) => {
      const design = { alpha: 0.15, beta: 0.8, largestGroup };
      const rows = [...herdOf("A", size, 1, design), ...herdOf("B", 400, 2, design)];
      const at = size >> 1;
      const gross = analyse(withValue(rows, at, 100), { variance });
      const missing = analyse(withValue(rows, at, NaN), { variance });
      expect(gross.outliers.map(({ row }) => row)).toEqual([at]);
      const { weight } = gross.traits[0];
      expect(worstRatio(except(weight, at), except(missing.traits[0].weight, at))).toBeLessThan(0.01);
      expect(worstRatio([weight[at]], [weight[at + 1]])).toBeLessThan(variance === "garch" ? 1e-12 : 0.5);
    });

    it("does not spoil the group-mates that the evaluation spread it over", () => {
      const rows = herdOf("A", 600, 3, { swing: 1.5 }).map((row, i) => ({
        ...row,
        group: `g${Math.floor(i / 30)}`,
      }));
      const weightsWith = (value: number) => {
        const changed = withValue(rows, 310, value);
        for (let at = 0; at < 600; at += 30)
          centre(changed.slice(at, at + 30).filter(({ e }) => !Number.isNaN(e[0])));
        return except(analyse(changed, { variance }).traits[0].weight, 310);
      };
      expect(worstRatio(weightsWith(100), weightsWith(NaN))).toBeLessThan(0.01);
    });
  },
);

const oneHerd = (values: number[]) => values.map((e, i) => ({ animal: `A${i}`, herd: "H", day: i, e: [e] }));

it("measures a gross error from the median, in units of 1.4826 median absolute deviations", () => {
  // -10 to 10 and -100: the median is -0.5, and the median absolute deviation 5.5.
  const rows = oneHerd([...Array.from({ length: 21 }, (_, i) => i - 10), -100]);
  const { outliers, warnings } = analyse(rows);
  expect(outliers).toEqual([{ row: 21, trait: 0, sd: expect.closeTo(-99.5 / (5.5 * 1.4826), 3) }]);
  expect(warnings).toContainEqual(expect.stringMatching(/^1 residual beyond 8 .* line 23, at -12\.2/));
  expect(analyse(rows, { outlierSd: 13 }).outliers).toEqual([]);
  expect(analyse(rows, PAPER_METHOD).outliers).toEqual([]);
});

it.each([0, 1e-9])("does not take ordinary values for errors when most are within %d of zero", (noise) => {
  const values = herdOf("H", 200, 4).map(({ e }, i) => e[0] * (i % 3 === 0 ? 1 : noise));
  expect(analyse(oneHerd([...values, 100])).outliers.map(({ row }) => row)).toEqual([200]);
});

it("finds no errors among many tiny herds of normal residuals", () => {
  const rows = Array.from({ length: 300 }, (_, h) => herdOf(`H${h}`, 1 + (h % 6), h)).flat();
  expect(analyse(rows).outliers).toEqual([]);
});

it("takes no ordinary record for a gross error because its small herd happens to be calm", () => {
  const calm = herdOf("calm", 30, 2, { sd: 0.25 });
  const outliersWith = (e: number) =>
    analyse([...herdOf("A", 500, 1), ...calm.with(7, { ...calm[7], e: [e] })]).outliers;
  expect(outliersWith(2.8)).toEqual([]);
  expect(outliersWith(12).map(({ row }) => row)).toEqual([507]);
});
