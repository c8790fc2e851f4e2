import { existsSync, readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { herdvar } from "../support/cli.js";
import { hasReferenceData, projectFile, readCsv, referenceFile, scratch } from "../support/files.js";

const CONFIG = `records: records.csv
pedigree: pedigree.csv
traits:
  gain: {}
covariances: { residual: [[2]], genetic: [[1]] }
`;
const FILES = {
  "herdvar.yaml": CONFIG,
  "pedigree.csv": 'animal,sire,dam\n=1+1,0,0\n"b,2",0,0\n03,0,0\n',
  "records.csv": 'animal,herd,date,gain\n=1+1,A,2020-01-01,7\n"b,2",A,2020-01-02,13\n03,B,2020-01-03,\n',
  "weights.csv": `animal,herd,date,gain_weight\n'=1+1,A,2020-01-01,2\n"b,2",A,2020-01-02,0.5\n03,B,2020-01-03,\n`,
};

async function solve(changes = {}, ...options: string[]) {
  const path = scratch({ ...FILES, ...changes });
  const args = options.map((option) => (option.endsWith(".csv") ? path(option) : option));
  return {
    path,
    ...(await herdvar("solve", "--config", path("herdvar.yaml"), "--out", path("out"), ...args)),
  };
}
const column = (path, name) => readCsv(path).map((row) => (row[name] === "" ? "" : Number(row[name])));
const near = (values) => values.map((value) => (value === "" ? "" : expect.closeTo(value, 7)));

describe("herdvar solve", () => {
  test("writes solutions and residuals, and needs no herd or date", async () => {
    const { status, stdout, path } = await solve({ "records.csv": 'animal,gain\n=1+1,7\n"b,2",13\n03,\n' });
    expect(status).toBe(0);
    expect(stdout).toContain("Solved 4 equations for 3 animals and 3 records, without weights");
    expect(readdirSync(path("out")).filter((name) => !name.startsWith("."))).toEqual([
      "residuals.csv",
      "solutions.csv",
    ]);
    // Unrelated animals get h² = 1/3 of their deviation from the mean.
    expect(readFileSync(path("out/solutions.csv"), "utf8")).toBe(
      `effect,trait,level,solution\nmean,gain,,10\ndirect,gain,03,0\ndirect,gain,'=1+1,-1\ndirect,gain,"b,2",1\n`,
    );
    expect(readFileSync(path("out/residuals.csv"), "utf8")).toBe(
      `animal,gain,herd,date\n'=1+1,-2,all,\n"b,2",2,all,\n03,,all,\n`,
    );
  });

  test("divides the residual variance by the weight", async () => {
    const { path } = await solve({}, "--weights", "weights.csv");
    // The records' variances are 1 + 2/2 and 1 + 2/0.5, so the mean is (7/2 + 13/5) / (1/2 + 1/5) = 61/7.
    expect(column(path("out/solutions.csv"), "solution")).toEqual(near([61 / 7, 0, -6 / 7, 6 / 7]));
    expect(column(path("out/residuals.csv"), "gain")).toEqual(near([-6 / 7, 24 / 7, ""]));
  });

  test("adds the reliabilities of breeding values, under the weights", async () => {
    // Of two unrelated records with variances v and v', only the difference tells anything: r² = σ²a/(v + v').
    const plain = await solve({}, "--reliabilities");
    expect(plain.stdout).toContain("The reliabilities are exact.");
    expect(readFileSync(plain.path("out/solutions.csv"), "utf8")).toMatch(
      /^effect,trait,level,solution,reliability\n/,
    );
    expect(column(plain.path("out/solutions.csv"), "reliability")).toEqual(["", 0, 0.166667, 0.166667]);
    const weighted = await solve({}, "--reliabilities", "--weights", "weights.csv");
    expect(column(weighted.path("out/solutions.csv"), "reliability")).toEqual(["", 0, 0.142857, 0.142857]);
  });

  test("takes weights for records without an animal, even at the end", async () => {
    const withNameless = (text) => `${text.replace("\n03", "\n,B,2020-01-03,\n03")},B,2020-01-04,\n`;
    const { path, stderr } = await solve(
      {
        "records.csv": withNameless(FILES["records.csv"]),
        "weights.csv": withNameless(FILES["weights.csv"]),
      },
      "--weights",
      "weights.csv",
    );
    expect(stderr).not.toContain("error");
    expect(column(path("out/residuals.csv"), "gain")).toEqual(near([-6 / 7, 24 / 7, "", "", ""]));
  });

  test.each([
    ["a row short", /03,B.*\n/, "", "weights for 2 records, but"],
    ["another animal", "03", "3", 'line 4, column animal: The weights have "3" where line 4 of'],
    ["another herd", "03,B", "03,A", 'line 4, column herd: The weights have "A"'],
    ["another date", "01-02", "01-09", "line 3, column date: The weights have 2020-01-09"],
    ["another trait", "gain_", "milk_", 'no column "gain_weight"'],
    ["no weight for a record", ",0.5", ",", "line 3, column gain_weight: The weights have nothing"],
    ["a weight of 0", ",0.5", ",0", "The weights have 0"],
    ["a negative weight", ",0.5", ",-1", "The weights have -1"],
    ["an infinite weight", ",0.5", ",1e999", "line 3, column gain_weight"],
  ])("refuses weights with %s", async (_, from, to, message) => {
    const weights = FILES["weights.csv"].replace(from, to);
    const { status, stderr, path } = await solve({ "weights.csv": weights }, "--weights", "weights.csv");
    expect(stderr).toContain(message);
    expect([status, existsSync(path("out"))]).toEqual([2, false]);
  });

  test.each([
    ["without herd and date", 'animal,gain_weight\n=1+1,2\n"b,2",0.5\n03,1\n'],
    ["with empty rows from a spreadsheet", `${FILES["weights.csv"]},,,\n,,,\n`],
  ])("takes weights %s", async (_, weights) => {
    const { path } = await solve({ "weights.csv": weights }, "--weights", "weights.csv");
    expect(column(path("out/solutions.csv"), "solution")[0]).toBeCloseTo(61 / 7, 7);
  });

  test("reports the faults of the pedigree and of the records together", async () => {
    const { status, stderr } = await solve({
      "herdvar.yaml": CONFIG.replace("{}", "{ fixed: [sex] }"),
      "records.csv": "animal,sex,gain\na,F,1\nb,,2\n",
      "pedigree.csv": "animal,sire,dam\na,b,0\nb,a,0\n",
    });
    expect(status).toBe(2);
    expect(stderr).toMatch(/"a" is its own ancestor[^]*--bad-links unknown[^]*line 3, column sex/);
  });

  test("goes on past a loop when told to", async () => {
    const { status, stderr } = await solve(
      { "pedigree.csv": `${FILES["pedigree.csv"]}x,y,0\ny,x,0\n` },
      "--bad-links",
      "unknown",
    );
    expect(status).toBe(0);
    expect(stderr).toMatch(/warning: .*"x" is its own ancestor/);
  });

  test("asks for a pedigree", async () => {
    const { status, stderr } = await solve({ "herdvar.yaml": CONFIG.replace(/pedigree.*\n/, "") });
    expect([status, stderr]).toEqual([2, expect.stringContaining("needs a pedigree")]);
  });
});

describe("on the sample herds", () => {
  const config = ["--config", projectFile("pedigree-samples/beef/herdvar.yaml")];

  test("the weights of a run give its solutions again", async () => {
    const path = scratch();
    await herdvar("run", ...config, "--solve", "--no-report", "--out", path("run"));
    await herdvar("solve", ...config, "--weights", path("run/weights.csv"), "--out", path("again"));
    const [again, weighted, unweighted] = [
      ["again", "solution"],
      ["run", "solution"],
      ["run", "unweighted"],
    ].map(([folder, name]) => column(path(`${folder}/solutions.csv`), name));
    const distance = (values) => Math.max(...values.map((value, k) => Math.abs(value - weighted[k])));
    expect(distance(again)).toBeLessThan(1e-5);
    expect(distance(unweighted)).toBeGreaterThan(1);
  });

  test("equations that do not converge end with status 1 and no files", async () => {
    const path = scratch();
    const { status, stderr } = await herdvar(
      "solve",
      ...config,
      "--max-iterations",
      "3",
      "--out",
      path("out"),
    );
    expect(stderr).toContain("did not converge in 3 iterations");
    expect([status, existsSync(path("out"))]).toEqual([1, false]);
  });
});

test("without a model, the Matrix Market export is R alone", async () => {
  const path = scratch({
    "records.csv": "animal,herd,date,a,b\nx,A,2020-01-01,1,-1\ny,A,2020-01-02,,1\n",
    "herdvar.yaml": `records: records.csv\nresiduals: [a, b]\nscale: herd\ncovariances: { residual: [[2, 1], [1, 4]] }\n`,
  });
  await herdvar(
    "run",
    "--config",
    path("herdvar.yaml"),
    "--export",
    "matrix-market",
    "--no-report",
    "--out",
    path("out"),
  );
  const read = (name) => readFileSync(path(`out/mme/${name}`), "utf8");
  expect(readdirSync(path("out/mme"))).toEqual(["observations.csv", "r-inverse.mtx", "r.mtx"]);
  expect(read("observations.csv")).toBe("observation,record,animal,trait\n1,1,x,a\n2,1,x,b\n3,2,y,b\n");
  expect(read("r.mtx")).toBe(
    "%%MatrixMarket matrix coordinate real symmetric\n3 3 4\n1 1 2\n2 1 1\n2 2 4\n3 3 4\n",
  );
  expect(read("r-inverse.mtx")).toMatch(/\n3 3 0.25\n$/);
});

describe.skipIf(!hasReferenceData)("the Merino flock", () => {
  test("is told which IDs stand for several lambs, and which rows have none", async () => {
    const file = JSON.stringify(referenceFile("merino/merino.csv"));
    const { status, stderr } = await solve({
      "herdvar.yaml": `records: ${file}
pedigree: ${file}
pedigreeColumns: { animal: Id, sire: SId, dam: DId }
traits:
  Birwt: { fixed: [Sex, Yearbi] }
covariances: { residual: [[0.2]], genetic: [[0.1]] }
`,
    });
    expect(status).toBe(2);
    expect(stderr).toContain('line 1303: "56-" has 82 rows with different parents');
    expect(stderr).toMatch(/9 rows with neither an animal ID nor a value .* first on line 2\./);
  });
});
