import { describe, expect, it } from "vitest";
import { evaluationOf } from "../../study/evaluation.js";
import { reliabilityRise } from "../../study/harm.js";
import { meritOf } from "../../study/merit.js";
import { evaluatePopulation, POPULATIONS } from "../../study/populations.js";
import { analyse, herdOf, mean, worstRatio } from "../support/herds.js";
import { CONSTANT, runOn, simulated, weighOnly } from "../support/simulated.js";

const AUTO = { preset: "auto" };
const population = (name: string, records = 2000) =>
  evaluatePopulation(POPULATIONS[name], { seed: 5, records, herds: records / 400 });
const gainOf = (herds, run) => run.accuracy() / meritOf(herds, herds.unweighted).accuracy - 1;

describe("a trait that the model does not suit", () => {
  it.each([
    ["85% zeros", /heap at one value: 8\d% of its records are exactly 0/],
    ["two modes", /two modes/],
    ["a penalty value for the worst 5%", /heap at one value.*exactly 15/],
    ["counts", /is a count|heap at one value/],
  ])("keeps its weights of 1, and is named: %s", (name, finding) => {
    const { weight, warnings } = runOn(population(name), AUTO, { solve: false });
    expect(new Set(weight)).toEqual(new Set([1]));
    expect(warnings).toContainEqual(expect.stringMatching(finding));
  });

  it("is known by its residuals alone, and still gets heavy tails on request, with a warning", () => {
    const herds = population("85% zeros");
    const records = { ...herds.records, traits: [{ ...herds.records.traits[0], phenotype: undefined }] };
    expect(new Set(weighOnly({ ...herds, records }, AUTO).weight)).toEqual(new Set([1]));
    const forced = weighOnly(herds, { tails: "heavy" });
    expect(Math.min(...forced.weight)).toBeLessThan(0.1);
    expect(forced.warnings).toContainEqual(expect.stringMatching(/used as asked, and may harm/));
  });
});

describe("far-out records", () => {
  it("keep their weight if a major gene causes them, whose carriers are named", () => {
    const herds = population("an allele at 1% adds 8", 8000);
    const [auto, forced] = [AUTO, { tails: "heavy" }].map((options) => runOn(herds, options));
    expect(gainOf(herds, forced)).toBeLessThan(-0.03);
    expect(gainOf(herds, auto)).toBeGreaterThan(-0.015);
    for (const { warnings } of [auto, forced])
      expect(warnings).toContainEqual(expect.stringMatching(/run in families.*sires/));
    const { labels } = herds.pedigree.animal;
    const truthOf = (id: string) =>
      herds.truth[0].direct[[...Array(labels.size).keys()].find((code) => labels.text(code) === id)!];
    // Without the allele, a value of 4 is four genetic standard deviations.
    expect(auto.inheritance!.sires.map(({ id }) => truthOf(id) > 4)).toEqual(
      auto.inheritance!.sires.map(() => true),
    );
  });

  it("lose it if they are noise, and reliabilities then rise as much as the squared accuracy does", () => {
    const herds = population("t(4) errors", 4000);
    const auto = runOn(herds, AUTO);
    expect(gainOf(herds, auto)).toBeGreaterThan(0.03);
    expect(auto.inheritance!.applied).toBeLessThan(0.15);
    expect(auto.warnings.filter((text) => /families/.test(text))).toEqual([]);
    const { reported, realised } = reliabilityRise(herds);
    expect(Math.abs(reported - realised)).toBeLessThan(0.03);
  });

  it("shrink the values of a skewed trait by the factor that the warning gives", () => {
    const herds = population("exp(z/2), analysed raw", 8000);
    const auto = runOn(herds, AUTO);
    const { labels } = herds.pedigree.animal;
    const actual = Array.from(
      herds.records.animal.codes,
      (code) => herds.truth[0].direct[labels.findFrom(herds.records.animal.labels, code)],
    );
    const slopeOn = (values: Float64Array) => {
      const x = Array.from(herds.model.genetic.animal, (animal) => values[animal]);
      const centre = mean(x);
      return mean(x.map((own, i) => (own - centre) * actual[i])) / mean(x.map((own) => (own - centre) ** 2));
    };
    const truth = slopeOn(auto.breedingValues());
    const { estimate, standardError } = auto.scaleFactor!;
    expect(truth).toBeGreaterThan(1.3);
    expect(Math.abs(estimate - truth)).toBeLessThan(2.5 * standardError);
    expect(auto.warnings).toContainEqual(expect.stringContaining(`${estimate.toFixed(2)} times as much`));
  });
});

it.each([
  [1, 700, 10],
  [3, 1200, 100],
  [4, 50, 10],
])(
  "gives one typo a low weight under auto, and every other record the weight 1 (seed %d)",
  (seed, row, times) => {
    const clean = simulated({ ...CONSTANT, herds: 4, records: 2000, seed });
    const [trait] = clean.records.traits;
    const phenotype = trait.phenotype!.with(row, times * trait.phenotype![row]);
    const spoilt = evaluationOf({
      ...clean,
      records: { ...clean.records, traits: [{ ...trait, phenotype }] },
    });
    const { weight, choice, weighting } = runOn(spoilt, AUTO);
    expect(weight[row]).toBeLessThan(1e-3);
    expect(worstRatio(weight.with(row, 1), Array(weight.length).fill(1))).toBeLessThan(0.02);
    expect(choice.tails).toBe("normal");
    // The typo spoils its relatives' predictions, which is no fault of their groups.
    expect(weighting.alerts.filter(({ kind }) => kind !== "noisy")).toEqual([]);
  },
);

it("warns when the herds' means are left in the residuals", () => {
  const warningsWith = (shift: number) =>
    analyse(
      [0, 1, 2, 3].flatMap((k) =>
        herdOf(`H${k}`, 150, k + 1, { sd: 1 + k / 4 }).map((row) => ({
          ...row,
          e: [row.e[0] + shift * (k - 1.5)],
        })),
      ),
    ).warnings;
  expect(warningsWith(0)).toEqual([]);
  expect(warningsWith(0.6)).toEqual([expect.stringMatching(/herd means are left in the residuals/)]);
});
