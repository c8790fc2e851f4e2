import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { herdvar } from "../support/cli.js";
import { readCsv, scratch } from "../support/files.js";

async function herds(size = "--herds 4 --records 2500") {
  const path = scratch();
  const design = `${size} --traits bw,fw --process drift --sex-variance 2 --gross-errors 0.01 --genetic-scale 1`;
  await herdvar("simulate", ...design.split(" "), "--out", path());
  const run = (out: string, ...options: string[]) =>
    herdvar("run", "--no-report", "--out", path(out), ...options);
  return { path, run, config: ["--config", path("herdvar.yaml")] };
}
const headerOf = (file: string) => readFileSync(file, "utf8").split("\n")[0];

it("says what auto chose, writes its tables, and repeats from run.json", async () => {
  // A genetic scale needs this many records to be beyond doubt.
  const { path, run, config } = await herds("--herds 4 --records 9000");
  const { status, stdout } = await run("first", ...config, "--preset", "auto", "--solve");
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /bw: Residual variance depends on sex, and is smoothed .* far out count for less .* genetic standard deviation/,
  );
  expect(stdout).not.toMatch(/worth it/);
  expect(headerOf(path("first/variance-effects.csv"))).toMatch(/^trait,effect,level,n,ratio,ratio_se/);
  expect(headerOf(path("first/adjusted.csv"))).toMatch(/^animal,bw,bw_weight,fw,fw_weight/);
  expect(readCsv(path("first/fits.csv")).map(({ omega }) => omega !== "")).toEqual(Array(8).fill(true));
  const weights = readCsv(path("first/weights.csv"));
  const outliers = readCsv(path("first/outliers.csv"));
  expect(outliers.length).toBeGreaterThan(3);
  for (const { line, trait, weight } of outliers) {
    expect(Number(weight)).toBeLessThan(0.1);
    expect(Number(weight) / Number(weights[Number(line) - 2][`${trait}_weight`])).toBeCloseTo(1, 7);
  }

  await run("again", "--config", path("first/run.json"));
  for (const name of ["weights.csv", "adjusted.csv", "variance-effects.csv", "fits.csv", "solutions.csv"])
    expect(
      readFileSync(path(`again/${name}`), "utf8") === readFileSync(path(`first/${name}`), "utf8"),
      name,
    ).toBe(true);

  // The stored choice is obeyed, not made afresh.
  const stored = JSON.parse(readFileSync(path("first/run.json"), "utf8"));
  stored.settings.traits[0].choice = { variance: "one-variance", varianceBy: [], tails: "normal" };
  writeFileSync(path("edited.json"), JSON.stringify(stored));
  await run("edited", "--config", path("edited.json"), "--tails", "normal");
  expect(new Set(readCsv(path("edited/weights.csv")).map((row) => row.bw_weight))).toEqual(
    new Set(["1", ""]),
  );
});

it("takes a cause for one trait, screens as it runs, and names --tails heavy under the default", async () => {
  const { path, run } = await herds();
  writeFileSync(
    path("own.yaml"),
    "records: records.csv\ntraits:\n  bw: { residual: e_bw, varianceBy: [sex] }\n  fw: { residual: e_fw }\n",
  );
  const { stderr } = await run("out", "--config", path("own.yaml"));
  expect(stderr).toContain("--tails heavy");
  expect(readCsv(path("out/variance-effects.csv")).map(({ trait, level }) => `${trait} ${level}`)).toEqual([
    "bw F",
    "bw M",
  ]);
  expect(headerOf(path("out/outliers.csv"))).toBe("line,animal,herd,trait,residual,sd");
  expect(existsSync(path("out/adjusted.csv"))).toBe(false);
  const screened = JSON.parse(
    (await herdvar("screen", "--config", path("own.yaml"), "--format", "json")).stdout,
  );
  const sorted = (rows) => rows.map(({ p }) => Number(Number(p).toPrecision(9))).sort();
  expect(sorted(screened)).toEqual(sorted(readCsv(path("out/fits.csv"))));

  const one = await herdvar(
    "fit",
    "--config",
    path("own.yaml"),
    "--for-herd",
    "A",
    "--trait",
    "bw",
    "--format",
    "json",
  );
  expect(JSON.parse(one.stdout).loglik).toBeCloseTo(Number(readCsv(path("out/fits.csv"))[0].loglik), 6);

  const unknown = await run("out", "--config", path("own.yaml"), "--variance-by", "sexx");
  expect([unknown.status, unknown.stderr]).toEqual([2, expect.stringMatching(/records.csv.*sexx.*sex/s)]);
});

it("gives the reliabilities that solve gives, with and without the weights", async () => {
  const path = scratch();
  await herdvar(
    "simulate",
    ..."--herds 3 --records 900 --traits ww --process drift".split(" "),
    "--out",
    path(),
  );
  const config = ["--config", path("herdvar.yaml"), "--reliabilities"];
  const { stdout } = await herdvar(
    "run",
    ...config,
    "--genetic-scale",
    "0.5",
    "--variance",
    "smooth",
    "--out",
    path("run"),
  );
  await herdvar("solve", ...config, "--out", path("without"));
  await herdvar("solve", ...config, "--weights", path("run/adjusted.csv"), "--out", path("with"));
  const column = (folder, name) =>
    readCsv(path(`${folder}/solutions.csv`))
      .map((row) => row[name])
      .filter(Boolean)
      .map(Number);
  expect(column("run", "reliability").length).toBeGreaterThan(1800);
  expect(column("run", "unweighted_reliability")).toEqual(column("without", "reliability"));
  expect(column("run", "reliability")).toEqual(
    column("with", "reliability").map((value) => expect.closeTo(value, 3)),
  );
  expect(column("run", "reliability")).not.toEqual(column("without", "reliability"));
  expect(stdout).toMatch(/changed most:.*reliability.*are exact/s);
});
