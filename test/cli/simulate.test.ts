import { existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { resolveSettings } from "../../src/files/configuration/resolve.js";
import { simulateHerds } from "../../src/simulation/herds.js";
import { herdvar } from "../support/cli.js";
import { projectFile, readCsv, scratch } from "../support/files.js";

it.each(["README.md", "herdvar.yaml"])(
  "makes the shipped sample by the command in its %s",
  async (source) => {
    const sample = (name = "") => projectFile(`pedigree-samples/beef/${name}`);
    const options = /herdvar simulate (.+) --out/.exec(readFileSync(sample(source), "utf8"))![1].split(" ");
    const out = scratch();
    expect((await herdvar("simulate", ...options, "--out", out())).status).toBe(0);
    const names = readdirSync(out()).filter((name) => !name.startsWith("."));
    expect(names).toHaveLength(5);
    for (const name of names)
      expect(readFileSync(out(name)).equals(readFileSync(sample(name))), name).toBe(true);
  },
);

it("writes the herds that simulateHerds returns, with a configuration of their model", async () => {
  const out = scratch();
  await herdvar("simulate", "--herds", "3", "--records", "400", "--traits", "fw,ww", "--out", out());
  const { records, pedigree, truth, traits, covariances } = simulateHerds({
    herds: 3,
    records: 400,
    traits: ["ww", "fw"],
  });
  const texts = ({ codes, labels }: typeof records.herd) =>
    Array.from(codes, (code) => labels.text(code) || "0");
  const column = (file: string, name: string) => readCsv(out(file)).map((row) => row[name]);
  const expectNumbers = (file: string, name: string, expected: Float64Array, decimals: number) =>
    expect(column(file, name).map(parseFloat)).toEqual(
      Array.from(expected, (value) => (Number.isNaN(value) ? NaN : expect.closeTo(value, decimals))),
    );

  for (const [name, factor] of [
    ["animal", records.animal],
    ["herd", records.herd],
    ...records.classes,
  ] as const)
    expect(column("records.csv", name)).toEqual(texts(factor));
  for (const name of ["animal", "sire", "dam"] as const)
    expect(column("pedigree.csv", name)).toEqual(texts(pedigree[name]));
  expect(column("records.csv", "birth_date").map((date) => Date.parse(date) / 86_400_000)).toEqual([
    ...records.date.days,
  ]);
  expectNumbers("records.csv", "fw", records.traits[1].phenotype!, 2);
  expectNumbers("records.csv", "e_ww", truth[0].residual, 4);
  expectNumbers("true-variances.csv", "fw_variance", truth[1].variance, 4);
  expectNumbers("true-breeding-values.csv", "fw_direct", truth[1].direct, 4);
  expectNumbers("true-breeding-values.csv", "ww_maternal", truth[0].maternal!, 4);

  const { settings } = await resolveSettings(undefined, { config: out("herdvar.yaml") });
  expect(settings.traits).toEqual(traits);
  expect(settings.covariances).toEqual(covariances);
});

it.each([
  ["--herds 0", "--herds cannot be 0"],
  ["--herds 2.5", "Give a whole number"],
  ["--seed abc", "Give a number"],
  ["--records 10", "too few for 30 herds"],
  ["--records 1,000,000", "thousands separators"],
  ["--records 100,200 --herds 3", "lists 2 herd sizes"],
  ["--group-size 8,1", "smaller size first"],
  ["--group-size 1,2,3", "one size, or two"],
  ["--traits bw,milk", "Choose from bw, ww, fw"],
  ["--process arch", "Choose from constant, garch"],
  ["--variance-spread -1", "from 0 to 2"],
])("refuses %s and writes nothing", async (options, message) => {
  const out = scratch()("herds");
  const { status, stderr } = await herdvar("simulate", ...options.split(" "), "--out", out);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  expect(existsSync(out)).toBe(false);
});
