import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { correlation } from "../../study/tables.js";
import { herdvar } from "../support/cli.js";
import { readCsv, scratch } from "../support/files.js";

it("inherits residual variance as its true values say, and changes nothing else", async () => {
  const path = scratch();
  const design = "--herds 4 --records 3000 --traits ww,fw --process proportional".split(" ");
  await herdvar("simulate", ...design, "--out", path("plain"));
  await herdvar("simulate", ...design, "--uniformity-sd", "0.4", "--out", path("inherited"));
  const both = (name: string) =>
    ["plain", "inherited"].map((folder) => readCsv(path(`${folder}/${name}.csv`)));
  expect(readFileSync(path("inherited/herdvar.yaml"), "utf8")).toContain("--uniformity-sd 0.4");

  const [plain, values] = both("true-breeding-values");
  expect(values).toMatchObject(plain);
  expect(Object.keys(values[0]).slice(-2)).toEqual(["ww_uniformity", "fw_uniformity"]);
  const ofAnimal = new Map(values.map((row) => [row.animal, Number(row.ww_uniformity)]));

  const [before, after] = both("true-variances");
  const records = both("records");
  after.forEach(({ animal, ww_variance }, row) => {
    if (ww_variance === "") return;
    const ratio = Number(ww_variance) / Number(before[row].ww_variance);
    expect(Math.log(ratio)).toBeCloseTo(ofAnimal.get(animal)! - 0.4 ** 2 / 2, 3);
    const [one, other] = records.map((rows) => rows[row]);
    expect(Number(other.e_ww)).toBeCloseTo(Number(one.e_ww) * Math.sqrt(ratio), 2);
    expect(Number(other.ww) - Number(other.e_ww)).toBeCloseTo(Number(one.ww) - Number(one.e_ww), 1);
  });

  const pedigree = readCsv(path("inherited/pedigree.csv"));
  const rootMeanSquare = (some: number[]) => Math.sqrt(some.reduce((sum, x) => sum + x * x, 0) / some.length);
  const founders = pedigree.filter(({ sire }) => sire === "0").map(({ animal }) => ofAnimal.get(animal)!);
  const mendelian = pedigree
    .filter(({ sire }) => sire !== "0")
    .map(({ animal, sire, dam }) => ofAnimal.get(animal)! - (ofAnimal.get(sire)! + ofAnimal.get(dam)!) / 2);
  expect(rootMeanSquare(founders)).toBeCloseTo(0.4, 1);
  expect(Math.abs(rootMeanSquare(mendelian) - 0.4 * Math.SQRT1_2)).toBeLessThan(0.012);
  const [ww, fw] = ["ww", "fw"].map((trait) => values.map((row) => Number(row[`${trait}_uniformity`])));
  expect(Math.abs(correlation(ww, fw))).toBeLessThan(0.15);
});
