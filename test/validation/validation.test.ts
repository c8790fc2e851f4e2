import { describe, expect, it } from "vitest";
import { MISSING } from "../../src/base/columns/labels.js";
import { INLINE } from "../../src/base/columns/workers.js";
import { chooseMethod } from "../../src/files/configuration/method.js";
import { gainsOf } from "../../src/validation/gain.js";
import { contestOf } from "../../src/validation/methods.js";
import { designOf, splitRecords } from "../../src/validation/split.js";
import { clusteredError, clustersOf } from "../../src/validation/standard-error.js";
import { targetOf } from "../../src/validation/target.js";
import { validateModel } from "../../src/validation/built-in.js";
import { regressionsOf } from "../../src/validation/unclipped.js";
import { describeVerdict } from "../../src/report/validation/findings.js";
import { judge, marginOf } from "../../src/validation/verdict.js";
import { recordFeedback } from "../../src/base/messages/feedback.js";
import { buildModel } from "../../src/blup/model/build-model.js";
import { seededRandom } from "../../src/base/statistics/random.js";
import { evaluatePopulation, POPULATIONS } from "../../study/populations.js";
import { correlation, meanOf } from "../../study/tables.js";
import { simulated } from "../support/simulated.js";

const withPhenotypes = (herds, change: (y: number, row: number) => number) => {
  const traits = herds.records.traits.map((trait) => ({ ...trait, phenotype: trait.phenotype.map(change) }));
  const records = { ...herds.records, traits };
  return { ...herds, records, model: buildModel(records, herds.model.pedigree, herds, recordFeedback()) };
};
const designIn = ({ records, traits }) => designOf(records, traits);
const splitOf = (herds, split, seed?) => splitRecords(designIn(herds), { split, seed }, recordFeedback());
const validated = (herds, options, more = {}) =>
  validateModel(
    { ...herds, unweighted: undefined, settings: { ...herds, ...options }, heldOutOnly: true, ...more },
    { workers: INLINE, feedback: recordFeedback() },
  );

describe("held-out records", () => {
  it.each(["forward", "random"])("reach no prediction of any method, with a %s split", (kind) => {
    const design = { herds: 2, records: 250, years: 6, repeats: 2, permanentEnvironment: 0.3 };
    const herds = simulated({ ...design, process: "drift", tailDf: 4, seed: 3 });
    const method = chooseMethod({ tails: "heavy", geneticScale: "estimate", rounds: 2, varianceBy: ["sex"] });
    const { fold } = validated(herds, { ...method, split: kind }, { only: [] }).split;
    const predict = (data) =>
      validated(
        data,
        { ...method, split: kind },
        { only: kind === "random" ? ["configured"] : undefined },
      ).traits[0].methods.map(({ predictions }) => predictions.filter((_, row) => fold[row] === 0));

    const before = predict(herds);
    const wild = withPhenotypes(herds, (y, row) => (fold[row] === 0 ? 1e3 * Math.sin(row) : y));
    expect(predict(wild)).toEqual(before);
    expect(before).toHaveLength(kind === "random" ? 2 : 6);
    expect(new Set(before.at(-1)).size).toBeGreaterThan(30);
    expect(before.at(-1)).not.toEqual(before[0]);
  });
});

describe("the random split", () => {
  const herds = simulated({ herds: 4, records: 1500, groupSize: [2, 60], seed: 5 });

  it("holds every record out once, in even folds, and never parts a record from all its contemporaries", () => {
    const { fold } = splitOf(herds, "random");
    for (let k = 0; k < 5; k++) expect(fold.filter((f) => f === k).length / 1500).toBeCloseTo(0.2, 1);
    expect(fold).not.toContain(MISSING);
    const { codes } = herds.records.traits[0].group!;
    const count = (isMate) => codes.filter((_, other) => isMate(other)).length;
    for (let row = 0; row < 1500; row += 7) {
      const together = count((other) => codes[other] === codes[row] && fold[other] === fold[row]);
      expect(together).toBeGreaterThanOrEqual(
        Math.min(
          10,
          count((other) => codes[other] === codes[row]),
        ),
      );
    }
  });

  it("leaves a cow other records to be predicted from, where her group is her herd", () => {
    const cows = simulated({ herds: 3, records: 300, repeats: 3, permanentEnvironment: 0.3, seed: 5 });
    const { herd, animal, traits } = cows.records;
    const { fold } = splitOf(
      { ...cows, records: { ...cows.records, traits: [{ ...traits[0], group: herd }] } },
      "random",
    );
    const hasOther = (own, row) => animal.codes.some((code, k) => code === own && fold[k] !== fold[row]);
    // All three records of a cow fall in one fold 4% of the time.
    expect(animal.codes.filter(hasOther).length / fold.length).toBeGreaterThan(0.85);
  });

  it("follows its seed", () => {
    expect(splitOf(herds, "random", 1).fold).toEqual(splitOf(herds, "random").fold);
    expect(splitOf(herds, "random", 2).fold).not.toEqual(splitOf(herds, "random").fold);
  });
});

describe("the gain", () => {
  const herds = simulated({ herds: 5, records: 3000, process: "drift", seed: 8 });
  const { records, model, pedigree, truth } = herds;
  const split = splitOf(herds, "random");
  const clusters = clustersOf(records, { pedigree: model.pedigree, animal: model.genetic.animal });
  const targetIn = (data) => targetOf(designIn(data), 0, data.traits[0], split);
  const target = targetIn(herds);
  const merit = Float64Array.from(
    records.animal.codes,
    (code) => truth[0].direct[pedigree.animal.labels.findFrom(records.animal.labels, code)],
  );
  const random = seededRandom(1);
  const noise = merit.map(() => Math.sqrt(herds.covariances.genetic[0][0]) * random.normal());
  const [poor, good] = [1, 0.5].map((size) => target.clear(merit.map((u, row) => u + size * noise[row])));

  it("is that of the accuracy, where that is known", () => {
    const [, better] = gainsOf(target, [poor, good], clusters);
    const withinSets = (column) =>
      target.sets.flatMap((set) => {
        const values = Array.from(set, (row) => column[row]);
        return values.map((value) => value - meanOf(values).value);
      });
    const accuracy = (column) => correlation(withinSets(column), withinSets(merit));
    expect(Math.abs(better.gain - 100 * (accuracy(good) / accuracy(poor) - 1))).toBeLessThan(
      2.5 * better.gainSe,
    );
    expect(judge(better).verdict).toBe("better");
    expect(judge(gainsOf(target, [good, poor], clusters)[1]).verdict).toBe("worse");
  });

  it("has the error that numerical derivatives of the gain give", () => {
    const sets = target.sets.slice(0, 12);
    const rows = sets.flatMap((set) => [...set]);
    /** The gain by its definition, with one record counted `times` and the others once. */
    const gainWith = (counted: number, times: number) => {
      const sum = (set, a, b) =>
        set.reduce((all, row) => all + (row === counted ? times : 1) * a[row] * b[row], 0);
      const numerator = (x) =>
        sets.reduce(
          (all, set, k) =>
            all +
            (sum(set, x, target.values) * Math.sqrt(sum(set, poor, poor) / sum(set, x, x))) /
              target.scales[k],
          0,
        );
      return 100 * (numerator(good) / numerator(poor) - 1);
    };
    const gainAt = (values) => gainsOf({ ...target, sets, values }, [poor, good], clusters)[1];
    const derivatives = (gain) =>
      Float64Array.from(rows, (row) => (gain(row, 1e-4) - gain(row, -1e-4)) / 2e-4);
    const byValue = derivatives(
      (row, step) => gainAt(target.values.with(row, target.values[row] + step)).gain,
    );
    const byCount = derivatives((row, step) => gainWith(row, 1 + step));
    const { gain, gainSe } = gainAt(target.values);
    expect(gain).toBeCloseTo(gainWith(0, 1), 8);
    expect(gainSe).toBeCloseTo(clusteredError(sets, byValue, byCount, clusters).standardError, 5);
  });

  it.each([1, -1])("is nil for predictions spread by the herd's noise to the power %d", (power) => {
    const plain = targetOf(designIn(herds), 0, { fixed: [], covariates: [] }, split);
    const rescaled = poor.slice();
    for (const set of plain.sets)
      for (const row of set) rescaled[row] = poor[row] * truth[0].variance[set[0]] ** power + set[0];
    const [, result] = gainsOf(plain, [poor, rescaled].map(plain.clear), clusters);
    expect(result).toMatchObject({ gain: 0, gainSe: 0 });
    expect(judge(result).verdict).toBe("same");
  });

  it("is not decided by a few wild records, even those that one method foresees", () => {
    const isWild = (row: number) => row % 600 === 0;
    const lucky = poor.map((value, row) => (isWild(row) ? value + 30 : value));
    const wild = targetIn(withPhenotypes(herds, (y, row) => (isWild(row) ? 1e7 : y)));
    const [before, after] = [target, wild].map(
      (one) => gainsOf(one, [good, lucky].map(one.clear), clusters)[1],
    );
    expect(judge(after).verdict).toBe("worse");
    expect(Math.abs(after.gain - before.gain)).toBeLessThan(before.gainSe);
  });

  it("is left empty when the unweighted predictions point the wrong way", () => {
    const [, result] = gainsOf(target, [poor.map((value) => -value), good], clusters);
    expect(result.gain).toBeNaN();
    const judged = { ...result, ...judge(result), method: "auto" };
    expect(describeVerdict({ heldOut: 9, judged, methods: [] } as never)[0]).toMatch(/^No verdict: even/);
  });

  it("comes with the slope of unclipped records, which shows predictions that are shrunk", () => {
    const [whole, halved] = regressionsOf(
      target,
      [merit, merit.map((u) => u / 2)].map(target.clear),
      clusters,
    );
    // Records are true merit plus noise, so their slope on it is 1.
    expect(Math.abs(whole.slope.estimate - 1)).toBeLessThan(2.5 * whole.slope.standardError);
    expect(whole.slope.standardError).toBeLessThan(0.06);
    expect(halved.slope.estimate).toBeCloseTo(2 * whole.slope.estimate, 8);
    expect(halved.logSlopeRatio.estimate).toBeCloseTo(Math.LN2, 8);
    expect(halved.unclippedGain.estimate).toBeCloseTo(0, 8);
  });

  it("knows the errors of its unclipped figures", () => {
    const runs = Array.from({ length: 60 }, () => {
      const [y, a, b] = [2, 1, 0.7].map((size) => merit.map((u) => u + 17 * size * random.normal()));
      const unclipped = target.clear(y);
      return regressionsOf({ ...target, unclipped }, [a, b].map(target.clear), clusters)[1];
    });
    for (const key of ["slope", "logSlopeRatio", "unclippedGain"]) {
      const spread = meanOf(runs.map((run) => run[key].estimate)).standardError * Math.sqrt(runs.length);
      const reported = Math.sqrt(meanOf(runs.map((run) => run[key].standardError ** 2)).value);
      expect(reported / spread).toBeGreaterThan(0.8);
      expect(reported / spread).toBeLessThan(1.5);
    }
  });
});

describe("the verdict on heavy tails", () => {
  const heavy = { ...chooseMethod({ tails: "heavy" }), split: "random" };
  const traitOf = (population) =>
    validated(evaluatePopulation(POPULATIONS[population], { seed: 2 }), heavy, { only: ["configured"] })
      .traits[0];

  it("is worse under a major gene, and says what to do", () => {
    const trait = traitOf("an allele at 1% adds 8");
    expect(trait.judged.verdict).toBe("worse");
    const { estimate, standardError } = trait.judged.unclippedGain;
    expect(estimate).toBeLessThan(Math.min(trait.judged.gain, -2 * standardError));
    expect(describeVerdict(trait).join(" ")).toMatch(/^Worse: .*Do not use.*extreme records.*--tails normal/);
  });

  it("gives the factor by which a skewed trait's values are shrunk", () => {
    const said = describeVerdict(traitOf("exp(z/2), analysed raw")).join(" ");
    // Regressing true on estimated breeding values gives 1.3 to 2.6 for such traits.
    const factor = Number(/multiply them by (\d\.\d+)/.exec(said)![1]);
    expect(factor).toBeGreaterThan(1.3);
    expect(factor).toBeLessThan(2.6);
  });
}, 60_000);

describe("the standard error", () => {
  const sets = Array.from({ length: 60 }, (_, k) => Int32Array.from({ length: 10 }, (_, i) => 10 * k + i));
  const rows = Int32Array.from({ length: 600 }, (_, row) => row);

  it.each([
    ["twenty herds with their own errors", 30, 1, 0],
    ["one herd", 600, 0, 0],
    ["one herd whose sires have their own errors", 600, 0, 1],
  ])("matches the spread over replicates, for %s", (_, herdSize, herdSd, familySd) => {
    const random = seededRandom(2);
    const clusters = {
      herd: rows.map((row) => Math.floor(row / herdSize)),
      family: rows.map((row) => row % 53),
    };
    const variances = Array.from({ length: 150 }, () => {
      const [ofHerd, ofFamily] = [herdSd, familySd].map((sd) =>
        Array.from({ length: 53 }, () => sd * random.normal()),
      );
      const terms = Array.from(
        rows,
        (row) => random.normal() + ofHerd[clusters.herd[row]] + ofFamily[clusters.family[row]],
      );
      const mean = meanOf(terms).value;
      const centred = Float64Array.from(terms, (term) => term - mean);
      return clusteredError(sets, new Float64Array(600).fill(1), centred, clusters).standardError ** 2;
    });
    // The variance of a sum of independent effects, each counted as often as it has records.
    const exact = 600 + 600 * herdSize * herdSd ** 2 + (17 * 12 ** 2 + 36 * 11 ** 2) * familySd ** 2;
    expect(Math.abs(Math.sqrt(meanOf(variances).value / exact) - 1)).toBeLessThan(0.12);
  });

  it("is given a wider margin when it rests on few blocks", () => {
    // qt(pnorm(2), c(3, 10, 100)) in R.
    const margin = (degreesOfFreedom) => marginOf({ estimate: 0, standardError: 1, degreesOfFreedom });
    expect(margin(3)).toBeCloseTo(3.306822, 5);
    expect(margin(10)).toBeCloseTo(2.283678, 5);
    expect(margin(100)).toBeCloseTo(2.025309, 5);
    const verdict = (degreesOfFreedom) =>
      judge({ n: 99, correlation: 0.3, gain: 2.2, gainSe: 1, degreesOfFreedom }).verdict;
    expect([50, 5, 0.5].map(verdict)).toEqual(["better", "unclear", "unclear"]);
  });
});

describe("the methods", () => {
  const trait = { name: "ww", fixed: [], covariates: [], genetic: ["direct"], random: [] } as const;

  it.each([
    [{}, {}, "auto"],
    [{ variance: "smooth" }, {}, "smooth"],
    [{ preset: "auto" }, { choice: { tails: "heavy" } }, "auto"],
    [{ preset: "auto", varianceBy: ["sex"] }, { varianceCovariates: ["age"] }, "auto"],
    [{ preset: "auto", tails: "normal" }, {}, "configured"],
    [{ preset: "paper" }, {}, "configured"],
    [{ preset: "auto", doubtfulRecords: "keep" }, {}, "auto"],
    [{ doubtfulRecords: "keep" }, {}, "auto"],
    [{ level: 0.01 }, {}, "configured"],
    [{}, { varianceBy: ["sex"] }, "configured"],
  ])("for %j and a trait with %j, are judged by %s", (options, own, expected) => {
    const { contenders, judged } = contestOf(chooseMethod(options), [{ ...trait, ...own }]);
    expect(judged).toBe(expected);
    expect(contenders).toHaveLength(expected === "configured" ? 6 : 5);
    expect(contenders.flatMap(({ settings }) => settings?.traits[0].choice ?? [])).toEqual([]);
  });

  it.each([
    [{}, ["limit", "limit", "limit"]],
    [{ doubtfulRecords: "keep" }, ["keep", "keep", "keep"]],
    [{ preset: "paper" }, ["limit", "limit", "limit", "keep"]],
  ])("for %j, treat doubtful records as %j", (options, expected) => {
    const { contenders } = contestOf(chooseMethod(options), [trait]);
    expect(contenders.flatMap(({ settings }) => settings?.method.doubtfulRecords ?? [])).toEqual(expected);
  });

  it("give named causes to auto, but not to garch or smooth", () => {
    const { contenders } = contestOf(chooseMethod({ varianceBy: ["sex"] }), [
      { ...trait, varianceBy: ["age"] },
    ]);
    const causes = contenders
      .slice(2)
      .map(({ settings }) => [...settings!.method.varianceBy, ...settings!.traits[0].varianceBy!]);
    expect(causes).toEqual([[], [], ["sex", "age"], ["sex", "age"]]);
  });
});
