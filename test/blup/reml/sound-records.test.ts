import { describe, expect, it } from "vitest";
import { recordFeedback } from "../../../src/base/messages/feedback.js";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { findFarRecords } from "../../../src/blup/reml/gross-errors.js";
import { soundRecords } from "../../../src/blup/reml/sound-records.js";
import { modelOf } from "../equations/support.js";

/** Calves of 50 sires, by default in groups of 20 whose means lie far apart. `valueOf` gives a calf's traits. */
function calves(seed, valueOf, { count = 1000, groupOf = (calf) => Math.floor(calf / 20) } = {}) {
  const random = seededRandom(seed);
  const pedigree = Array.from({ length: count }, (_, calf) => [`c${calf}`, `s${calf % 50}`, "0"]);
  const values = pedigree.map((_, calf) => valueOf(random, calf, 200 + 5 * groupOf(calf)));
  const rows = values.map((own, calf) => ({ animal: `c${calf}`, cg: `g${groupOf(calf)}`, ...own }));
  const names = Object.keys(values[0]);
  const unit = names.map((one) => names.map((other) => +(one === other)));
  const traits = Object.fromEntries(names.map((name) => [name, { fixed: ["cg"] }]));
  return modelOf({ pedigree, rows, traits, covariances: { residual: unit, genetic: unit } });
}

const rowsOf = (found) => found.map(({ row }) => row).sort((a, b) => a - b);
const far = ({ model }, weights = undefined) => findFarRecords(model, weights, 8)[0];
const withSlips = (slips, options = {}) =>
  calves(1, (random, calf, mean) => ({ y: (mean + 10 * random.normal()) * (slips[calf] ?? 1) }), options);
function said({ model, records }, outlierSd = 8) {
  const feedback = recordFeedback();
  return { sound: soundRecords(model, { line: records.line, outlierSd }, feedback), ...feedback };
}

describe("gross errors", () => {
  it.each([
    ["a weight in pounds", { 7: 2.2 }],
    ["a point that slipped either way", { 7: 10, 500: 0.1 }],
    ["slips that hide each other in one group", { 1: 1e6, 2: 100, 3: 10 }],
    ["one sire's calves in grams", { 0: 1e3, 50: 1e3, 100: 1e3, 150: 1e3 }],
    ["one record in 25", Object.fromEntries(Array.from({ length: 40 }, (_, k) => [23 * k, 10]))],
  ])("are found, and their group mates are not: %s", (_, slips) => {
    expect(rowsOf(far(withSlips(slips)).gross)).toEqual(Object.keys(slips).map(Number));
  });

  it("are measured from the others of their group, in the standard deviations of their own weight", () => {
    // About means of 0, the others are ±1, so their median size is 1 over the root of 1 − 1/20.
    const herd = calves(1, (_, calf) => ({ y: calf === 1000 ? 100 : (-1) ** calf }), {
      count: 1001,
      groupOf: (calf) => Math.floor(calf / 20) % 50,
    });
    const sd = 1.4826 / Math.sqrt(1 - 1 / 20);
    expect(far(herd).gross[0].distance).toBeCloseTo(100 / Math.sqrt(1 + 1 / 20) / sd, 2);
    const weights = (own) => [Float64Array.from({ length: 1001 }, (_, calf) => 7 * (calf < 1000 ? 1 : own))];
    expect(far(herd, weights(0.25)).gross[0].distance).toBeCloseTo(100 / Math.sqrt(4 + 1 / 20) / sd, 2);
    expect(far(herd, weights(1e-3)).gross).toEqual([]);
  });

  it("take the mate with them in a group of two, where either could be wrong", () => {
    const herd = withSlips({ 7: 10 }, { groupOf: (calf) => calf >> 1 });
    expect(rowsOf(far(herd).gross)).toEqual([6, 7]);
    expect([...said(herd).sound.dependent]).toHaveLength(1);
  });

  it("are not seen in honest heavy tails, but by rare chance", () => {
    const student = (random, _, mean) => ({ y: mean + random.normal() / Math.sqrt(random.gamma(1.5)) });
    const found = Array.from({ length: 60 }, (_, seed) => far(calves(seed, student)));
    expect(found.filter(({ kept }) => kept.length > 0).length).toBeGreaterThan(40);
    expect(found.filter(({ gross }) => gross.length > 0).length).toBeLessThanOrEqual(2);
  });

  it("are seen above any tail where one record outweighs all the others", () => {
    // The quantiles of a tail that falls like x⁻². The largest is 32, and their squares add up to 7,500.
    const withSlip = (slip) =>
      calves(
        1,
        (_, calf) => ({
          y: calf === 1000 ? slip : (-1) ** calf * Math.sqrt(1000 / (1 + ((37 * calf) % 1000))),
        }),
        {
          count: 1001,
          groupOf: () => 0,
        },
      );
    expect([80, 95].map((slip) => rowsOf(far(withSlip(slip)).gross))).toEqual([[], [1000]]);
  });

  it("are told from a major gene by its relatives", () => {
    const shifted = (rows) =>
      calves(2, (random, calf, mean) => ({ y: mean + random.normal() + (rows.includes(calf) ? 14 : 0) }));
    const [sibs, strangers] = [50, 51].map((step) => Array.from({ length: 8 }, (_, k) => step * k));
    const { warnings, notices } = said(shifted(sibs));
    expect(warnings).toEqual([]);
    expect(notices).toEqual([expect.stringMatching(/of the variance comes from 8 records beyond 8 robust/)]);
    expect(rowsOf(far(shifted(strangers)).gross)).toEqual(strangers);
  });

  it.each([
    ["a rare disease", (random) => +(random.uniform() < 0.01)],
    ["a rare cost", (random) => (random.uniform() < 0.015 ? 50 + 200 * random.uniform() : 0)],
  ])("are not the cases of %s", (_, valueOf) => {
    expect(far(calves(3, (random) => ({ y: valueOf(random) }))).gross).toEqual([]);
  });

  it("are named with their lines and left out, or else only named", () => {
    const herd = calves(1, (random, calf) => ({ y: calf === 7 ? 2301.5 : 230 + 10 * random.normal() }));
    const named = new RegExp(`1 record far beyond all the others: 2301.5 on line ${herd.records.line[7]} `);
    const [on, off] = [said(herd), said(herd, "off")];
    expect(on.warnings).toMatchObject([{ code: "gross-errors", message: expect.stringMatching(named) }]);
    expect(on.sound.traits[0].phenotype[7]).toBeNaN();
    expect(herd.model.traits[0].phenotype[7]).toBe(2301.5);
    expect(off).toMatchObject({ warnings: [], notices: [expect.stringMatching(named)] });
    expect(off.sound).toBe(herd.model);
  });
});

describe("a trait that repeats others", () => {
  const warningsFor = (third) =>
    said(
      calves(4, (random, calf, mean) => {
        const [birth, weaning] = [35 + 5 * random.normal(), mean + 25 * random.normal()];
        const other = calf % 3 ? random.normal() : null;
        return { birth, other, weaning, third: third(birth, weaning, random, calf) };
      }),
    ).warnings.map(({ code, message }) => `${code}: ${message.split(",")[0]}`);

  it.each([
    ["2.2 × weaning", (_, weaning) => Math.round(2.2046 * weaning)],
    ["- birth + weaning", (birth, weaning, _, calf) => (calf % 5 ? weaning - birth + 100 : null)],
    ["- 0.005 × birth + 0.005 × weaning", (birth, weaning) => +((weaning - birth) / 200).toFixed(3)],
  ])("is said to be %s", (sum, third) => {
    expect(warningsFor(third)).toEqual([`dependent-trait: third is ${sum}`]);
  });

  it("is not one that is only close to another", () => {
    expect(warningsFor((_, weaning, random) => weaning + 5 * random.normal())).toEqual([]);
  });
});
