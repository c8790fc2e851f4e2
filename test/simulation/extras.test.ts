import { expect, it } from "vitest";
import type { HerdDesign } from "../../src/simulation/design.js";
import { simulateHerds } from "../../src/simulation/herds.js";
import { herdvar } from "../support/cli.js";
import { readCsv, scratch } from "../support/files.js";
import { mean } from "../support/herds.js";

const simulate = (design: Partial<HerdDesign>) =>
  simulateHerds({ traits: ["ww"], maternal: false, process: "constant", varianceSpread: 0, ...design });
const shocksOf = ({ truth: [{ residual, variance }] }: ReturnType<typeof simulate>) =>
  Array.from(residual, (e, row) => e / Math.sqrt(variance[row]));
const shareBeyond = (shocks: number[], limit: number) => mean(shocks.map((z) => Number(Math.abs(z) > limit)));

it("makes males more variable by the ratio asked for", () => {
  const { records, truth } = simulate({ sexVariance: 1.8 });
  const { codes, labels } = records.classes.get("sex")!;
  const variance = (sex: string) =>
    mean(truth[0].residual.filter((_, row) => labels.text(codes[row]) === sex).map((e) => e * e));
  expect(Math.abs(variance("M") / variance("F") - 1.8)).toBeLessThan(0.15);
  expect(Math.abs((variance("M") + variance("F")) / 2 / 450 - 1)).toBeLessThan(0.04);
});

it("draws t errors of unit variance", () => {
  // Tables of t with 4 degrees of freedom, whose variance is 2: 5% lie beyond 2.776, and 1% beyond 4.604.
  const shocks = shocksOf(simulate({ tailDf: 4 }));
  expect(shareBeyond(shocks, 2.776 / Math.SQRT2)).toBeCloseTo(0.05, 2);
  expect(Math.abs(shareBeyond(shocks, 4.604 / Math.SQRT2) - 0.01)).toBeLessThan(0.003);
});

it("multiplies the variance of a share of errors by 50, and leaves the others as they were", () => {
  const plain = shocksOf(simulate({}));
  const factors = shocksOf(simulate({ grossErrors: 0.05 })).map((z, row) =>
    Math.round((z / plain[row]) ** 2),
  );
  expect(new Set(factors)).toEqual(new Set([1, 50]));
  expect(mean(factors.map((factor) => Number(factor === 50)))).toBeCloseTo(0.05, 2);
});

it("scales breeding values by a power of the residual standard deviation", () => {
  const [plain, scaled] = [0, 0.5].map((geneticScale) =>
    simulate({ process: "drift", records: 600, geneticScale }),
  );
  const { records, pedigree, truth } = scaled;
  records.traits[0].phenotype!.forEach((y, row) => {
    const value =
      truth[0].direct[pedigree.animal.labels.findFrom(records.animal.labels, records.animal.codes[row])];
    const factor = (truth[0].variance[row] / 450) ** 0.25;
    expect(y - plain.records.traits[0].phenotype![row]).toBeCloseTo((factor - 1) * value, 8);
  });
});

it("makes genetic progress under selection, and none without", () => {
  const [random, selected] = [false, true].map((selection) => mean(simulate({ selection }).truth[0].direct));
  expect(Math.abs(random)).toBeLessThan(3);
  expect(selected - random).toBeGreaterThan(3);
});

it("weighs each animal several times, and configures its permanent environment", async () => {
  const out = scratch();
  const design = "--herds 2 --records 300 --traits bw --repeats 3 --permanent-environment 0.5".split(" ");
  await herdvar("simulate", ...design, "--out", out());
  const rows = readCsv(out("records.csv"));
  expect(rows).toHaveLength(900);
  expect(new Set(rows.map((row) => `${row.animal} ${row.weighing_date}`)).size).toBe(900);
  expect(new Set(rows.map((row) => row.animal)).size).toBe(300);
  expect((await herdvar("solve", "--config", out("herdvar.yaml"), "--out", out("solved"))).status).toBe(0);
  expect(readCsv(out("solved/solutions.csv")).filter(({ effect }) => effect === "animal")).toHaveLength(300);
});
