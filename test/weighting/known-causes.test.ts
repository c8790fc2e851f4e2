import { expect, it } from "vitest";
import { factorOf } from "../../src/base/columns/labels.js";
import { describeMethod } from "../../src/weighting/results/describe-method.js";
import { classCause, covariateCause } from "../../src/weighting/causes/cause.js";
import { effectsOf } from "../../src/weighting/causes/effects.js";
import { InputError } from "../../src/base/messages/input-error.js";
import { seededRandom } from "../../src/base/statistics/random.js";
import { herdOf, mean, recordsOf, shuffled, worstRatio } from "../support/herds.js";
import { weighOnly } from "../support/simulated.js";

/** Herds whose residuals are multiplied by the root of `variance`, a function of each record's class and number. */
function herdsWith(
  variance: (row) => number,
  { count = 10, size = 600, design = undefined, sexOf = undefined } = {},
) {
  const random = seededRandom(3);
  return Array.from({ length: count }, (_, herd) =>
    herdOf(`H${herd}`, size, herd + 1, design?.(herd)).map((row, place) => {
      const causes = {
        sex: sexOf?.(place, herd) ?? (random.uniform() < 0.5 ? "F" : "M"),
        pen: `P${random.integer(30)}`,
        age: 100 * random.uniform(),
      };
      return { ...row, ...causes, e: [row.e[0] * Math.sqrt(variance(causes))] };
    }),
  ).flat();
}
const recordsWith = (rows) => ({
  ...recordsOf(rows),
  classes: new Map(
    ["sex", "pen", "animal", "herd"].map((name) => [name, factorOf(rows.map((row) => row[name]))]),
  ),
  covariates: new Map([["age", Float64Array.from(rows, ({ age }) => age)]]),
});
const weigh = (rows, options, traits = []) => weighOnly({ records: recordsWith(rows), traits }, options);
/**
 * Of one of two levels' variance over the mean variance, of which the level makes up the share a. The logarithm of that
 * is ln a and a constant, and d ln a = (1 - a) d ln(s₁² / s₂²), where a mean of n normal squares has the relative variance 2/n.
 */
const relativeError = (n, all, ratio) => (1 - (ratio * n) / all) * Math.sqrt(2 / n + 2 / (all - n));
const bySex = ({ sex }) => (sex === "M" ? 3 : 1);

it("estimates a class's ratios as the mean squares of its levels, and weights by them", () => {
  const rows = herdsWith(bySex);
  const { effects, weight } = weigh(rows, { varianceBy: ["sex"], variance: "one-variance" });
  const meanSquare = (some) => mean(some.map(({ e }) => e[0] ** 2));
  for (const { level, n, ratio, ratioSe } of effects[0].levels) {
    const own = rows.filter(({ sex }) => sex === level);
    expect(n).toBe(own.length);
    expect(ratio).toBeCloseTo(meanSquare(own) / meanSquare(rows), 2);
    expect(ratioSe / ratio / relativeError(own.length, rows.length, ratio)).toBeCloseTo(1, 1);
    expect(weight[rows.indexOf(own[0])]).toBeCloseTo(1 / ratio, 10);
  }
  expect(effects[0].levels.map(({ level }) => level)).toEqual(["F", "M"]);
});

it("follows a bent covariate beside a class, and leaves a useless class near 1", () => {
  const curve = (age: number) => 0.5 + 2 * Math.exp(-age / 20);
  const rows = herdsWith((row) => bySex(row) * curve(row.age), { count: 20 });
  const { effects } = weigh(rows, { varianceBy: ["sex", "pen"], varianceCovariates: ["age"] });
  const levelsOf = (name) => effects.find((effect) => effect.name === name)!.levels;
  const truth = levelsOf("age").map(
    ({ level }) => curve(level as number) / mean(rows.map(({ age }) => curve(age))),
  );
  expect(
    worstRatio(
      levelsOf("age").map(({ ratio }) => ratio),
      truth,
    ),
  ).toBeLessThan(0.15);
  expect(
    worstRatio(
      levelsOf("pen").map(({ ratio }) => ratio),
      Array(30).fill(1),
    ),
  ).toBeLessThan(0.05);
});

it("does not credit a class with the variance of the herds that happen to have most of it", () => {
  const sexOf = (place, herd) => (place % 10 < (herd % 2 ? 9 : 1) ? "M" : "F");
  const rows = herdsWith(() => 1, { design: (herd) => ({ sd: herd % 2 ? 2 : 1 }), sexOf });
  const [female, male] = weigh(rows, { varianceBy: ["sex"] }).effects[0].levels;
  expect(Math.abs(male.ratio / female.ratio - 1)).toBeLessThan(0.2);
});

it("gives the herds' differences to the herd when it is named as a class", () => {
  const rows = herdsWith(() => 1, { count: 2, design: (herd) => ({ sd: 1 + herd }) });
  const [calm, noisy] = weigh(rows, { varianceBy: ["herd"] }).effects[0].levels;
  expect(Math.abs(noisy.ratio / calm.ratio - 4)).toBeLessThan(0.8);
});

it("no longer flags herds whose sexes come in runs, once sex is named", () => {
  const rows = herdsWith(bySex, {
    count: 60,
    size: 300,
    sexOf: (place) => (Math.floor(place / 30) % 2 ? "M" : "F"),
  });
  const flagged = (options) => weigh(rows, options).weighting.series.filter(({ flagged }) => flagged).length;
  expect(flagged({})).toBeGreaterThan(50);
  expect(flagged({ varianceBy: ["sex"] })).toBeLessThanOrEqual(7);
});

it("chooses the model's effects that matter, and no others", () => {
  const terms = [{ fixed: ["pen", "sex"], covariates: ["age"] }];
  const choiceFor = (variance) => weigh(herdsWith(variance), { preset: "auto" }, terms).choice;
  expect(choiceFor(bySex)).toMatchObject({
    varianceBy: ["sex"],
    varianceCovariates: [],
    variance: "one-variance",
    tails: "normal",
  });
  expect(choiceFor(({ age }) => 1 + age / 50)).toMatchObject({ varianceBy: [], varianceCovariates: ["age"] });
});

it.each([{ varianceBy: ["sex", "pen"], varianceCovariates: ["age"], tails: "heavy" }, { preset: "auto" }])(
  "gives the same weights in any order of rows and in any units, under %o",
  (options) => {
    const rows = herdsWith(bySex, { count: 3, design: () => ({ swing: 1.5, largestGroup: 12 }) });
    rows[7].e[0] = 90;
    const weights = (given, factor = 1) => {
      const scaled = given.map((row) => ({ ...row, e: [row.e[0] * factor] }));
      const { weight } = weigh(scaled, options, [{ fixed: ["sex"] }]);
      return rows.map((row) => weight[given.indexOf(row)]);
    };
    expect(weights(shuffled(rows, 1))).toEqual(weights(rows));
    expect(worstRatio(weights(rows, 1e-5), weights(rows))).toBeLessThan(1e-4);
  },
);

it("puts a small and very noisy class at its true ratio, and calls none of its records a gross error", () => {
  const sexOf = (place) => (place % 25 < 2 ? "M" : "F");
  const rows = herdsWith(({ sex }) => (sex === "M" ? 49 : 1), { sexOf });
  const { effects, weighting } = weigh(rows, { varianceBy: ["sex"], variance: "one-variance" });
  const [female, male] = effects[0].levels;
  const meanSquare = (sex) => mean(rows.filter((row) => row.sex === sex).map(({ e }) => e[0] ** 2));
  expect(male.ratio / female.ratio / (meanSquare("M") / meanSquare("F"))).toBeCloseTo(1, 1);
  expect(weighting.outliers).toEqual([]);
  expect(male.ratioSe / male.ratio / relativeError(male.n, rows.length, male.ratio)).toBeCloseTo(1, 1);
});

it("widens a ratio's error under t errors, which tell only ν / (ν + 3) as much of their variance", () => {
  const random = seededRandom(3);
  const rows = herdsWith(bySex, {
    design: () => ({ draw: () => random.normal() / Math.sqrt(random.gamma(2)) }),
  });
  const { effects, tails } = weigh(rows, { varianceBy: ["sex"], variance: "one-variance", tails: "heavy" });
  const [{ n, ratio, ratioSe }] = effects[0].levels;
  expect(ratioSe / ratio / relativeError(n, rows.length, ratio)).toBeCloseTo(
    Math.sqrt(1 + 3 / tails!.degreesOfFreedom),
    1,
  );
});

it("counts a record for the degrees of freedom that its group leaves it", () => {
  const cause = classCause("pen", factorOf(["a", "a", "b", "b"]), Int32Array.of(0, 1, 2, 3));
  const observed = {
    rows: Int32Array.of(0, 1, 2, 3),
    squares: Float64Array.of(1, 4, 8, 8),
    df: Float64Array.of(0.9, 0.3, 0.5, 0.5),
  };
  // Squares that hardly scatter are not shrunk.
  const [a, b] = effectsOf(cause, observed, 1e-9).ratios;
  expect(b / a).toBeCloseTo(8 / ((0.9 * 1 + 0.3 * 4) / 1.2), 6);
});

it("reads a straight line off a covariate's ranges exactly, and is level beyond the outer ones", () => {
  const ages = Float64Array.from({ length: 300 }, (_, row) => row);
  const cause = covariateCause("age", ages, Int32Array.from(ages));
  const means = cause.listLevels().map(({ label }) => label as number);
  const line = (age: number) => 1 + age / 100;
  for (const age of ages) {
    const within = Math.min(means.at(-1)!, Math.max(means[0], age));
    expect(cause.factorOf(age, Float64Array.from(means, line))).toBeCloseTo(line(within), 12);
  }
});

it("leaves every herd a mean weight near 1 under --scale herd --tails heavy", () => {
  const rows = herdsWith(() => 1, { design: (herd) => ({ sd: herd === 0 ? 6 : 1 }) });
  const { weight } = weigh(rows, { scale: "herd", tails: "heavy" });
  expect(mean(weight.filter((_, row) => rows[row].herd === "H0"))).toBeCloseTo(1, 1);
});

it("refuses a trait's own phenotype as a cause of its variance", () => {
  const rows = herdsWith(bySex, { count: 1 });
  expect(() => weigh(rows, { varianceCovariates: ["age"] }, [{ phenotype: "age" }])).toThrow(
    /cause of its own variance/,
  );
});

it("gives the range of the final weights when a limit is only one of their factors", () => {
  const rows = herdsWith(({ sex }) => (sex === "F" ? 0.01 : 1));
  const { notices, weight } = weigh(rows, { varianceBy: ["sex"], tails: "heavy" });
  const most = Number(Math.max(...weight).toPrecision(3));
  expect(notices).toContainEqual(expect.stringMatching(`at 0.1 times the mean variance.* to ${most}\\. `));
});

it("counts the records that lack a cause, and gives them the average effect", () => {
  const rows = herdsWith(bySex, { count: 2 }).map((row, i) =>
    i % 100 === 4 ? { ...row, sex: undefined, age: NaN } : row,
  );
  const { warnings, weight, effects } = weigh(rows, {
    varianceBy: ["sex"],
    varianceCovariates: ["age"],
    variance: "one-variance",
  });
  expect(warnings).toEqual([
    expect.stringMatching(/"sex" is missing in 12 records .* line 6/),
    expect.stringMatching(/"age" is missing in 12/),
  ]);
  expect(effects[0].levels).toHaveLength(2);
  expect(weight[4]).toBeCloseTo(1, 1);
});

it.each([
  [{ varianceBy: ["sx"] }, /no such column.*Did you mean sex/s],
  [{ varianceBy: ["animal"] }, /level of their own.*--variance-covariates/s],
  [{ varianceBy: ["age"], varianceCovariates: ["age"] }, /both as a class and as a covariate/],
  [{ rounds: 2 }, /--rounds 2 solves the animal model/],
  [{ geneticScale: "estimate" }, /solves the animal model/],
  [{ geneticScale: 0.5 }, /there are no phenotypes/],
])("refuses %o", (options, message) => {
  const run = () => weigh(herdsWith(bySex, { count: 1 }), options);
  expect(run).toThrow(InputError);
  expect(run).toThrow(message);
});

it("warns of a class that has one level", () => {
  expect(weigh(herdsWith(bySex, { count: 1 }), { varianceBy: ["herd"] }).warnings).toEqual([
    expect.stringMatching(/fewer than two levels/),
  ]);
});

it("says which of the named causes matter", () => {
  const trait = weigh(herdsWith(bySex), { varianceBy: ["sex", "pen"], variance: "per-herd" });
  expect(describeMethod(trait)).toBe(
    "Residual variance depends on sex, and differs between herds; pen makes next to no difference.",
  );
});

it.each(["smooth", "one-variance"])(
  "lets a herd in grams move neither the causes nor the tails of the others, under %s",
  (variance) => {
    const rows = herdsWith(bySex);
    const inGrams = rows.map((row) => (row.herd === "H3" ? { ...row, e: [1000 * row.e[0]] } : row));
    const [right, wrong] = [rows, inGrams].map(
      (given) => weigh(given, { variance, varianceBy: ["sex"], tails: "heavy" }).weight,
    );
    const ofOthers = (weight) => weight.filter((_, row) => rows[row].herd !== "H3");
    expect(worstRatio(ofOthers(wrong), ofOthers(right))).toBeLessThan(0.05);
    expect(mean(wrong.filter((_, row) => rows[row].herd === "H3"))).toBeLessThan(0.02);
  },
);

it("does not take the rare class of a score for heavy tails", () => {
  const rows = herdsWith(() => 1, { count: 3 }).map((row) => ({
    ...row,
    e: [Number(row.e[0] > 1.8) - 0.04 + 0.1 * Math.sin(row.age)],
  }));
  const scored = rows.map((row) => ({ ...row, phenotype: row.e[0] > 0.5 ? 2 : 1 }));
  // The residuals alone give it away too.
  for (const given of [rows, scored])
    expect(new Set(weigh(given, { preset: "auto" }).weight)).toEqual(new Set([1]));
});

it("finds no tails in residuals that are all alone in their groups", () => {
  const rows = herdsWith(() => 1e-14, { count: 2 }).map((row, i) => ({
    ...row,
    group: row.animal,
    e: [row.e[0] * (i % 9) ** 4],
  }));
  const { tails, weight } = weigh(rows, { preset: "auto" });
  expect([tails, ...new Set(weight)]).toEqual([undefined, 1]);
});
