import { expect, it } from "vitest";
import { weighRecords } from "../../../src/index.js";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { analyse, herdOf, worstRatio, type Row } from "../../support/herds.js";

const herds = Array.from({ length: 12 }, (_, h) => herdOf(`H${h}`, 250, h, { sd: 4, swing: 1.3 })).flat();
const inUnits = (rows: Row[], factor: number, herd = "H11") =>
  rows.map((row) =>
    row.herd === herd
      ? { ...row, e: [row.e[0] * factor], phenotype: row.phenotype && row.phenotype * factor }
      : row,
  );
const withPhenotypes = (rows: Row[]) => rows.map((row) => ({ ...row, phenotype: 35 + row.e[0] }));
const OTHERS = 2750;

it.each([
  ["garch", 1000],
  ["garch", 2.2046],
  ["garch", 0.001],
  ["smooth", 1000],
  ["smooth", 2.2046],
  ["per-herd", 1000],
  ["arch", 1000],
])(
  "with --variance %s, a herd multiplied by %d is named, and moves no other's weight by a twentieth",
  (variance, factor) => {
    const [plain, wild] = [herds, inUnits(herds, factor)].map((rows) => analyse(rows, { variance }));
    const [before, after] = [plain, wild].map(({ traits }) => traits[0].weight.slice(0, OTHERS));
    expect(worstRatio(after, before)).toBeLessThan(0.05);
    expect(plain.warnings).toEqual([]);
    expect(wild.warnings.slice(0, 2)).toEqual([
      expect.stringMatching(/^1 serious alert in herd "H11"/),
      expect.stringMatching(/1 herd lies far from the rest: "H11" \(residual variance/),
    ]);
    expect(wild.warnings.join()).not.toMatch(/"H(\d|10)"/);
  },
);

it("keeps a herd in grams out of the smoother's kernel, the comparison and the stand-in for R0", () => {
  const results = (rows: Row[]) => {
    const { weights, comparison, residualMatrix } = weighRecords(
      {
        animal: rows.map(({ animal }) => animal),
        herd: rows.map(({ herd }) => herd),
        date: rows.map(({ day }) => day),
        traits: [{ name: "bw", residual: rows.map(({ e }) => e[0]) }],
      },
      { variance: "smooth" },
    );
    return [
      ...weights.data.slice(0, OTHERS),
      ...comparison.bw.map(({ gain }) => 1 + gain),
      residualMatrix[0][0],
    ];
  };
  expect(worstRatio(results(inUnits(herds, 1000)), results(herds.slice(0, OTHERS)))).toBeLessThan(1e-12);
});

it("knows pounds by the phenotypes where herds differ too much in variance to tell", () => {
  const uneven = herds.map((row) => ({
    ...row,
    e: [row.e[0] * [0.7, 1, 1.4][Number(row.herd.slice(1)) % 3]],
  }));
  expect(analyse(inUnits(uneven, 2.2046, "H1")).warnings).toEqual([]);
  const { warnings, series } = analyse(inUnits(withPhenotypes(uneven), 2.2046, "H1"));
  expect(warnings).toEqual([
    expect.stringMatching(/^1 serious alert in herd "H1".* may be in other units/),
    expect.stringMatching(/"H1" \(mean phenotype 7\d.*against 3[45].*left out/),
  ]);
  expect(series.filter(({ setAside }) => setAside)).toHaveLength(1);
});

it("names a herd of a much heavier breed, and changes no weight for it", () => {
  const rows = withPhenotypes(herds).map((row) => ({
    ...row,
    phenotype: row.phenotype + (row.herd === "H3" ? 40 : 0),
  }));
  const { warnings, traits } = analyse(rows);
  expect(warnings).toEqual([expect.stringMatching(/"H3" \(mean phenotype .* typical herd\)\.$/)]);
  expect(traits[0].weight).toEqual(analyse(herds).traits[0].weight);
});

it("names a herd whose phenotypes stand in the column of residuals", () => {
  const rows = herds.map((row) => (row.herd === "H3" ? { ...row, e: [row.e[0] + 35] } : row));
  expect(analyse(rows).warnings).toEqual([
    expect.stringMatching(/^1 serious alert in herd "H3".* residuals far from zero/),
    expect.stringMatching(/"H3" \(mean residual 3[45]/),
  ]);
});

it("finds grams in a herd of four, and in the largest herd", () => {
  for (const size of [4, 4000]) {
    const { series } = analyse([...herds, ...herdOf("wild", size, 1, { sd: 4000 })]);
    expect(series.map(({ setAside }) => setAside)).toEqual([...Array(12).fill(false), true]);
  }
});

it("names none of 500 ordinary herds, of any size from 2", () => {
  const random = seededRandom(1);
  const rows = Array.from({ length: 500 }, (_, h) =>
    herdOf(`H${h}`, 2 + (h % 7) ** 2, h, { sd: Math.exp(random.normal() / 4) }),
  ).flat();
  expect(analyse(rows).warnings.join()).not.toContain("far from the rest");
});
