import { existsSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { correlation, meanOf } from "../../study/tables.js";
import { herdvar } from "../support/cli.js";
import { readCsv, scratch } from "../support/files.js";
import { cows } from "./support.js";

const column = (rows: Record<string, string>[], name = "solution") => rows.map((row) => Number(row[name]));
const recordsOf = (rows: Record<string, string>[], id: string) =>
  Number(rows.find(({ animal }) => animal === id)!.records);
const largestGap = (a: number[], b: number[]) => Math.max(...a.map((value, k) => Math.abs(value - b[k])));

it("finds the uniformity that herdvar simulate puts in", async () => {
  const path = scratch();
  const design = "--herds 6 --records 1500 --repeats 8 --traits ww --no-maternal --permanent-environment 0.3";
  await herdvar(
    "simulate",
    ...design.split(" "),
    "--process",
    "constant",
    "--uniformity-sd",
    "0.5",
    "--out",
    path("in"),
  );
  const said = await herdvar("uniformity", "--config", path("in/herdvar.yaml"), "--out", path("out"));
  expect(said.stdout).toMatch(/^ww: Uniformity is inherited \(p < 0.001\)\.\n[^]*have a slope of/);
  expect(said.stderr).not.toContain("warning");

  const components = readCsv(path("out/uniformity-components.csv"));
  expect(Object.keys(components[0])).toEqual(["trait", "effect", "sd", "se", "p"]);
  expect(components.map(({ effect }) => effect).join()).toBe(
    "genetic,animal,sire_by_herd,residual,genetic_at_same_level",
  );
  expect(Math.abs(Number(components[0].sd) - 0.5)).toBeLessThan(2.5 * Number(components[0].se));

  const values = readCsv(path("out/uniformity.csv"));
  expect(Object.keys(values[0]).join()).toBe(
    "animal,trait,solution,reliability,records,progeny,at_same_level",
  );
  const truth = new Map(
    readCsv(path("in/true-breeding-values.csv")).map((row) => [row.animal, Number(row.ww_uniformity)]),
  );
  expect(values).toHaveLength(truth.size);
  const recorded = values.filter(({ records }) => records === "8");
  const accuracy = correlation(
    column(recorded),
    recorded.map(({ animal }) => truth.get(animal)!),
  );
  expect(accuracy).toBeGreaterThan(0.6);
  expect(Math.abs(accuracy - Math.sqrt(meanOf(column(recorded, "reliability")).value))).toBeLessThan(0.06);
  const pedigree = readCsv(path("in/pedigree.csv"));
  for (const { animal, progeny } of values.slice(0, 100))
    expect(Number(progeny)).toBe(
      pedigree.filter(({ sire, dam }) => sire === animal || dam === animal).length,
    );
});

it("says first that the test finds nothing, and ranks no sires", async () => {
  const { stdout, page } = await cows({ sd: 0 }).run();
  expect(stdout).toMatch(
    /^milk: The test finds no inherited uniformity \(p = 0\.\d+\), so no sires are ranked\./,
  );
  expect(stdout + page).not.toMatch(/steadiest|<svg/);
});

describe("what only looks like uniformity", () => {
  it("puts a noisy pen down to sire by herd", async () => {
    const { sd, stdout } = await cows({ cows: 1200, sd: 0, pens: 0.7 }).run();
    expect(sd("sire_by_herd")).toBeGreaterThan(0.5);
    expect(stdout).toContain("finds no inherited uniformity");
  });

  it("warns when variance follows the level", async () => {
    const { sd, stderr, components } = await cows({ cows: 1200, sd: 0, followsLevel: 0.8 }).run();
    // The level's genetic variance is 0.5.
    expect(Math.abs(sd() - 0.8 * Math.sqrt(0.5))).toBeLessThan(3 * Number(components[0].se));
    expect(sd("genetic_at_same_level")).toBeLessThan(0.2);
    expect(stderr).toContain("steadiness is mostly the trait's level again");
  });

  it("turns to differences when animals differ only in their curves", async () => {
    const { sd, stderr, stdout } = await cows({ cows: 1200, sd: 0, curves: 1.5 }).run();
    expect(stderr).toMatch(/warning.*animals follow curves of their own/);
    expect(stdout).toMatch(/finds no inherited uniformity[^]*by successive differences/);
    expect(sd()).toBe(sd("genetic_by_differences"));
  });

  it("keeps the residuals when there is uniformity as well as curves", async () => {
    const { sd, stdout, stderr } = await cows({ curves: 0.6 }).run();
    expect(stdout).toMatch(/Animals follow curves of their own.* Those alone do not explain the result/);
    expect(stderr).not.toContain("warning");
    expect(sd()).not.toBe(sd("genetic_by_differences"));
  });
});

describe("records that cannot show it", () => {
  type Cows = ReturnType<typeof cows>;
  it.each<[string, object, (made: Cows) => void, RegExp]>([
    [
      "one an animal",
      { records: 1 },
      () => {},
      /needs about 3 records an animal.*no animal has more than one/,
    ],
    ["two an animal", { records: 2 }, () => {}, /have only 2\.0 each/],
    ["a few animals", { cows: 20 }, () => {}, /Only 20 animals have repeated records/],
    [
      "a yes-or-no trait",
      {},
      ({ editRecords }) => editRecords((row) => ({ ...row, milk: Number(Number(row.milk) > 25) })),
      /only two values/,
    ],
    [
      "no relatives",
      {},
      ({ edit }) => edit("pedigree.csv", (text) => text.replace(/C(\d+),S\d+/g, "C$1,S$1")),
      /relates no two animals/,
    ],
    [
      "no pedigree",
      {},
      ({ edit }) => edit("herdvar.yaml", (text) => text.replace(/pedigree.*\n/, "")),
      /need a pedigree/,
    ],
  ])("refuses %s", async (_, design, change, message) => {
    const made = cows({ cows: 200, ...design });
    change(made);
    const { status, stderr } = await made.command();
    expect(stderr).toMatch(message);
    expect(status).toBe(2);
    expect(existsSync(made.path("out"))).toBe(false);
  });

  it("warns of three records an animal, and of one herd", async () => {
    const { stderr, components } = await cows({ cows: 100, records: 3 }).run();
    expect(stderr).toMatch(/only 3\.0 records each[^]*all records are from one herd/);
    expect(components.map(({ effect }) => effect)).not.toContain("sire_by_herd");
  });
});

describe("records that are left out", () => {
  it("leaves out an animal whose residuals a slip has spoilt, and one with a single record", async () => {
    const { editRecords, run } = cows();
    editRecords((row, k) => (k > 8 && k < 16 ? false : k === 2 ? { ...row, milk: 100 } : row));
    const { values, stderr } = await run();
    expect(stderr).toMatch(/spoilt by a gross error.*lines? 4\b/);
    expect(["C0", "C1", "C2"].map((id) => recordsOf(values, id))).toEqual([0, 0, 8]);
  });
});

describe("the analyst's own evaluation", () => {
  /** Adds the built-in solver's residuals to the records, as e. */
  async function withResiduals() {
    const made = cows({ cows: 400 });
    const builtIn = await made.run();
    await herdvar("solve", "--config", made.path("herdvar.yaml"), "--out", made.path("solved"));
    const residuals = readCsv(made.path("solved/residuals.csv")).map((row) => Number(Object.values(row)[1]));
    made.editRecords((row, k) => ({ ...row, e: residuals[k] }));
    return { ...made, builtIn };
  }

  it("gives the same from a solver's file, and nearly the same without covariances or phenotypes", async () => {
    const { path, run, edit, editRecords, builtIn } = await withResiduals();
    const fixedWidth = (value: number) => value.toFixed(6).padStart(14);
    const lines = readCsv(path("records.csv")).map(
      ({ milk, e }) => `${fixedWidth(Number(milk) - Number(e))}${fixedWidth(Number(e))}\n`,
    );
    writeFileSync(path("yhat_residual"), lines.join(""));
    const fromFile = await run("--residual-file", path("yhat_residual"), "--from", "blupf90");
    for (const name of ["solution", "reliability", "at_same_level"])
      expect(largestGap(column(fromFile.values, name), column(builtIn.values, name))).toBeLessThan(1e-4);

    edit("herdvar.yaml", (text) =>
      text.replace("group:", "residual: e, group:").replace(/covariances.*\n/, ""),
    );
    const estimated = await run();
    expect(estimated.stderr).toContain("lacks covariances, so they are estimated");
    expect(largestGap(column(estimated.values), column(builtIn.values))).toBeLessThan(0.01);

    editRecords((row) => Object.fromEntries(Object.entries(row).filter(([name]) => name !== "milk")));
    const bare = await run();
    expect(bare.stderr).toContain("not checked whether steadiness is only the level");
    expect(largestGap(column(bare.values), column(builtIn.values))).toBeLessThan(0.01);
    expect(bare.values[0].at_same_level).toBe("");
  });

  it("allows for given weights, in any unit", async () => {
    // Every other family's records are means of four, so they are steadier for no reason of their own.
    const { edit, editRecords, run } = cows({ sd: 0 });
    const isMean = (row: Record<string, string>) => Math.floor(Number(row.cow.slice(1)) / 20) % 2 === 0;
    const rows: Record<string, string>[] = [];
    editRecords((row) => (rows.push(row), row));
    const meanBy = (key: string) => {
      const groups = new Map<string, number[]>();
      for (const row of rows) groups.set(row[key], [...(groups.get(row[key]) ?? []), Number(row.milk)]);
      return (row: Record<string, string>) => meanOf(groups.get(row[key])!).value;
    };
    const [ofCow, ofDay, ofHerd] = ["cow", "htd", "herd"].map(meanBy);
    editRecords((row) => {
      const fitted = ofCow(row) + ofDay(row) - ofHerd(row);
      const [milk, w] = isMean(row) ? [(fitted + Number(row.milk)) / 2, 4] : [row.milk, 1];
      return { ...row, milk, w, w1000: 1000 * w };
    });
    expect((await run()).stdout).toContain("Uniformity is inherited (p < 0.001)");
    edit("herdvar.yaml", (text) => text.replace("group:", "weight: w, group:"));
    const weighted = await run();
    expect(weighted.stdout).toContain("finds no inherited uniformity");
    edit("herdvar.yaml", (text) =>
      text.replace("weight: w", "weight: w1000").replace("residual: 1", "residual: 1000"),
    );
    expect((await run()).sd("cow")).toBeCloseTo(weighted.sd("cow"), 4);
  });
});

it("gives the same values for the records in any order", async () => {
  const { edit, run } = cows({ cows: 400, curves: 0.6 });
  const before = await run();
  edit("records.csv", (text) => {
    const [header, ...lines] = text.trimEnd().split("\n");
    return `${[header, ...lines.reverse()].join("\n")}\n`;
  });
  const after = await run();
  expect(largestGap(column(after.values), column(before.values))).toBeLessThan(1e-5);
  expect(after.stdout).toBe(before.stdout);
});
