import { describe, expect, test } from "vitest";
import { herdvar } from "../support/cli.js";
import { readCsv, scratch } from "../support/files.js";
import { simulateVolatility } from "../../src/index.js";

const config = (trait = "{ weight: n }", more = "") =>
  `records: records.csv\npedigree: pedigree.csv\ntraits:\n  gain: ${trait}\ncovariances: { residual: [[2]], genetic: [[1]] }\n${more}`;
const FILES = {
  "herdvar.yaml": config(),
  "pedigree.csv": "animal,sire,dam\na,0,0\nb,0,0\nc,0,0\n",
  "records.csv": "animal,gain,n\na,7,2\nb,13,0.5\nc,,\n",
};
const numbers = (path, name) => readCsv(path).map((row) => Number(row[name] || NaN));
const near = (values, digits = 6) =>
  values.map((value) => (Number.isNaN(value) ? NaN : expect.closeTo(value, digits)));

function folder(changes = {}) {
  const path = scratch({ ...FILES, ...changes });
  const command = (name, out, ...args) =>
    herdvar(name, "--config", path("herdvar.yaml"), "--out", path(out), ...args);
  return { path, command };
}

describe("given weights", () => {
  test("divide the residual variance in solve, and in its reliabilities", async () => {
    const { path, command } = folder();
    expect((await command("solve", "out", "--reliabilities")).stdout).toContain(
      "with the records' own weights",
    );
    // The records' variances are 1 + 2/2 and 1 + 2/0.5, so the mean is (7/2 + 13/5) / (1/2 + 1/5), and r² = 1/(2 + 5).
    expect(numbers(path("out/solutions.csv"), "solution")).toEqual(near([61 / 7, -6 / 7, 6 / 7, 0]));
    expect(numbers(path("out/solutions.csv"), "reliability")).toEqual(near([NaN, 1 / 7, 1 / 7, 0], 3));
  });

  test("are in every table of a run, and are not applied twice when its weights are solved", async () => {
    const { path, command } = folder();
    await command("run", "run", "--variance", "one-variance", "--reliabilities", "--no-report");
    expect(numbers(path("run/weights.csv"), "gain_weight")).toEqual([2, 0.5, NaN]);
    expect(numbers(path("run/r-inverse.csv"), "gain:gain").slice(0, 2)).toEqual([1, 0.25]);
    const solutions = near([61 / 7, -6 / 7, 6 / 7, 0]);
    for (const name of ["solution", "unweighted"])
      expect(numbers(path("run/solutions.csv"), name)).toEqual(solutions);
    for (const name of ["reliability", "unweighted_reliability"])
      expect(numbers(path("run/solutions.csv"), name)[1]).toBeCloseTo(1 / 7, 3);
    const { stderr } = await command("solve", "again", "--weights", path("run/weights.csv"));
    expect(stderr).toContain("not applied again");
    expect(numbers(path("again/solutions.csv"), "solution")).toEqual(solutions);
  });

  test("leave the tests and fits of single records as they are, and outliers in their own units", async () => {
    const single = simulateVolatility({}, { omega: 0.2, alpha1: 0.2, beta1: 0.6 }, 400, 3).series.with(
      50,
      40,
    );
    const n = (row) => [1, 4, 16][row % 3];
    const path = scratch({
      "records.csv": `animal,day,n,single,mean\n${Array.from(single, (e, row) => `a${row},${row},${n(row)},${e},${e / Math.sqrt(n(row))}\n`).join("")}`,
      "single.yaml": "records: records.csv\ntraits: { y: { residual: single } }\n",
      "mean.yaml": "records: records.csv\ntraits: { y: { residual: mean, weight: n } }\n",
    });
    const [singles, means] = await Promise.all(
      ["single", "mean"].map(async (name) => {
        const given = ["--config", path(`${name}.yaml`)];
        await herdvar("run", ...given, "--no-report", "--out", path(name));
        return [
          (await herdvar("screen", ...given)).stdout,
          JSON.parse((await herdvar("fit", ...given, "--format", "json")).stdout).parameters,
        ];
      }),
    );
    expect(means).toEqual(singles);
    const weights = numbers(path("single/weights.csv"), "y_weight");
    expect(Math.max(...weights) / Math.min(...weights)).toBeGreaterThan(2);
    expect(numbers(path("mean/weights.csv"), "y_weight")).toEqual(near(weights.map((w, row) => w * n(row))));
    expect(numbers(path("mean/outliers.csv"), "residual")).toEqual([10]);
  });

  test.each([
    ["", 'line 3, column n: The record of "gain" has no weight.\n'],
    ["NA", 'has no weight. The cell on line 3 holds the missing code "NA".'],
    ["0", 'line 3, column n: The record of "gain" has the weight 0.'],
    ["-2", "has the weight -2.\n  A weight must be a number above 0."],
    ["few", 'line 3, column n: "few" is not a number.'],
  ])("are refused where a record has %j", async (cell, message) => {
    const { command } = folder({ "records.csv": `animal,gain,n\na,7,2\nb,13,${cell}\nc,,-999\n` });
    const { status, stderr } = await command("solve", "out", "--missing", "0");
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
    expect(stderr).not.toContain("line 4");
  });

  test("of 0 leave a record out under --bad-records skip", async () => {
    const { path, command } = folder({ "records.csv": "animal,gain,n\na,7,2\nb,13,0.5\nc,99,0\n" });
    const { stderr } = await command("solve", "out", "--bad-records", "skip");
    expect(stderr).toContain("1 record has no weight or the weight 0, and is left out for gain (line 4)");
    expect(numbers(path("out/solutions.csv"), "solution")).toEqual(near([61 / 7, -6 / 7, 6 / 7, 0]));
  });

  test("cannot be the phenotype itself", async () => {
    const { stderr } = await folder({ "herdvar.yaml": config("{ weight: gain }") }).command("solve", "out");
    expect(stderr).toContain('given as the weight of "gain" and as its phenotype');
  });
});

describe("a required cell that holds a missing code", () => {
  const model = config(
    "{ group: pen, fixed: [sex], covariates: [age], random: [litter] }",
    "missing: [-999]\n",
  ).replace("genetic:", "litter: [[1]], genetic:");
  const HEADER = ["animal", "pen", "sex", "age", "litter"];
  const solve = (column, cell, ...args) => {
    const row = ["b", "p", "F", "4", "l"].with(HEADER.indexOf(column), cell);
    const records = `${HEADER},gain\na,p,F,3,l,7\n${row},13\nc,p,F,6,l,9\n`;
    return folder({ "herdvar.yaml": model, "records.csv": records }).command("solve", "out", ...args);
  };

  test.each(HEADER)("is named in the column %s", async (column) => {
    for (const code of ["-999", "NA"]) {
      const note = `The cell on line 3 holds the missing code "${code}".`;
      expect(await solve(column, code)).toMatchObject({ status: 2, stderr: expect.stringContaining(note) });
      expect(await solve(column, code, "--bad-records", "skip")).toMatchObject({
        status: 0,
        stderr: expect.stringContaining(note),
      });
    }
    expect((await solve(column, "")).stderr).not.toContain("missing code");
  });

  test("is named in a series", async () => {
    const path = scratch({ "y.csv": "y\n1\n-999\n2\n" });
    const { stderr } = await herdvar("fit", path("y.csv"), "--column", "y", "--missing=-999");
    expect(stderr).toContain('line 3 holds the missing code "-999"');
  });
});
