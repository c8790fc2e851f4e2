import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { herdvar } from "../../support/cli.js";
import { readCsv, scratch } from "../../support/files.js";
import { runBlupf90 } from "./blupf90-emulator.js";
import { linesOf, numbersOf } from "./support.js";

const SOLVERS = ["blupf90", "dmu", "wombat", "asreml", "mixblup"];

/** A run with adjusted phenotypes. One record has a misplaced decimal point, and so a weight near 1e-6. */
async function adjustedRun(traits = "bw,fw", ...more: string[]) {
  const path = scratch();
  const design = `--herds 2 --records 130 --years 4 --traits ${traits} --process drift --sex-variance 4 --genetic-scale 1`;
  await herdvar("simulate", ...design.split(" "), "--out", path());
  const records = readCsv(path("records.csv"));
  const save = (name: string, rows: Record<string, string>[]) => {
    writeFileSync(path(name), [Object.keys(rows[0]), ...rows.map(Object.values)].join("\n"));
    return path(name);
  };
  const slip = records.findLast(({ bw }) => bw !== "")!;
  slip.bw = String(Math.round(100 * Number(slip.bw)));
  save("records.csv", records);
  const config = ["--config", path("herdvar.yaml")];
  const method = "--variance-by sex --tails heavy --genetic-scale 0.7 --solve --no-report".split(" ");
  const exports = ["--export", ["matrix-market", "columns", ...SOLVERS].join()];
  const run = await herdvar("run", ...config, ...method, ...exports, ...more, "--out", path("out"));
  expect(run.status, run.stderr).toBe(0);
  const direct = (folder: string) =>
    readCsv(path(`${folder}/solutions.csv`)).filter(({ effect }) => effect === "direct");
  const solve = (...args: string[]) => herdvar("solve", ...config, ...args, "--out", path("solved"));
  return { path, config, records, save, run, direct, solve, adjusted: readCsv(path("out/adjusted.csv")) };
}
const numbers = (rows: Record<string, string>[], column: string) => rows.map((row) => Number(row[column]));
const near = (values: number[], digits: number) => values.map((value) => expect.closeTo(value, digits));

it.each(["bw", "bw,fw"])("BLUPF90's equations give the solutions of --solve (%s)", async (traits) => {
  const { path, direct, adjusted } = await adjustedRun(traits);
  expect(Math.min(...numbers(adjusted, "bw_weight").filter(Boolean))).toBeLessThan(1e-4);
  const run = runBlupf90(path("out/blupf90/blupf90.par"));
  const codes = new Map(readCsv(path("out/blupf90/animals.csv")).map(({ animal, code }) => [animal, +code]));
  const theirs = direct("out").map(({ trait, level }) =>
    run.solution(traits.split(",").indexOf(trait) + 1, run.groups[0][0], codes.get(level)!),
  );
  expect(theirs).toEqual(near(numbers(direct("out"), "solution"), 4));
});

it("pairs each phenotype with its own weight in every export", async () => {
  const { path, adjusted, records, run } = await adjustedRun();
  const recorded = adjusted.filter(({ bw }) => bw !== "");
  // As logarithms, to compare seven significant digits of numbers of any size.
  const pairs = (rows: number[][]) =>
    rows
      .toSorted(([y, w], [z, v]) => y - z || w - v)
      .flat()
      .map(Math.log);
  const expected = near(pairs(recorded.map((row) => [+row.bw, +row.bw_weight])), 7);
  expect(numbers(adjusted, "bw")).not.toEqual(numbers(records, "bw"));

  for (const solver of SOLVERS) {
    const readme = readFileSync(path(`out/${solver}/README.txt`), "utf8");
    expect(readme).toContain("THE PHENOTYPES ARE ADJUSTED");
    expect(run.stderr).toMatch(new RegExp(`${solver}/records.... holds the adjusted phenotypes`));
    if (solver === "blupf90") continue;
    const at = (field: string) => Number(new RegExp(`^ +(\\d+)  ${field} `, "m").exec(readme)![1]) - 1;
    const rows =
      solver === "asreml"
        ? linesOf(path("out/asreml/records.csv")).map((line) => line.split(",").map(Number))
        : numbersOf(path(`out/${solver}/records.dat`));
    const found =
      solver === "wombat"
        ? rows.filter(([trait]) => trait === 1).map((row) => [row[at("y")], 1 / row[at("relvar")]])
        : rows.map((row) => [row[at("bw")], row[at("w1")]]).filter(([y]) => y > -999);
    expect(pairs(found), solver).toEqual(expected);
  }

  const weights = readCsv(path("out/weights.csv"));
  readCsv(path("out/columns/records.csv")).forEach((row, i) => {
    for (const trait of ["bw", "fw"]) {
      const weight = `${trait}_weight`;
      expect([row[trait], row[weight]]).toEqual([records[i][trait], weights[i][weight] || "1"]);
      expect([row[`${trait}_adjusted`], row[`${trait}_adjusted_weight`]]).toEqual([
        adjusted[i][trait],
        adjusted[i][weight] || "1",
      ]);
    }
  });

  const elements = (name: string) => numbersOf(path(`out/mme/${name}.mtx`)).slice(2);
  const x = numbers(readCsv(path("out/solutions.csv")), "solution");
  const product = x.map(() => 0);
  for (const [i, j, value] of elements("lhs")) {
    product[i - 1] += value * x[j - 1];
    if (i !== j) product[j - 1] += value * x[i - 1];
  }
  expect(product).toEqual(
    near(
      elements("rhs").map(([, , value]) => value),
      4,
    ),
  );
  const variances = elements("r").filter(([i, j]) => i === j);
  const observed = readCsv(path("out/mme/observations.csv")).flatMap((row, k) =>
    row.trait === "bw" ? [[+row.adjusted_phenotype, 12 / variances[k][2]]] : [],
  );
  expect(pairs(observed)).toEqual(expected);
});

it("repeats the file's own missing code in an appended adjusted phenotype, and says what it centred on", async () => {
  const { path, records } = await adjustedRun();
  const columns = ["animal", "herd", "birth_date", "sex", "cg", "fw", "e_fw"];
  const rows = records.map((row) => columns.map((name) => row[name] || "-999").join(" "));
  writeFileSync(path("data.txt"), [columns.join(" "), ...rows].join("\n"));
  writeFileSync(
    path("own.yaml"),
    "records: data.txt\nmissing: [-999]\ntraits:\n  fw: { residual: e_fw, group: cg, fixed: [sex] }\n",
  );
  const options = "--genetic-scale 1 --variance-by sex --export columns --no-report".split(" ");
  const { stderr } = await herdvar("run", "--config", path("own.yaml"), ...options, "--out", path("own"));
  expect(stderr).toContain('these fixed effects: "cg", "sex" for "fw"');
  const appended = linesOf(path("own/columns/data.txt")).map((line) => line.split(" ")[8]);
  expect(appended).toContain("-999");
  expect(appended).toEqual([
    "fw_adjusted",
    ...readCsv(path("own/adjusted.csv")).map(({ fw }) => fw || "-999"),
  ]);
});

it("refuses the residuals of a run on an adjusted export, whichever solver wrote them", async () => {
  const { path, config, save, records } = await adjustedRun("bw");
  const read = (file: string, from: string, ...more: string[]) =>
    herdvar(
      "run",
      ...more,
      ...config,
      "--residual-file",
      path(file),
      "--from",
      from,
      "--no-report",
      "--out",
      path("back"),
    );
  const { yhatResidual } = runBlupf90(path("out/blupf90/blupf90.par"));
  for (const from of [...SOLVERS, "csv"]) {
    const file = `out/${from === "csv" ? "asreml" : from}/residuals`;
    writeFileSync(path(file), yhatResidual);
    const { status, stderr } = await read(file, from);
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/export of adjusted phenotypes.*--solved-with/s),
    ]);
  }
  copyFileSync(path("out/blupf90/residuals"), path("moved"));
  expect(await read("moved", "blupf90")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("name their adjusted.csv with --solved-with"),
  });

  // The run's own residuals.csv lies beside adjusted.csv, but is of the original phenotypes.
  expect(await read("out/residuals.csv", "csv")).toMatchObject({
    status: 0,
    stderr: expect.not.stringContaining("adjusted"),
  });
  save(
    "table.csv",
    records.map(({ animal, e_bw }) => ({ animal, bw: e_bw })),
  );
  expect((await read("table.csv", "csv", path("out/columns/records.csv"))).stderr).toContain("nothing in");
});

it("solves adjusted.csv as a pair, and gives residuals on the scale of the original phenotypes", async () => {
  const { path, direct, solve, adjusted, records } = await adjustedRun();
  expect((await solve("--weights", path("out/adjusted.csv"))).stdout).toContain(
    "adjusted phenotypes were solved",
  );
  expect(numbers(direct("solved"), "solution")).toEqual(near(numbers(direct("out"), "solution"), 4));
  const solutions = readCsv(path("solved/solutions.csv")).filter(({ trait }) => trait === "bw");
  const of = (effect: string, level: string) =>
    Number(solutions.find((row) => row.effect === effect && row.level === level)!.solution);
  const expected = records.map(({ animal, cg, sex, bw }, i) =>
    bw === ""
      ? 0
      : +adjusted[i].bw_scale * (+adjusted[i].bw - of("cg", cg) - of("sex", sex) - of("direct", animal)),
  );
  expect(numbers(readCsv(path("solved/residuals.csv")), "bw")).toEqual(near(expected, 4));

  await solve("--weights", path("out/weights.csv"));
  const plain = direct("solved");
  expect(numbers(plain, "solution")).not.toEqual(near(numbers(direct("out"), "solution"), 2));
  expect((await solve("--weights", path("out/columns/records.csv"))).stderr).toContain(
    "original phenotypes are solved",
  );
  expect(direct("solved")).toEqual(plain);
});

it("refuses every other pairing of adjusted phenotypes and weights", async () => {
  const { path, config, direct, solve, adjusted, records, save } = await adjustedRun("bw");
  const refusal = async (...args: string[]) => {
    const { status, stderr } = await solve(...args);
    expect(status).toBe(2);
    return stderr;
  };
  const pair = ["--weights", path("out/adjusted.csv")];
  const row = records.findIndex(({ bw }) => bw !== "");
  for (const bw of [String(+records[row].bw + 1), ""]) {
    const corrected = save("corrected.csv", records.with(row, { ...records[row], bw }));
    expect(await refusal(corrected, ...pair)).toMatch(
      new RegExp(`line ${row + 2}.*not made from these records`),
    );
  }
  const only = (...names: string[]) =>
    save(
      "cut.csv",
      adjusted.map((one) => Object.fromEntries(names.map((name) => [name, one[name]]))),
    );
  expect(await refusal("--weights", only("animal", "bw", "bw_weight"))).toContain("with all its columns");
  expect(await refusal("--weights", only("animal", "bw_weight", "bw_scale"))).toContain('no column "bw"');

  await solve("--weights", only("bw_scale", "bw_weight", "bw", "animal"));
  expect(numbers(direct("solved"), "solution")).toEqual(near(numbers(direct("out"), "solution"), 4));

  const merged = save(
    "merged.csv",
    records.map((one, i) => ({ ...one, ...adjusted[i] })),
  );
  expect(await refusal(merged)).toContain("only together with their own weights");
  expect(await refusal(merged, "--weights", path("out/weights.csv"))).toContain("only together");
  for (const command of [["run", "--solve"], ["validate"]]) {
    const { status, stderr } = await herdvar(...command, merged, ...config, "--out", path("again"));
    expect([status, stderr]).toEqual([2, expect.stringContaining("only together")]);
  }
  await solve(merged, ...pair);
  expect(numbers(direct("solved"), "solution")).toEqual(near(numbers(direct("out"), "solution"), 4));

  const yaml = readFileSync(path("herdvar.yaml"), "utf8");
  writeFileSync(path("herdvar.yaml"), yaml.replace("group: cg", "group: cg\n    phenotype: bw_adjusted"));
  const appended = path("out/columns/records.csv");
  expect(await refusal(appended, "--weights", appended)).toContain("only together");
});
