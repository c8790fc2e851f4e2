import { copyFileSync, existsSync, rmSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { solveModel } from "../../../src/blup/equations/solve.js";
import { recordFeedback } from "../../../src/base/messages/feedback.js";
import { hasReferenceData, readCsv, referenceFile, scratch } from "../../support/files.js";
import { runBlupf90 } from "./blupf90-emulator.js";
import { beefHerd, exportTo, linesOf, numbersOf, readResiduals } from "./support.js";

const closeTo = (values: number[], digits: number) =>
  values.map((value) => (Number.isNaN(value) ? NaN : expect.closeTo(value, digits)));

/** Solves an export both ways, and returns every genetic solution of each, by component. */
async function solveBothWays(config: object, weights: number[][]) {
  const exported = await exportTo("blupf90", config, weights);
  const { pedigree, genetic } = exported.model!;
  const own = solveModel(exported.model!, exported.weights, recordFeedback());
  const run = runBlupf90(exported.path("blupf90.par"));
  const key = readCsv(exported.path("animals.csv"));
  const effectOf = { direct: run.groups[0][0], maternal: run.groups[0].at(-1)! };
  const pairs = genetic.components.map(({ kind, trait }, c) => ({
    theirs: key.map(({ code }) => run.solution(trait + 1, effectOf[kind], Number(code))),
    ours: key.map(
      ({ animal }) =>
        own.values[
          genetic.first + pedigree.ids.find(animal.replace(/^'/, "")) * genetic.components.length + c
        ],
    ),
  }));
  writeFileSync(exported.path("yhat_residual"), run.yhatResidual);
  return { ...exported, pairs, residuals: own.residuals.map((column) => [...column]) };
}

describe("the equations of blupf90.par", () => {
  test("give the built-in solver's breeding values on an inbred three-trait maternal model", async () => {
    const { config, weights } = beefHerd();
    const { pairs, model } = await solveBothWays(config, weights);
    expect(Math.max(...model!.pedigree.inbreeding)).toBeGreaterThan(0.1);
    expect(pairs).toHaveLength(4);
    for (const { theirs, ours } of pairs) expect(theirs).toEqual(closeTo(ours, 4));
  });

  test("give them too with selfing, and with a record that has no ID", async () => {
    const { config, weights } = beefHerd({ selfing: true, nameless: true });
    const { pairs, model, path } = await solveBothWays(config, weights);
    expect(Math.max(...model!.pedigree.inbreeding)).toBeGreaterThanOrEqual(0.5);
    const isNamed = readCsv(path("animals.csv")).map(({ animal }) => animal !== "");
    const named = (values: number[]) => values.filter((_, k) => isNamed[k]);
    for (const { theirs, ours } of pairs) expect(named(theirs)).toEqual(closeTo(named(ours), 4));
  });

  test("give the same differences between animals with genetic groups", async () => {
    const { config, weights } = beefHerd({ groups: true });
    const centred = (values: number[]) => values.map((value) => value - values[0]);
    for (const { theirs, ours } of (await solveBothWays(config, weights)).pairs)
      expect(centred(theirs)).toEqual(closeTo(centred(ours), 3));
  });

  test("use WEIGHT(S) for one trait, and its residuals come back plain", async () => {
    const herd = beefHerd();
    const config = {
      ...herd.config,
      traits: { weight: herd.config.traits.weight },
      covariances: {
        residual: [[450]],
        genetic: [
          [150, -25],
          [-25, 80],
        ],
        dam: [[60]],
      },
    };
    const { pairs, lines, path, residuals } = await solveBothWays(config, [herd.weights[1]]);
    expect(lines[lines.indexOf("WEIGHT(S)") + 1]).toMatch(/^\d+$/);
    for (const { theirs, ours } of pairs) expect(theirs).toEqual(closeTo(ours, 4));
    const read = await readResiduals(config, path("yhat_residual"), "blupf90");
    expect(read.residuals[0]).toEqual(closeTo(residuals[0], 4));
  });
});

describe("the residuals of a run on scaled rows", () => {
  const asRecords = (records: string) => ({
    records,
    missing: ["-9999"],
    columns: { animal: 10 },
    traits: { a: { phenotype: 1 }, b: { phenotype: 2, covariates: [7] }, c: { phenotype: 3 } },
  });

  test("are unscaled for the original records, and refused away from their folder", async () => {
    const { config, weights } = beefHerd();
    const { path, residuals } = await solveBothWays(config, weights);
    const read = await readResiduals(config, path("yhat_residual"), "blupf90");
    expect(read.residuals).toEqual(residuals.map((column) => closeTo(column, 3)));
    expect(read.warnings).toEqual([]);

    const elsewhere = scratch()("yhat_residual");
    copyFileSync(path("yhat_residual"), elsewhere);
    await expect(readResiduals(config, elsewhere, "blupf90")).rejects.toThrow(/scaled rows/);
  });

  test("are unscaled with the exported data as records, as are the phenotypes and covariates", async () => {
    const { config, weights, y } = beefHerd();
    const { path, residuals, records } = await solveBothWays(config, weights);
    const read = await readResiduals(asRecords(path("records.dat")), path("yhat_residual"), "blupf90", true);
    expect(read.residuals).toEqual(residuals.map((column) => closeTo(column, 3)));
    expect(read.phenotypes).toEqual(y.map((column) => closeTo(column, 4)));
    const ages = [...records.covariates.get("age, days")!].map((age) => age || 0);
    expect([...read.records.covariates.get("7")!]).toEqual(closeTo(ages, 4));

    rmSync(path("blupf90.par"));
    await expect(
      readResiduals(asRecords(path("records.dat")), path("yhat_residual"), "blupf90"),
    ).rejects.toThrow(/column 4: This column is the square root of column/);
  });
});

test("without a model there is no parameter file, and the notes say what is missing", async () => {
  const { withoutModel, weights, config, y } = beefHerd();
  const { path, readme, lines } = await exportTo(
    "blupf90",
    withoutModel,
    weights,
    config.covariances.residual,
  );
  expect(existsSync(path("blupf90.par"))).toBe(false);
  expect(readme).toMatch(/no pedigree here.*"sex", "age, days", "dam", "maternal".*R0 was not configured/);
  expect(lines).toContain("OPTION missing -9999");
  const rows = numbersOf(path("records.dat"));
  expect(rows.map((row) => (row[1] === -9999 ? NaN : row[1] / row[4]))).toEqual(closeTo(y[1], 4));
});

// Files of AIREMLF90 1.110.
describe.skipIf(!hasReferenceData)("against the real program", () => {
  const run = (name: string) => (file: string) => referenceFile(`solvers/weight-runs/${name}/${file}`);
  const solutionsOf = (name: string) => numbersOf(run(name)("solutions")).slice(1);

  test.each([
    "one-trait-weight",
    "two-trait-common-weight",
    "two-trait-missing-999",
    "two-trait-scaled-rows",
  ])("the tests' own reading of a parameter file reproduces %s", (name) => {
    const { solution } = runBlupf90(run(name)("model.par"));
    for (const [trait, effect, level, value] of solutionsOf(name))
      expect(solution(trait, effect, level)).toBeCloseTo(value, 4);
  });

  test("the export of the 40 records has the rows, effects and solutions of the scaled run", async () => {
    const [plain, scaled] = [run("two-trait-unweighted"), run("two-trait-scaled-rows")];
    const config = {
      records: plain("data.txt"),
      pedigree: plain("ped.txt"),
      missing: ["0"],
      columns: { animal: 4, herd: 3 },
      pedigreeColumns: { animal: 1, sire: 2, dam: 3 },
      traits: { y1: { phenotype: 1, fixed: [3] }, y2: { phenotype: 2, fixed: [3] } },
      covariances: {
        residual: [
          [40, 22],
          [22, 60],
        ],
        genetic: [
          [20, 9],
          [9, 40],
        ],
      },
    };
    const theirs = numbersOf(scaled("data.txt"));
    const weights = [0, 1].map((j) => theirs.map((row) => (row[j] === 0 ? NaN : row[4 + j])));
    const { path, lines, model } = await exportTo("blupf90", config, weights);

    expect(lines.slice(8, 13)).toEqual(["WEIGHT(S)", "", "EFFECTS:", "3 4 3 cov 6 6", "3 4 48 cov 5 5"]);
    expect(linesOf(path("pedigree.dat"))).toEqual(linesOf(plain("ped.txt")));
    numbersOf(path("records.dat")).forEach((row, k) => {
      const [y1, y2, herd, animal, , , q1, q2] = theirs[k];
      expect(row.slice(0, 6)).toEqual(
        closeTo([y1 || -999, y2 || -999, y1 ? q1 : 1, y2 ? q2 : 1, animal, herd], 4),
      );
    });

    // The real run ignored inbreeding, so the solutions are compared with its pedigree rule put in.
    const text = linesOf(path("blupf90.par")).join("\n");
    writeFileSync(
      path("plain.par"),
      text.replace("user_file\nFILE\na-inverse.dat", "add_animal\nFILE\npedigree.dat"),
    );
    const isInbred = model!.pedigree.inbreeding.some((f) => f > 0);
    const { solution } = runBlupf90(path(isInbred ? "plain.par" : "blupf90.par"));
    for (const [trait, effect, level, value] of solutionsOf("two-trait-scaled-rows"))
      expect(solution(trait, effect, level)).toBeCloseTo(value, 4);
  });
});
