import fc from "fast-check";
import { expect, it } from "vitest";
import { figure } from "../../src/report/display.js";
import { embeddedJson, html } from "../../src/report/html.js";
import { SeriesChecker } from "../../src/report/series-checks.js";
import { thinSeries } from "../../src/report/thinning.js";
import { weightSpread } from "../../src/report/weight-spread.js";

const between = (min: number, max: number) =>
  fc.integer({ min: min * 1000, max: max * 1000 }).map((k) => k / 1000);
const series = fc.array(fc.tuple(between(-30, 30), between(0.5, 9)), {
  minLength: 1,
  maxLength: 600,
  size: "max",
});
const column = (rows: number[][], j: number) => Float64Array.from(rows, (row) => row[j]);

it("thins within its allowance, and keeps the ends, the extremes and the gross errors", () => {
  fc.assert(
    fc.property(series, fc.integer({ min: 30, max: 200 }), fc.nat(), (rows, most, pick) => {
      const [residual, variance] = [column(rows, 0), column(rows, 1)];
      const kept = thinSeries(residual, variance, [pick % rows.length], most);
      expect(kept.length).toBeLessThanOrEqual(most);
      expect(kept).toEqual([...new Set(kept)].sort((a, b) => a - b));
      expect(kept).toEqual(expect.arrayContaining([0, rows.length - 1, pick % rows.length]));
      for (const values of [residual, variance])
        for (const extreme of [Math.min, Math.max])
          expect(extreme(...kept.map((i) => values[i]))).toBe(extreme(...values));
    }),
  );
});

it("matches R's acf and qqnorm", () => {
  // e <- c(1,-2,3,-1,.5,4,-3,2,.1,-.2,1.5,-2.5); z <- e / sqrt(1:12); acf(e^2); acf(z^2); qnorm(ppoints(12))
  const e = Float64Array.of(1, -2, 3, -1, 0.5, 4, -3, 2, 0.1, -0.2, 1.5, -2.5);
  expect(
    new SeriesChecker().check(
      e,
      e.map((_, i) => i + 1),
      20,
    ),
  ).toMatchObject({
    before: [105, -431, -97],
    after: [212, -285, 122],
    normal: [-173, -115, -81, -55, -32, -10, 10, 32, 55, 81, 115, 173],
    observed: [-141, -113, -72, -50, -6, 3, 22, 45, 71, 100, 163, 173],
  });
});

it("finds the order statistics that sorting does, the extremes among them", () => {
  const checker = new SeriesChecker();
  fc.assert(
    fc.property(series, (rows) => {
      const z = rows.map(([e, h]) => e / Math.sqrt(h));
      const sorted = z.map((value) => Math.round(100 * value) + 0).sort((a, b) => a - b);
      const whole = checker.check(column(rows, 0), column(rows, 1), 600);
      expect(whole.observed).toEqual(sorted);
      expect(whole.outsideBand).toBe(z.filter((value) => Math.abs(value) > 2).length);
      const { observed } = checker.check(column(rows, 0), column(rows, 1), 20);
      expect([observed[0], observed.at(-1)]).toEqual([sorted[0], sorted.at(-1)]);
    }),
  );
});

it("finds the percentiles of weights that sorting does, and puts every weight in a bar", () => {
  const weight = fc.oneof(between(0.1, 40), fc.constantFrom(1e-7, 0.004, 0.1, 1, 10, NaN));
  fc.assert(
    fc.property(fc.array(weight, { size: "large" }), (some) => {
      const sorted = [1, ...some].filter((w) => w > 0).sort((a, b) => a - b);
      const { count, fiveFigures, bins } = weightSpread(Float64Array.of(1, ...some));
      [0, 0.05, 0.5, 0.95, 1].forEach((share, k) =>
        expect(
          Math.abs(fiveFigures[k] / sorted[Math.max(1, Math.ceil(share * sorted.length)) - 1] - 1),
        ).toBeLessThan(2e-4),
      );
      expect([count, bins.reduce((sum, bin) => sum + bin.count, 0)]).toEqual([sorted.length, sorted.length]);
    }),
  );
});

it("shows figures of any size", () => {
  const shown = [0, 0.0123456, -1.5, 999.7, 1234567.8, 2e-7, NaN, null].map((value) => figure(value));
  expect(shown).toEqual(["0", "0.0123", "−1.50", "1,000", "1,234,568", "2.00e-7", "–", "–"]);
});

it("lets no text become markup", () => {
  const text = fc.string({
    unit: fc.constantFrom("<", ">", "&", '"', "'", "</script>", "<!--", "a", "\u202e"),
  });
  fc.assert(
    fc.property(text, (name) => {
      expect(html`${name}${[name]}`.markup).not.toMatch(/[<>"'\u202e]|&(?!#)/);
      expect(embeddedJson(name)).not.toContain("<");
      expect(JSON.parse(embeddedJson(name))).toBe(name);
    }),
  );
});
