import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { recordFeedback } from "../../src/feedback.js";
import { normalQuantile } from "../../src/numeric/probability.js";
import { seededRandom } from "../../src/numeric/random.js";
import { qValues } from "../../src/screening/false-discovery.js";
import { lmTest, oneSidedP } from "../../src/screening/lm-test.js";
import { RobustTest } from "../../src/screening/robust-test.js";
import { SizeScores } from "../../src/screening/size-scores.js";
import { DEFAULT_METHOD } from "../../src/settings/settings.js";
import { screenHerds } from "../../src/weights/analyse.js";
import { herdOf, mean, recordsOf, sum, worstRatio } from "../weights/herds.js";

const residuals = (...args: Parameters<typeof herdOf>) => Float64Array.from(herdOf(...args), ({ e }) => e[0]);

describe("the paper's test", () => {
  it("gives the p-values of Cantet et al. (2007), Tables 1 to 3", () => {
    const printed = [2.7, 3.36, 0.15, 3.27, 1.49, 0.34].map((lm) => oneSidedP(lm).toFixed(3));
    expect(printed).toEqual(["0.050", "0.033", "0.349", "0.035", "0.111", "0.280"]);
  });

  it("is the number of pairs times the R² of each square on the last, with p = 1 for a negative slope", () => {
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 6, max: 200 }), (seed, n) => {
        const e = residuals("H", n, seed, { alpha: 0.1 });
        const squares = [...e].map((value) => value ** 2);
        const [x, y] = [squares.slice(0, -1), squares.slice(1)].map((v) => v.map((value) => value - mean(v)));
        const slope = sum(x.map((value, t) => value * y[t])) / sum(x.map((value) => value ** 2));
        const explained = sum(x.map((value) => (slope * value) ** 2)) / sum(y.map((value) => value ** 2));
        const { lm, p } = lmTest(e);
        expect(lm).toBeCloseTo((n - 1) * explained, 9);
        expect(p).toBeCloseTo(slope > 0 ? oneSidedP((n - 1) * explained) : 1, 7);
      }),
    );
  });
});

describe("the robust test", () => {
  const robust = new RobustTest();

  it("scores sizes by rank, and ties by their mean score", () => {
    fc.assert(
      fc.property(
        fc.array(fc.integer({ min: -40, max: 40 }), { minLength: 1, maxLength: 150, size: "max" }),
        (values) => {
          const sizes = values.map(Math.abs).sort((a, b) => a - b);
          const scores = sizes.map(
            (_, rank) => normalQuantile((1 + (rank + 1) / (sizes.length + 1)) / 2) ** 2,
          );
          const expected = values.map((value) =>
            mean(scores.filter((_, rank) => sizes[rank] === Math.abs(value))),
          );
          // Adding and taking off an offset leaves rounding errors in what should be ties.
          const actual = new SizeScores().of(Float64Array.from(values, (value, i) => value * 0.1 + i - i));
          expect(worstRatio(actual, expected)).toBeLessThan(1e-4);
        },
      ),
    );
  });

  it.each([60, 400])("has p-values that hold over random orders of %d heavy-tailed values", (n) => {
    const random = seededRandom(n);
    const e = Float64Array.from({ length: n }, () => random.normal() / random.normal());
    const p = Array.from({ length: 4000 }, () => {
      for (let i = n - 1; i > 0; i--) {
        const j = random.integer(i + 1);
        [e[i], e[j]] = [e[j], e[i]];
      }
      return robust.p(e);
    });
    const below = (level: number) => p.filter((value) => value < level).length / p.length;
    expect(below(0.05)).toBeGreaterThan(0.035);
    expect(below(0.05)).toBeLessThan(0.065);
    expect(below(0.01)).toBeLessThan(0.016);
  });

  it("finds the slow process of the paper's herd B, which one lag often misses", () => {
    const series = Array.from({ length: 20 }, (_, seed) =>
      residuals("B", 7760, seed, { alpha: 0.0087, beta: 0.9882 }),
    );
    expect(series.filter((e) => robust.p(e) < 0.05).length).toBeGreaterThanOrEqual(19);
    expect(series.filter((e) => lmTest(e).p < 0.05).length).toBeLessThan(15);
  });

  it("is not fooled by small groups, as the paper's is", () => {
    const rows = Array.from({ length: 200 }, (_, h) => herdOf(`H${h}`, 400, h, { largestGroup: 4 })).flat();
    const series = screenHerds(recordsOf(rows), DEFAULT_METHOD, recordFeedback());
    expect(mean(series.map(({ robustP }) => Number(robustP < 0.05)))).toBeLessThan(0.085);
    expect(mean(series.map(({ lmP }) => Number(lmP < 0.05)))).toBeGreaterThan(0.5);
  });

  it("gives a probability for any pattern of ties", () => {
    fc.assert(
      fc.property(fc.array(fc.nat(2), { minLength: 8, maxLength: 60 }), fc.nat(2), (values, most) => {
        const p = robust.p(Float64Array.from(values, (value) => Math.min(value, most)));
        expect(p > 0 && p <= 1).toBe(true);
      }),
      { numRuns: 300 },
    );
    expect(robust.p(residuals("H", 7, 1))).toBeNaN();
  });

  it("gives a tiny p, not NaN, for overwhelming evidence", () => {
    expect(robust.p(residuals("H", 20_000, 1, { swing: 10 }))).toBeLessThan(1e-100);
  });
});

it("finds no evidence where all residuals have one size but for rounding", () => {
  const e = Float64Array.from({ length: 100 }, (_, i) => (i % 3 ? 0.1 : -0.1) + i - i);
  expect(lmTest(e)).toEqual({ lm: 0, p: 1 });
  expect(new RobustTest().p(e)).toBe(1);
});

it("gives q-values as R does", () => {
  // p.adjust(c(0.04, 0.001, NA, 0.03, 0.5, 0.03), "BH")
  const expected = [0.05, 0.005, NaN, 0.05, 0.5, 0.05];
  expect(worstRatio(qValues([0.04, 0.001, NaN, 0.03, 0.5, 0.03]), expected)).toBeLessThan(1e-12);
});
