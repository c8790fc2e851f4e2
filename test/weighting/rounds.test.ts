import { describe, expect, it } from "vitest";
import { solveModel } from "../../src/blup/equations/solve.js";
import { recordFeedback } from "../../src/base/messages/feedback.js";
import { withResiduals } from "../../src/base/columns/records.js";
import { residualPart } from "../../src/weighting/round/weights.js";
import { correlation } from "../../study/tables.js";
import { mean, worstRatio } from "../support/herds.js";
import { CONSTANT, runOn, simulated, weighOnly } from "../support/simulated.js";

const SMALL = { herds: 4, records: 2000, process: "drift" } as const;

it("takes the prediction's part out of an error's variance, whatever the exponent", () => {
  for (const exponent of [0, 0.3, 0.7, 1])
    for (const v of [0.3, 1, 6])
      expect(residualPart(v + 0.3 * v ** exponent, 0.3, exponent)).toBeCloseTo(v, 8);
  expect(residualPart(0.1, 0.3, 0)).toBeGreaterThan(0);
});

describe("further rounds", () => {
  it("find the true ratio between the sexes, which the residuals of the first understate", () => {
    const herds = simulated({ ...CONSTANT, records: 12_000, sexVariance: 4 });
    const [first, second] = [1, 2].map((rounds) => {
      const [female, male] = runOn(
        herds,
        { varianceBy: ["sex"], variance: "one-variance", rounds },
        { solve: false },
      ).effects[0].levels;
      return male.ratio / female.ratio;
    });
    expect(first).toBeLessThan(3.2);
    expect(Math.abs(second - 4)).toBeLessThan(0.45);
  });

  it.each([
    ["smooth", { variance: "smooth" }],
    ["garch", {}],
    ["the group as a cause, and heavy tails", { variance: "smooth", varianceBy: ["cg"], tails: "heavy" }],
  ])("settle in small herds and small groups, under %s", (_, options) => {
    const herds = simulated({ records: [400, 200, 60, 12, 5, 2], groupSize: [1, 6], process: "drift" });
    const [early, late] = [6, 12].map(
      (rounds) => runOn(herds, { ...options, rounds }, { solve: false }).weight,
    );
    expect(worstRatio(late, early)).toBeLessThan(0.05);
    expect(Math.max(...late)).toBeLessThan(6);
  });
});

it("gives the same weights from given residuals whether or not solutions are wanted", () => {
  const herds = { ...simulated({ ...SMALL, records: 800, tailDf: 4 }), unweighted: undefined };
  const [alone, solved] = [false, true].map((solve) => runOn(herds, { tails: "heavy" }, { solve }).weight);
  expect(alone).toEqual(solved);
});

describe("a misplaced decimal point", () => {
  const clean = simulated(SMALL);
  const row = 700;
  const phenotype = clean.model.traits[0].phenotype.with(row, 10 * clean.model.traits[0].phenotype[row]);
  const model = { ...clean.model, traits: [{ name: "ww", phenotype }] };
  const unweighted = solveModel(model, undefined, recordFeedback());
  const records = withResiduals(
    { ...clean.records, traits: [{ ...clean.records.traits[0], phenotype }] },
    unweighted.residuals,
  );
  const spoilt = { ...clean, records, model, unweighted };
  const options = { variance: "smooth", tails: "heavy" };

  it("costs no accuracy under heavy tails, and much without", () => {
    const reference = runOn(clean, { variance: "smooth" }).accuracy();
    expect(runOn(spoilt, { variance: "smooth" }).accuracy()).toBeLessThan(reference - 0.05);
    expect(runOn(spoilt, options).accuracy()).toBeGreaterThan(reference - 0.005);
  });

  it.each([
    // Until the model is solved again, the slip is still in the residuals of half-sibs in its group.
    ["from the residuals alone", (herds) => weighOnly(herds, options), 0.7],
    ["with the model", (herds) => runOn(herds, options), 0.15],
    ["under auto", (herds) => runOn(herds, { preset: "auto" }), 0.15],
  ])("is silenced %s, and its group-mates are not", (_, run, mostChange) => {
    const { weight, weighting } = run(spoilt);
    const { codes } = records.traits[0].group!;
    const mates = (column) => mean(column.filter((_, other) => other !== row && codes[other] === codes[row]));
    expect(weighting.outliers.map((outlier) => outlier.row)).toContain(row);
    expect(weight[row]).toBeLessThan(1e-3);
    expect(Math.abs(mates(weight) / mates(run(clean).weight) - 1)).toBeLessThan(mostChange);
  });
});

it("estimates the degrees of freedom of t errors with the model, and gains from them", () => {
  const herds = simulated({ herds: 10, records: 8000, process: "drift", tailDf: 4 });
  const [normal, heavy] = ["normal", "heavy"].map((tails) => runOn(herds, { variance: "smooth", tails }));
  expect(Math.abs(heavy.tails!.degreesOfFreedom - 4)).toBeLessThan(1);
  expect(heavy.accuracy()).toBeGreaterThan(1.02 * normal.accuracy());
});

describe("the genetic scale", () => {
  it("keeps each record's deviation, weight and scale together", () => {
    const herds = simulated(SMALL);
    const { weight, adjusted } = runOn(herds, { variance: "smooth", geneticScale: 0.6 });
    // With s = weight^(-1/2), the scale is s^0.6 and the weight that goes with the adjusted phenotype is s^(2 × 0.6 - 2).
    expect(
      worstRatio(
        adjusted!.scale,
        weight.map((w) => w ** -0.3),
      ),
    ).toBeLessThan(1e-12);
    expect(
      worstRatio(
        adjusted!.weight,
        weight.map((w) => w ** 0.4),
      ),
    ).toBeLessThan(1e-12);
    expect(worstRatio(weight, runOn(herds, { variance: "smooth" }).weight)).toBeLessThan(1e-12);

    // Least squares leaves deviations whose weighted sum is zero in every level of every fixed effect.
    const { phenotype, group } = herds.records.traits[0];
    const deviation = phenotype!.map(
      (y, row) => (adjusted!.phenotype[row] - y) / (1 / adjusted!.scale[row] - 1),
    );
    for (const { codes, labels } of [group!, herds.records.classes.get("sex")!]) {
      for (let level = 0; level < labels.size; level++)
        expect(
          mean(deviation.map((d, row) => d * weight[row]).filter((_, row) => codes[row] === level)),
        ).toBeCloseTo(0, 2);
    }
    expect(
      worstRatio(
        weighOnly(herds, { variance: "smooth", geneticScale: 0.6 }).adjusted!.phenotype,
        adjusted!.phenotype,
      ),
    ).toBeLessThan(1e-12);
  });

  it("leaves tail weights out of the scale", () => {
    const { weight, adjusted, tails } = runOn(simulated({ ...SMALL, tailDf: 4 }), {
      tails: "heavy",
      geneticScale: 1,
    });
    expect(worstRatio(adjusted!.weight, tails!.factors)).toBeLessThan(1e-12);
    expect(correlation([...weight], [...tails!.factors])).toBeGreaterThan(0.2);
  });

  it.each([0, 1])("is recovered when it is %i, and beats the opposite assumption", (geneticScale) => {
    const replicates = [1, 2, 3, 4].map((seed) =>
      simulated({ seed, records: 12_000, process: "drift", varianceSpread: 0.8, geneticScale }),
    );
    const runs = replicates.map((herds) =>
      runOn(herds, { variance: "smooth", rounds: 2, geneticScale: "estimate" }),
    );
    const standardError = mean(runs.map((run) => run.geneticScale.standardError!)) / Math.sqrt(runs.length);
    expect(standardError).toBeLessThan(0.1);
    expect(Math.abs(mean(runs.map((run) => run.geneticScale.estimate!)) - geneticScale)).toBeLessThan(
      2.5 * standardError,
    );
    expect(runs[0].accuracy()).toBeGreaterThan(
      runOn(replicates[0], { variance: "smooth", rounds: 2, geneticScale: 1 - geneticScale }).accuracy(),
    );
  });

  it("is not found where there is none, because an animal's repeated records share their variance", () => {
    const herds = simulated({
      process: "drift",
      seed: 2,
      herds: 5,
      records: 1000,
      repeats: 10,
      permanentEnvironment: 1,
    });
    expect(runOn(herds, { preset: "auto" }, { solve: false }).geneticScale.exponent).toBe(0);
  });

  it("is left out by auto when the records say little, and is called vague otherwise", () => {
    const herds = simulated({ herds: 2, records: 500, process: "drift" });
    const { geneticScale, adjusted } = runOn(herds, { preset: "auto", variance: "smooth" });
    expect([geneticScale.exponent, adjusted]).toEqual([0, undefined]);
    expect(runOn(herds, { variance: "smooth", geneticScale: "estimate" }).warnings).toContainEqual(
      expect.stringMatching(/genetic scale of "ww"/),
    );
  });
});

describe("--preset auto", () => {
  it.each([{}, { groupSize: [1, 8] }, { records: 1000, repeats: 3, permanentEnvironment: 0.5 }])(
    "gives every record the weight 1 under constant variance, in the design %o",
    (design) => {
      const { weight, adjusted } = runOn(simulated({ ...SMALL, ...CONSTANT, ...design }), { preset: "auto" });
      expect([[...new Set(weight)], adjusted]).toEqual([[1], undefined]);
    },
  );

  it("finds a known cause, drift and heavy tails together, and keeps to the options beside it", () => {
    const herds = simulated({ ...SMALL, records: 4000, sexVariance: 2, tailDf: 5 });
    expect(runOn(herds, { preset: "auto" }).choice).toEqual({
      variance: "smooth",
      varianceBy: ["sex"],
      varianceCovariates: [],
      tails: "heavy",
      geneticScale: 0,
      rounds: expect.toSatisfy((rounds) => rounds === 3 || rounds === 4),
    });
    const fixed = runOn(herds, {
      preset: "auto",
      variance: "garch",
      tails: "normal",
      geneticScale: 0,
      rounds: 1,
      varianceBy: ["dam_age"],
    });
    expect(fixed.choice).toMatchObject({
      variance: "garch",
      varianceBy: ["sex", "dam_age"],
      tails: "normal",
      rounds: 1,
    });
    expect(fixed.adjusted).toBeUndefined();
  });
});
