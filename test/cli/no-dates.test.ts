import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { herdvar } from "../support/cli.js";
import { readCsv, scratch } from "../support/files.js";
import { simulateVolatility } from "../../src/index.js";

// Variance moves strongly with the order of both the rows and the IDs, and herd B has twice the standard deviation.
const residuals = simulateVolatility({}, { omega: 0.1, alpha1: 0.25, beta1: 0.65 }, 600, 5).series.map(
  (e, row) => (row < 300 ? e : 2 * e),
);
const rows = Array.from(residuals, (e, row) => `a${row},${row < 300 ? "A" : "B"},${e}`);

async function run(lines: string[], ...args: string[]) {
  const path = scratch({ "records.csv": lines.join("\n") });
  const said = await herdvar(
    "run",
    path("records.csv"),
    "--residuals",
    "e",
    "--outlier-sd",
    "off",
    "--out",
    path("out"),
    ...args,
  );
  return { ...said, path, table: (name) => readCsv(path(`out/${name}.csv`)) };
}
const HEADER = "animal,herd,e";
const weightsOf = ({ table }) =>
  Object.fromEntries(table("weights").map((row) => [row.animal, Number(row.e_weight)]));

describe("records without dates", () => {
  test("get their herd's weight, with no test and no date anywhere", async () => {
    const result = await run([HEADER, ...rows]);
    expect(result.status).toBe(0);
    expect(result.stderr).toMatch(/name it with --date[^]*changes over time are left out/);
    expect(result.stderr).not.toContain("warning");
    expect(result.table("fits")).toMatchObject(
      ["A", "B"].map((herd) => ({
        herd,
        n: "300",
        days: "",
        p: "",
        flagged: "false",
        status: "no-dates",
        alpha1: "",
      })),
    );
    expect(new Set(result.table("weights").map(({ date }) => date))).toEqual(new Set([""]));

    const [a, b] = [residuals.subarray(0, 300), residuals.subarray(300)].map((own) => {
      const mean = own.reduce((sum, e) => sum + e) / 300;
      return own.reduce((sum, e) => sum + (e - mean) ** 2, 0) / 300;
    });
    const distinct = [...new Set<number>(Object.values(weightsOf(result)))];
    // Shrinkage towards the pooled variance moves a herd of 300 records by a few percent.
    expect(distinct.map((w, k) => (w * [a, b][k]) / ((a + b) / 2))).toEqual(
      [0, 1].map(() => expect.closeTo(1, 0.6)),
    );
    expect(distinct[0]).toBeGreaterThan(2 * distinct[1]);
    expect(readFileSync(result.path("out/report.html"), "utf8").replace(/<script[^]*/, "")).not.toMatch(
      /1970|NaN|Invalid Date/,
    );
  });

  test.each([[[]], [["--preset", "auto"]], [["--variance", "smooth"]], [["--variance", "egarch"]]])(
    "have weights that depend on neither the order of rows nor that of IDs, under %j",
    async (args) => {
      const scrambled = (row) => (row * 77) % 600;
      const renamed = rows.map((line, row) => line.replace(/^a\d+/, `a${scrambled(row)}`));
      const first = await run([HEADER, ...rows], "--no-report", ...args);
      const [before, after] = [first, await run([HEADER, ...renamed.toSorted()], "--no-report", ...args)].map(
        weightsOf,
      );
      rows.forEach((_, row) => expect(after[`a${scrambled(row)}`]).toBeCloseTo(before[`a${row}`], 6));
      expect(first.stderr.includes("follows time, and the records have no dates")).toBe(
        args[0] === "--variance",
      );
    },
  );

  test("are warned of when a column of dates has no usual name, unless --date none says so", async () => {
    const lines = [`${HEADER},weaned`, ...rows.map((line, row) => `${line},${2000 + (row % 20)}-03-15`)];
    expect((await run(lines, "--no-report")).stderr).toMatch(
      /warning: .*"weaned" are not used[^]*--date weaned/,
    );
    expect((await run(lines, "--no-report", "--date", "none")).stderr).not.toContain("warning");
  });

  test("may repeat within an animal", async () => {
    const { status, stderr } = await run(
      [HEADER, ...rows.map((line, row) => line.replace(/^a\d+/, `a${row >> 1}`))],
      "--no-report",
    );
    expect([status, stderr.includes("warning")]).toEqual([0, false]);
  });

  test("are fitted with one variance, and with no model of time", async () => {
    const path = scratch({ "records.csv": [HEADER, ...rows].join("\n") });
    const fit = (...args) =>
      herdvar("fit", path("records.csv"), "--residuals", "e", "--for-herd", "A", ...args);
    const { parameters, diagnostics } = JSON.parse((await fit("--format", "json")).stdout);
    expect(Object.keys(parameters)).toEqual(["omega"]);
    expect(diagnostics.ljungBoxSquares).toEqual([]);
    expect(await fit("--variance", "egarch")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("have no dates"),
    });
  });
});
