import { describe, expect, it } from "vitest";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { DEFAULT_METHOD, PAPER_METHOD } from "../../../src/base/settings/settings.js";
import type { PredictiveScore } from "../../../src/screening/variances/comparison.js";
import { HeldOutPredictor } from "../../../src/screening/variances/held-out.js";
import { sampleHerds, totalLength } from "../../../src/screening/variances/herd-sample.js";
import { varianceModel } from "../../../src/screening/variances/models.js";
import { recommendedModel, weightingVerdict } from "../../../src/screening/variances/verdict.js";
import { analyse, herdOf, type Row } from "../../support/herds.js";

type Design = Parameters<typeof herdOf>[3];
const herds = (count: number, size: number, design: (h: number) => Design, seed = 0) =>
  Array.from({ length: count }, (_, h) => herdOf(`H${h}`, size, 1000 * seed + h, design(h))).flat();
const compare = (rows: Row[], method = {}) => analyse(rows, method).traits[0].comparison;

it("predicts held-out records the same whatever their values", () => {
  const isHeldOut = (_series: number, place: number) => place % 5 === 2;
  const predictions = (factor: number) => {
    const all = [1, 2].map((seed) => {
      const rows = herdOf("H", 500, seed, { alpha: 0.2, beta: 0.7 });
      return {
        days: Float64Array.from(rows, ({ day }) => day),
        detrended: Float64Array.from(rows, ({ e }, i) => (isHeldOut(seed, i) ? factor : 1) * e[0]),
        informative: new Uint8Array(500).fill(1),
        groupSize: new Int32Array(500).fill(20),
        group: Int32Array.from(rows, (_, i) => i / 20),
        groupCount: 25,
      };
    });
    return new HeldOutPredictor(DEFAULT_METHOD, ["per-herd", "garch", "smooth"].map(varianceModel))
      .predict(all, isHeldOut)
      .flatMap(({ places, variances }) => Array.from(places, (_, i) => variances.map((column) => column[i])));
  };
  expect(predictions(1)).toHaveLength(200);
  expect(new Set(predictions(1)[50]).size).toBe(3);
  expect(predictions(9)).toEqual(predictions(1));
});

describe("under constant variance, weighting is not recommended", () => {
  const unnamed = (rows: Row[]) => rows.map((row) => ({ ...row, group: undefined }));
  it.each([
    ["without groups", (seed: number) => compare(herds(6, 400, () => ({}), seed))],
    ["with pairs", (seed: number) => compare(herds(6, 600, () => ({ largestGroup: 2 }), seed))],
    [
      "with pairs that the method ignores",
      (seed: number) =>
        compare(
          herds(6, 600, () => ({ largestGroup: 2 }), seed),
          PAPER_METHOD,
        ),
    ],
    [
      "with small groups that are not named",
      (seed: number) => compare(unnamed(herds(6, 600, () => ({ largestGroup: 3 }), seed))),
    ],
    [
      "with t(4) errors in groups of 1 to 14",
      (seed: number) => {
        const random = seededRandom(seed);
        const draw = () => random.normal() / Math.sqrt(random.gamma(2));
        return compare(herds(6, 600, () => ({ largestGroup: 14, draw }), seed));
      },
    ],
    ["in many small herds", (seed: number) => compare(herds(100, 22, () => ({}), seed))],
  ])("%s", (_, comparison) => {
    expect([1, 2, 3, 4].map((seed) => recommendedModel(comparison(seed)))).toEqual(
      Array(4).fill("one-variance"),
    );
  });
});

it("credits herd differences with the gain that theory gives", () => {
  const comparison = compare(herds(8, 1000, (h) => ({ sd: h % 2 ? 2 : 1 })));
  // Variances 1 and 4 against their mean: half of ln 2.5 less the mean of ln 1 and ln 4.
  const { gain, standardError } = comparison[1];
  expect(Math.abs(gain - Math.log(2.5 / 2) / 2)).toBeLessThan(3 * standardError);
  expect(standardError).toBeLessThan(0.01);
  expect(recommendedModel(comparison)).toBe("per-herd");
});

it("tells GARCH from a smooth swing", () => {
  expect(recommendedModel(compare(herds(8, 1000, () => ({ alpha: 0.4 }))))).toBe("garch");
  expect(recommendedModel(compare(herds(8, 1000, () => ({ swing: 1.7 }))))).toBe("smooth");
});

it("is empty for too few records, or only tiny herds", () => {
  expect(compare(herds(2, 60, () => ({})))).toEqual([]);
  expect(compare(herds(100, 4, () => ({})))).toEqual([]);
});

it("samples a bounded number of records, spread over the herds", () => {
  expect(sampleHerds([30, 0, 50], 100)).toEqual([
    { herd: 0, length: 30 },
    { herd: 2, length: 50 },
  ]);
  expect(sampleHerds([1e6], 60_000)).toEqual([{ herd: 0, length: 60_000 }]);
  const sample = sampleHerds(Array(700).fill(1500), 60_000);
  expect(totalLength(sample)).toBe(60_000);
  expect(sample.filter(({ herd }) => herd < 350)).toHaveLength(20);
});

it.each([
  [[], /too few records/],
  [[0, 0.004, 0.004, 0.004], /^No sign/, 0.0001],
  [[0, 0.03, 0.03, 0.03], /^No sign/, 0.02],
  [[0, 0.05, 0.051, 0.053], /differs predictably between herds/],
  [[0, 0.05, 0.08, 0.06], /--variance garch predicts it best/],
  [[0, 0.05, 0.08, 0.082], /equally well/],
  [[0, 0.003, 0.004, 0.0075], /--variance smooth predicts it best/],
])("words the gains %j as %s", (gains, words, error = 0.002) => {
  const models = ["one-variance", "per-herd", "garch", "smooth"] as const;
  const comparison = gains.map((gain, j): PredictiveScore => ({
    model: models[j],
    gain,
    standardError: error,
    standardErrorFromBest: error,
    records: 1000,
  }));
  expect(weightingVerdict(comparison)).toMatch(words);
});

it("restores what its group took from a held-out square", () => {
  // In pairs, a residual keeps half its variance. So all squares of 1 stand for 2, the pooled variance too.
  const series = {
    days: new Float64Array(40),
    detrended: Float64Array.from({ length: 40 }, (_, i) => (i % 2 ? 1 : -1)),
    informative: new Uint8Array(40).fill(1),
    groupSize: new Int32Array(40).fill(2),
    group: Int32Array.from({ length: 40 }, (_, i) => i >> 1),
    groupCount: 20,
  };
  const [{ squares }] = new HeldOutPredictor(DEFAULT_METHOD, [varianceModel("one-variance")]).predict(
    [series],
    (_series, place) => place < 4,
  );
  expect([...squares]).toEqual(Array(4).fill(expect.closeTo(1, 12)));
});
