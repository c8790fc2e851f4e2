import { describe, expect, it } from "vitest";
import { fitVolatility } from "../../src/volatility/fit-volatility.js";
import { herdvar } from "../support/cli.js";
import { readCsv, scratch } from "../support/files.js";
import { expectDigits, garchSeries } from "../volatility/support.js";

const y = garchSeries(300, 4, 0.4, 0);
y.set([-5, 4], 150);
const crash = y.map((_, t) => Number(t === 150));
const age = y.map((_, t) => t % 7);
const table = ["y,crash,age", ...[...y].map((value, t) => `${value},${crash[t]},${age[t]}`)];
const fit = (args: string, lines = table) =>
  herdvar("fit", scratch({ "s.csv": lines.join("\n") })("s.csv"), "--quiet", ...args.split(" "));

describe("a downloaded series", () => {
  const dated = (values: ArrayLike<number | string>, step = 1) => [
    "when,y",
    ...Array.from(
      values,
      (value, t) => `${new Date(Date.UTC(2020, 0, 1 + step * t)).toISOString()},${value}`,
    ),
  ];
  const json = async (args: string, lines: string[]) =>
    JSON.parse((await fit(`${args} --format json`, lines)).stdout);

  it("gets a warning if its dates fall or jump back, and none if they rise", async () => {
    expect((await fit("--column y", dated([...y], -1))).stderr).toMatch(
      /column when: the dates fall.*line 3.*backwards/,
    );
    expect((await fit("--column y", dated([...y]).with(9, "2019-05-05,0.1"))).stderr).toMatch(
      /go back 1 time.*line 10/,
    );
    expect((await fit("--column y", dated([...y]))).stderr).toBe("");
  });

  it("gets a warning if it holds levels, unless the mean allows for them", async () => {
    let level = 100;
    const prices = dated(y.map((shock) => (level += shock)));
    expect((await fit("--column y --mean constant", prices)).stderr).toContain("looks like levels");
    expect((await fit("--column y --mean constant --arma 1,0", prices)).stderr).not.toContain("levels");
  });

  it("loses missing values at either end, and keeps its regressors in step", async () => {
    const args = "--column y --regressors age";
    const padded = [table[0], "NA,0,3", "1,0,", ...table.slice(1), ",0,1"];
    expect(await json(args, padded)).toEqual(await json(args, table));
    const { stderr } = await herdvar(
      "fit",
      scratch({ "s.csv": padded.join("\n") })("s.csv"),
      ...args.split(" "),
    );
    expect(stderr).toContain("2 rows at the start and 1 row at the end");
  });
});

describe("one column", () => {
  it("prints the library's fit as JSON, at full precision", async () => {
    const { status, stdout } = await fit(
      "--column y --mean constant --arma 1,0 --dist t --se opg --format json",
    );
    const expected = fitVolatility(y, { mean: "constant", arma: [1, 0], dist: "t", se: "opg" });
    const printed = JSON.parse(stdout);
    expect(status).toBe(0);
    expect(Object.keys(printed.parameters)).toEqual(["mu", "ar1", "omega", "alpha1", "beta1", "nu"]);
    for (const key of ["n", "status", "loglik", "aic", "bic", "parameters", "standardErrors"]) {
      expect(JSON.stringify(printed[key])).toBe(JSON.stringify(expected[key]));
    }
    expect(printed).not.toHaveProperty("variances");
  });

  it("prints a table with the equation, the start-up rule and the kind of error", async () => {
    const { stdout } = await fit(
      "--column y --variance arch --select aic --starts 3 --profile alpha1 --se qmle",
    );
    for (const part of [
      /^ARCH\(1\), zero mean, normal errors\n/,
      /h\(t\) = omega \+ alpha1 u\(t-1\)\^2\n/,
      /Start-up: +pre-sample u\^2 and h are mean\(u\^2\)/,
      /Standard errors: +qmle/,
      /Ljung-Box of z\^2, 24 lags/,
      /95% profile interval.*\nalpha1 /,
      /0,1 chosen/,
      /times reached/,
    ]) {
      expect(stdout).toMatch(part);
    }
  });

  it("warns of two modes, and takes the cure that the warning gives", async () => {
    const model = "--column y --variance arch --regressors crash --format json";
    expect((await fit(model)).stderr).toMatch(/two modes[^]*--variance-regressors "lag\(crash\)"/);
    const { stdout, stderr } = await fit(`${model} --variance-regressors lag(crash)`);
    const { parameters } = JSON.parse(stdout);
    expect(stderr).toBe("");
    expectDigits([parameters.crash, parameters.omega + parameters["lag(crash)"]], [-5, 16], 6);
  });

  it("keeps apart a column that serves in both equations", async () => {
    const { stdout } = await fit(
      "--column y --order 0,0 --regressors age --variance-regressors age --format json",
    );
    expect(Object.keys(JSON.parse(stdout).parameters)).toEqual(["age", "omega", "variance:age"]);
  });

  it("warns of an empty line in a file of one column", async () => {
    const { stderr } = await fit("--column y", ["y", ...y].map(String).with(9, ""));
    expect(stderr).toMatch(/empty lines, the first at line 10/);
  });

  it("prints the last point and fails when the likelihood has no maximum", async () => {
    const { status, stdout, stderr } = await fit(
      "--column y --order 0,0 --variance-regressors crash --format json",
      table.with(151, "0,1,0"),
    );
    expect([status, JSON.parse(stdout).status]).toEqual([1, "failed"]);
    expect(stderr).toMatch(/No maximum was found/);
  });

  it.each([
    ["--column y", table.with(5, "NA,0,1"), /s\.csv, line 6, column y: The value is missing/],
    ["--column y --regressors age", table.with(7, "1,0,"), /line 8, column age: The value is missing/],
    ["--column y", table.with(5, "-999,0,1"), /--missing=-999/],
    ["--column y", table.slice(0, 12), /column y: A series of 11 values is too short/],
    ["--column z", table, /no column "z"/],
    ["--column y --regressors age,age", table, /twice/],
    ["--column y --regressors age,3", table, /collinear/],
    ["--column y --order 3,1 --restrict nelson-cao", table, /at most 2 betas/],
    ["--column y --order 1", table, /--order cannot be "1"/],
    ["--column y --variance smooth", table, /--variance cannot be "smooth"/],
    ["--column y --starts many", table, /whole number/],
    ["--column y --trait ww", table, /--trait is for a herd's records/],
    ["--dist t", table, /Give --column/],
  ])("refuses %s (%#)", async (args, lines, reason) => {
    const { status, stdout, stderr } = await fit(args, lines);
    expect([status, stdout]).toEqual([2, ""]);
    expect(stderr).toMatch(reason);
  });
});

describe("one herd and trait", () => {
  // Rows out of date order, a trend, groups of five and a gross error: all that a run allows for.
  const rows = ["007", "B"].flatMap((herd, k) =>
    [...garchSeries(200, k + 1)].map(
      (e, t) => `${herd}-${t},${herd},${t + 1},${herd}${Math.floor(t / 5)},${t === 40 ? 90 : e + t / 100}`,
    ),
  );
  const records = ["animal,herd,date,cg,e", ...rows.reverse()];
  const common = "--residuals e --group cg --date-format days";

  it.each(["--preset paper", "--variance garch", "--variance egarch --dist t"])(
    "equals its row of fits.csv with %s",
    async (choice) => {
      const path = scratch({ "r.csv": records.join("\n") });
      await herdvar(
        "run",
        path("r.csv"),
        "--out",
        path("out"),
        "--no-report",
        ...`${common} ${choice}`.split(" "),
      );
      const row = readCsv(path("out/fits.csv")).find(({ herd }) => herd === "007");
      const printed = JSON.parse(
        (await fit(`${common} ${choice} --for-herd 007 --format json`, records)).stdout,
      );
      expect(printed.status).toBe(row.status);
      expect(printed.loglik).toBeCloseTo(Number(row.loglik), 6);
      for (const [name, value] of Object.entries(printed.parameters)) {
        expect(value).toBeCloseTo(Number(row[name]), 7);
        expect(printed.standardErrors[name] ?? 0).toBeCloseTo(Number(row[`${name}_se`]), 6);
      }
    },
  );

  it.each([
    ["--trait e", /more than one herd[^]*"B", "007"/],
    ["--for-herd 7", /no herd "7"[^]*"007"/],
    ["--for-herd B --trait f", /no trait "f"/],
    ["--for-herd B --regressors date", /needs --column/],
  ])("refuses %s", async (args, reason) => {
    const { status, stderr } = await fit(`${common} ${args}`, records);
    expect(status).toBe(2);
    expect(stderr).toMatch(reason);
  });

  it("refuses a herd whose residuals are all the same", async () => {
    const flat = records.map((line, i) => (i === 0 ? line : line.replace(/[^,]*$/, "0.1")));
    expect((await fit(`${common} --for-herd B`, flat)).stderr).toMatch(/rounding error|no variation/);
  });
});
