import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { recordFeedback } from "../../../src/base/messages/feedback.js";
import { seededRandom, type Random } from "../../../src/base/statistics/random.js";
import { qValues } from "../../../src/screening/tests/false-discovery.js";
import { lmTest, oneSidedP } from "../../../src/screening/tests/lm-test.js";
import { RobustTest } from "../../../src/screening/tests/robust-test.js";
import { boundResiduals } from "../../../src/screening/tests/bounded-residuals.js";
import { DEFAULT_METHOD } from "../../../src/base/settings/settings.js";
import { INLINE } from "../../../src/base/columns/workers.js";
import { screenEvaluation } from "../../../src/weighting/first-look.js";
import { herdOf, mean, recordsOf, sum, worstRatio } from "../../support/herds.js";

const residuals = (...args: Parameters<typeof herdOf>) => Float64Array.from(herdOf(...args), ({ e }) => e[0]);

const robust = new RobustTest();
const robustP = (fitted: Float64Array) =>
  robust.p({
    fitted,
    informative: new Uint8Array(fitted.length).fill(1),
    groupSize: new Int32Array(fitted.length),
    group: new Int32Array(fitted.length).fill(-1),
    groupCount: 0,
  });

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
  it("tames residuals about a point where a shift leaves their variance alone, though they are skewed", () => {
    const random = seededRandom(1);
    const e = Float64Array.from({ length: 2000 }, () => random.gamma(4) - 4);
    const bounded = new Float64Array(e.length);
    boundResiduals(e, bounded);
    expect([mean(bounded), mean(bounded.map((z) => z * z))]).toEqual([
      expect.closeTo(0, 9),
      expect.closeTo(1, 9),
    ]);
    // The change of variance under a shift is twice the mean of value times slope. Slopes come from neighbours.
    const sorted = [...e.keys()].sort((i, j) => e[i] - e[j]);
    const changes = sorted.slice(1).map((j, rank) => {
      const i = sorted[rank];
      return (bounded[j] ** 2 - bounded[i] ** 2) / (e[j] - e[i]);
    });
    expect(Math.abs(mean(changes))).toBeLessThan(0.005);
  });

  it.each([60, 400])("has p-values that hold over random orders of %d heavy-tailed values", (n) => {
    const random = seededRandom(n);
    const e = Float64Array.from({ length: n }, () => random.normal() / random.normal());
    const p = Array.from({ length: 4000 }, () => {
      for (let i = n - 1; i > 0; i--) {
        const j = random.integer(i + 1);
        [e[i], e[j]] = [e[j], e[i]];
      }
      return robustP(e);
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
    expect(series.filter((e) => robustP(e) < 0.05).length).toBeGreaterThanOrEqual(19);
    expect(series.filter((e) => lmTest(e).p < 0.05).length).toBeLessThan(15);
  });

  it("is not fooled by small groups, as the paper's is", () => {
    const rows = Array.from({ length: 200 }, (_, h) => herdOf(`H${h}`, 400, h, { largestGroup: 4 })).flat();
    const series = screenEvaluation(
      { records: recordsOf(rows), method: DEFAULT_METHOD },
      { workers: INLINE, feedback: recordFeedback() },
    ).series;
    expect(mean(series.map(({ robustP }) => Number(robustP < 0.05)))).toBeLessThan(0.085);
    expect(mean(series.map(({ lmP }) => Number(lmP < 0.05)))).toBeGreaterThan(0.5);
  });

  it.each([
    ["t(4)", 8, (random: Random) => random.normal() / Math.sqrt(random.gamma(2))],
    ["skewed", 40, (random: Random) => random.gamma(4)],
  ])("is not fooled by %s errors in groups of up to %d", (_, largestGroup, draw) => {
    const random = seededRandom(largestGroup);
    const rows = Array.from({ length: 150 }, (_, h) =>
      herdOf(`H${h}`, 500, h, { largestGroup, draw: () => draw(random) }),
    ).flat();
    const series = screenEvaluation(
      { records: recordsOf(rows), method: DEFAULT_METHOD },
      { workers: INLINE, feedback: recordFeedback() },
    ).series;
    // 5% of 150, and 2.5 binomial standard errors.
    expect(series.filter(({ flagged }) => flagged).length).toBeLessThanOrEqual(14);
  });

  it("gives a probability for any pattern of ties", () => {
    fc.assert(
      fc.property(fc.array(fc.nat(2), { minLength: 8, maxLength: 60 }), fc.nat(2), (values, most) => {
        const p = robustP(Float64Array.from(values, (value) => Math.min(value, most)));
        expect(p > 0 && p <= 1).toBe(true);
      }),
      { numRuns: 300 },
    );
    expect(robustP(residuals("H", 7, 1))).toBeNaN();
  });

  it("gives a tiny p, not NaN, for overwhelming evidence", () => {
    expect(robustP(residuals("H", 20_000, 1, { swing: 10 }))).toBeLessThan(1e-100);
  });
});

it("finds no evidence where all residuals have one size but for rounding", () => {
  const e = Float64Array.from({ length: 100 }, (_, i) => (i % 4 < 2 ? 0.1 : -0.1) + i - i);
  expect(lmTest(e)).toEqual({ lm: 0, p: 1 });
  expect(robustP(e)).toBe(1);
});

it("gives q-values as R does", () => {
  // p.adjust(c(0.04, 0.001, NA, 0.03, 0.5, 0.03), "BH")
  const expected = [0.05, 0.005, NaN, 0.05, 0.5, 0.05];
  expect(worstRatio(qValues([0.04, 0.001, NaN, 0.03, 0.5, 0.03]), expected)).toBeLessThan(1e-12);
});
