import { describe, expect, it } from "vitest";
import { DEFAULT_METHOD } from "../../../src/base/settings/settings.js";
import { batchesOf } from "../../../src/screening/alerts/batches.js";
import { TraitTests } from "../../../src/screening/alerts/kinds.js";
import { Sums, sumsByBatch } from "../../../src/screening/alerts/sums.js";
import { yardstickOf } from "../../../src/screening/alerts/yardsticks.js";
import { herdSource, sortHerds } from "../../../src/screening/herds/screen-herds.js";
import { recordsOf, type Row } from "../../support/herds.js";

// The formulas of docs/alerts.md, worked by hand.

const near = (values: object) =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [key, expect.closeTo(value, 9)]));

function sumsOf(rows: Row[]) {
  const records = recordsOf(rows);
  const herds = herdSource(records, DEFAULT_METHOD);
  sortHerds(herds);
  const batches = batchesOf(herds.source, 0);
  return sumsByBatch(batches, herds.source.traits[0].residual, { records, trait: 0, classes: [] });
}

describe("the sums of two test days of six cows", () => {
  const day = (day: number, y: number[], e: number[]): Row[] =>
    y.map((phenotype, k) => ({ animal: `C${k}`, herd: "A", day, group: `g${day}`, phenotype, e: [e[k]] }));
  // The fitted values are y - e, so Σ f e = Σ y e - Σ e² = (4 + 8) - (4 + 4), and P = 4/8.
  const { sums, predicted } = sumsOf([
    ...day(1, [10, 12, 14, 16, 18, 20], [-1, 1, 0, 0, -1, 1]),
    ...day(2, [10, 12, 14, 14, 14, 20], [0, -1, 1, -1, 0, 1]),
  ]);

  it("have the sizes of the residuals and the spread of the phenotypes", () => {
    const unitSizes = 6 * Math.sqrt(2 / Math.PI) * Math.sqrt(5 / 6);
    expect(sums[0]).toMatchObject(
      near({ df: 5, sizes: 4, unitSizes, squares: 70, rounding: (5 * 2 ** 2) / 12 }),
    );
    expect(sums[1]).toMatchObject(near({ squares: 56, slips: 0 }));
  });

  it("count copies, and the commonest value", () => {
    expect(sums[0]).toMatchObject({ repeats: 0, ties: 0 });
    // C3's record also equals the earlier one of C2, who stands before her.
    expect(sums[1]).toMatchObject({
      repeats: 6,
      copies: 4,
      coincidences: 1,
      ties: 2,
      lesserTies: 0,
      again: 0,
    });
  });

  it("predict each record without its own pull", () => {
    // On the first day y is -5, -3, -1, 1, 3, 5 about its mean, and p = y - e - P e.
    const P = (4 + 8 - 8) / 8;
    const p = [-5, -3, -1, 1, 3, 5].map((y, k) => y - (1 + P) * [-1, 1, 0, 0, -1, 1][k]);
    expect([...predicted!.slice(0, 6)]).toEqual(p.map((value) => expect.closeTo(value, 9)));
    expect(sums[0]).toMatchObject(
      near({ slopeDf: 5, yy: 70, py: 70 - 4 * (1 + P), pp: 70 - 8 * (1 + P) + 4 * (1 + P) ** 2 }),
    );
  });
});

it("small groups that follow each other are judged together, and dates stand in for groups", () => {
  const rows = (groupOf: (k: number) => string | undefined): Row[] =>
    Array.from({ length: 24 }, (_, k) => ({
      animal: `${k}`,
      herd: "A",
      day: k >> 2,
      group: groupOf(k),
      e: [Math.sin(k)],
    }));
  const dfOf = (given: Row[]) => sumsOf(given).sums.map(({ df }) => df);
  expect(dfOf(rows((k) => `g${Math.floor(k / 3)}`))).toEqual([6, 6, 4]);
  const onDays = (...sizes: number[]): Row[] =>
    sizes.flatMap((size, day) =>
      Array.from({ length: size }, (_, k) => ({ animal: `${day}-${k}`, herd: "A", day, e: [Math.sin(k)] })),
    );
  expect(dfOf(onDays(12, 9, 9, 9, 9, 7, 10))).toEqual([11, 35, 6, 9]);
});

it("a yardstick is the median herd, with the spread that sampling does not explain", () => {
  const measure = ({ py }: Sums) => ({ value: py, variance: 0.1 });
  const herds = (...values: number[]) => values.map((py) => [Object.assign(new Sums(), { py })]);
  // The median absolute deviation is 1. Four degrees of freedom count beside two for the usual spread of 0.5.
  const expected = (4 * ((1 / 0.6744897501960817) ** 2 - 0.1) + 2 * 0.25) / 6;
  const five = herds(8, 9, 10, 11, 14);
  expect(yardstickOf(five, measure, 0.5)).toMatchObject(near({ population: 10, betweenHerds: expected }));
  // A suspect herd has no say, unless there are many such.
  expect(yardstickOf([...five, ...herds(1)], measure, 0.5, 3)).toMatchObject(
    near({ betweenHerds: expected }),
  );
  expect(yardstickOf(herds(1, 1, 9, 9), measure, 0.5, 3).population).toBe(5);
});

describe("among eleven identical herds of three batches", () => {
  /** Residuals of variance 1, phenotypes of variance 2, and a slope of 1 on predictions of variance 1. */
  const batch = (changes = {}) =>
    Object.assign(
      new Sums(),
      {
        df: 40,
        sizes: 30,
        unitSizes: 30,
        squares: 80,
        slopeDf: 40,
        pp: 40,
        py: 40,
        yy: 80,
        repeats: 40,
        copies: 2,
      },
      changes,
    );
  const tests = new TraitTests(Array.from({ length: 11 }, () => [batch(), batch(), batch()]));
  const [copied, uniform, , heaped, unrelated, , noisy] = tests.of(0);
  // Only the usual spreads are left between herds, with 2 of 12 degrees of freedom.
  const between = { variance: 0.5 ** 2 / 6, slope: 0.15 ** 2 / 6 };
  const fromT = (t: number) => Math.sqrt(39 * Math.log(1 + t ** 2 / 39));
  const deviance = (count: number, chance: number) =>
    Math.sqrt(
      2 * (count * Math.log(count / 40 / chance) + (40 - count) * Math.log((1 - count / 40) / (1 - chance))),
    );

  it("noise is set against the herd's median", () => {
    const variance = (2 * Math.PI - 4) * (1 / 40 + Math.PI / 2 / 120);
    expect(noisy.z!(batch({ sizes: 60 }), 1)).toBeCloseTo(Math.log(4) / Math.sqrt(variance), 9);
    expect([2.4, 2.6].map((ratio) => noisy.support(batch({ sizes: 30 * Math.sqrt(ratio) })) > 0)).toEqual([
      false,
      true,
    ]);
  });

  it("a flat slope counts by its t, and large residuals add to it", () => {
    const z = fromT(1 / Math.sqrt(80 / 39 / 40 + between.slope));
    expect(unrelated.z!(batch({ py: 0 }), 1)).toBeCloseTo(z, 9);
    // Shuffling explains up to 1 + 2 var(p) = 3 times the residual variance.
    const noise = Math.log(3) / Math.sqrt((2 * Math.PI - 4) * (1 / 40 + Math.PI / 2 / 120));
    expect(unrelated.z!(batch({ py: 0, sizes: 60 }), 1)).toBeCloseTo((z + noise) / Math.SQRT2, 9);
    expect(unrelated.z!(batch({ py: 0, again: 20 }), 1)).toBeCloseTo(
      fromT(1 / Math.sqrt((2 * 80) / 39 / 40 + between.slope)),
      9,
    );
    expect([15, 17].map((py) => unrelated.support(batch({ py })) > 0)).toEqual([true, false]);
  });

  it("a low variance and a short slope have an equal say", () => {
    const guessed = batch({ squares: 20, yy: 20, py: 0 });
    const ofVariance =
      1 / Math.sqrt(1 / (40 * (0.25 - 1 + Math.log(4))) + between.variance / Math.log(4) ** 2);
    const ofSlope = fromT(0.5 / Math.sqrt(20 / 39 / 40 + between.slope));
    expect(uniform.z!(guessed, 1)).toBeCloseTo((ofVariance + ofSlope) / Math.SQRT2, 9);
    // Alike animals have the usual residuals and follow their predictions.
    expect(uniform.z!(batch({ squares: 20, yy: 20, pp: 10, py: 10 }), 1)).toBe(0);
    expect(tests.following(guessed, 1)).toBeCloseTo(Math.sqrt(20 / 39 / 40), 9);
    expect(tests.following(batch({ py: 30 }), 1)).toBe(1);
  });

  it("copies and heaps are set against twice what is expected", () => {
    expect(copied.z!(batch({ copies: 20 }), 1)).toBeCloseTo(deviance(20, 0.1), 9);
    expect(copied.z!(batch({ copies: 20, coincidences: 3 }), 1)).toBeCloseTo(deviance(20, 14 / 41), 9);
    // Steps of 0.5 put 0.5 / √(2π 2) of the records on one value.
    expect(heaped.z!(batch({ ties: 25, rounding: (40 * 0.25) / 12 }), 1)).toBeCloseTo(
      deviance(25, 1 / Math.sqrt(4 * Math.PI)),
      9,
    );
  });
});

it("every one of the sums adds up", () => {
  const filled = (times: number) =>
    Object.fromEntries(Object.keys(new Sums()).map((key, k) => [key, times * (k + 1)]));
  expect({ ...Sums.of([filled(1), filled(2)] as unknown as Sums[]) }).toEqual(filled(3));
});
