import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { herdvar } from "../support/cli.js";
import { projectFile, readCsv, scratch } from "../support/files.js";

const folder = mkdtempSync(join(tmpdir(), "herdvar-test-"));
const path = (name) => join(folder, name);
const explain = (results, ...args) => herdvar("explain", "--results", results, ...args);
async function explained(results, ...args) {
  const { status, stdout, stderr } = await explain(results, ...args, "--format", "json");
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

// Two monthly runs with given weights, of which the second has a slip in A-37. Then the inputs are deleted.
beforeAll(async () => {
  cpSync(projectFile("test/cli/earlier-releases"), path("in"), { recursive: true });
  const [header, ...lines] = readFileSync(path("in/records.csv"), "utf8").trimEnd().split("\n");
  const config = readFileSync(path("in/herdvar.yaml"), "utf8").replace(
    "group: cg",
    "group: cg\n    weight: w",
  );
  writeFileSync(path("in/herdvar.yaml"), config);
  const run = async (rows, out, ...args) => {
    const weighted = rows.map((line) => `${line},${line.includes("-08-") ? 2 : 1}`);
    writeFileSync(path("in/records.csv"), [`${header},w`, ...weighted, ""].join("\n"));
    const { status, stderr } = await herdvar(
      "run",
      "--config",
      path("in/herdvar.yaml"),
      "--solve",
      "--no-report",
      "--out",
      path(out),
      ...args,
    );
    expect(status, stderr).toBe(0);
  };
  await run(
    lines.filter((_, k) => k % 20 !== 7),
    "before",
    "--variance-by",
    "sex",
    "--tails",
    "heavy",
    "--genetic-scale",
    "0.5",
  );
  await run([lines[0].replace("425.21", "1425.21"), ...lines.slice(1)], "now", "--previous", path("before"));
  rmSync(path("in"), { recursive: true });
});
afterAll(() => rmSync(folder, { recursive: true }));

const PARTS = ["given", "herd", "causes", "tail"];

it("weight-parts.csv multiplies to weights.csv, and low-weights.csv starts with the slip", () => {
  const [parts, weights] = ["weight-parts", "weights"].map((name) => readCsv(path(`now/${name}.csv`)));
  expect(Object.keys(parts[0])).toEqual([
    "animal",
    "herd",
    "date",
    ...[...PARTS, "alert"].map((part) => `fw_${part}`),
  ]);
  parts.forEach((row, k) => {
    const product = [...PARTS, "alert"].reduce((sofar, part) => sofar * Number(row[`fw_${part}`]), 1);
    expect(Math.abs(product / Number(weights[k].fw_weight) - 1)).toBeLessThan(3e-8);
  });
  for (const part of PARTS) expect(new Set(parts.map((row) => row[`fw_${part}`])).size).toBeGreaterThan(1);
  expect(readCsv(path("now/low-weights.csv"))[0]).toMatchObject({
    line: "2",
    animal: "A-37",
    date: "2017-08-20",
  });
});

it("explains a record as the tables have it, after the inputs have gone", async () => {
  const { summary, records, family } = await explained(path("now"), "--animal", "A-37");
  expect(summary).toMatch(
    /^A-37 has a record of fw \(2017-08-20\) that gets under 1% .* far above what was expected; since/,
  );
  const [[parts], [low], [earlier]] = ["now/weight-parts", "now/low-weights", "before/weights"].map((name) =>
    readCsv(path(`${name}.csv`)),
  );
  const ratio = (a, b) => expect(a / Number(b)).toBeCloseTo(1, 7);
  for (const part of PARTS) ratio(records[0].parts[part], parts[`fw_${part}`]);
  ratio(records[0].share, low.share);
  ratio(records[0].previousWeight, earlier.fw_weight);
  expect(records).toMatchObject([{ phenotype: 1425.21, outlier: true, line: 2 }]);
  // The slip has dragged its contemporaries' residuals down, though not their deviations from each other.
  expect(records[0].contemporaries.residual).toBeLessThan(-20);
  expect(family.dam).toBe("A-12");
  expect((await explain(path("now"), "--animal", "A-37")).stdout).toMatch(/tail part.*\n.*1425\.21.*outlier/);
});

it("gives a dam without records the values and ranks of solutions.csv, in parts that add up", async () => {
  const { records, breedingValues, progenyRecordsToCheck, summary } = await explained(
    path("now"),
    "--animal",
    "A-12",
  );
  expect(records).toEqual([]);
  expect(summary).toContain("mostly through its progeny");
  expect(progenyRecordsToCheck[0].animal).toBe("A-37");
  const inTable = (out, column) => {
    const rows = readCsv(path(`${out}/solutions.csv`)).filter(({ effect }) => effect === "direct");
    const value = Number(rows.find(({ level }) => level === "A-12")![column]);
    return {
      value: expect.closeTo(value, 8),
      rank: 1 + rows.filter((row) => Number(row[column]) > value + 1e-8).length,
    };
  };
  expect(breedingValues).toMatchObject([
    {
      ...inTable("now", "solution"),
      unweighted: { ...inTable("now", "unweighted"), own: 0 },
      previous: { ...inTable("before", "solution"), own: 0 },
    },
  ]);
  const { movers } = await explained(path("now"), "--herd", "B");
  expect(movers).toHaveLength(5);
  for (const { unweighted, previous } of [...breedingValues, ...movers])
    for (const { own, parents, progeny, change } of [unweighted, previous])
      expect(own + parents + progeny).toBeCloseTo(change, 4);
});

it("writes a herd's page, which has its records to check and no other herd's animals", async () => {
  const { page, recordsToCheck } = await explained(path("now"), "--herd", "A");
  const low = readCsv(path("now/low-weights.csv")).filter(({ herd }) => herd === "A");
  expect(recordsToCheck.map(({ animal }) => animal)).toEqual(low.map(({ animal }) => animal));
  const text = readFileSync(page, "utf8");
  expect(text).toMatch(/<svg.*A-37/s);
  expect(text).not.toMatch(/\b(B|C|AI)-\d|<script|https?:/);
});

it("offers the nearest IDs, and says what to do without results", async () => {
  const refusal = async (...args: [string, ...string[]]) => {
    const { status, stderr } = await explain(...args);
    expect(status).toBe(2);
    return stderr;
  };
  expect(await refusal(path("now"), "--animal", "a037")).toContain('The nearest are "A-37", ');
  expect(await refusal(path("now"), "--herd", "b")).toContain('The nearest are "B", ');
  expect(await refusal(path("now"))).toContain("Give --animal ID or --herd ID");
  expect(await refusal(folder, "--herd", "A")).toContain("no results of herdvar run");
  expect(await refusal(projectFile("test/cli/earlier-releases/second"), "--herd", "A")).toContain(
    "earlier releases",
  );
  const cut = scratch({
    "run.json": "{}",
    "explain.bin": readFileSync(path("now/explain.bin")).subarray(0, -1),
  });
  expect(await refusal(cut(), "--herd", "A")).toContain("damaged");
});

it("needs no pedigree, solutions or dates, keeps awkward names as text, and a new run removes the pages", async () => {
  const herds = ["../<b>", "../<B>"];
  const rows = Array.from({ length: 80 }, (_, k) => `<i>${k},${herds[k % 2]},${k === 0 ? 99 : Math.sin(k)}`);
  const own = scratch({ "records.csv": ["animal,herd,e", ...rows].join("\n") });
  const run = () =>
    herdvar(
      "run",
      own("records.csv"),
      "--residuals",
      "e",
      "--tails",
      "heavy",
      "--no-report",
      "--out",
      own("out"),
    );
  expect((await run()).status).toBe(0);
  expect(await explained(own("out"), "--animal", "<i>3")).toMatchObject({
    records: [{ herd: herds[1], date: "" }],
    breedingValues: [],
  });
  const pages: string[] = [];
  for (const herd of herds) pages.push((await explained(own("out"), "--herd", herd)).page);
  expect(pages).toEqual([own("out/herd-____b_.1.html"), own("out/herd-____B_.2.html")]);
  expect(readFileSync(pages[0], "utf8")).toContain("&#60;i&#62;0");
  expect(readFileSync(pages[0], "utf8")).not.toMatch(/<[bi]>/);
  await run();
  expect(existsSync(pages[0])).toBe(false);
});

it("gives a herd's variance without its gross errors", async () => {
  // Residuals of ±2 in herd A, and of ±1 in herd B.
  const rows = Array.from({ length: 80 }, (_, k) => `${k},${"AB"[k % 2]},${[2, 1, -2, -1][k % 4]}`);
  const own = scratch({ "records.csv": ["animal,herd,e", ...rows, "slip,A,500"].join("\n") });
  await herdvar("run", own("records.csv"), "--residuals", "e", "--no-report", "--out", own("out"));
  expect((await explained(own("out"), "--herd", "A")).traits).toMatchObject([
    { records: 41, variance: 4, populationVariance: 2.5 },
  ]);
});

it("lists a slip before its half-sibs, and a record five deviations out, but none that only follows a large one", async () => {
  const own = scratch();
  await herdvar(
    "simulate",
    "--herds",
    "1",
    "--records",
    "600",
    "--traits",
    "bw",
    "--process",
    "constant",
    "--out",
    own(),
  );
  const rows = readCsv(own("records.csv"));
  // The residual SD is about 3. The later record is the smaller error.
  [rows[200].bw, rows[500].bw] = [String(10 * Number(rows[200].bw)), String(Number(rows[500].bw) + 28)];
  writeFileSync(own("records.csv"), [Object.keys(rows[0]), ...rows.map(Object.values)].join("\n"));
  await herdvar("run", "--config", own("herdvar.yaml"), "--no-report", "--out", own("out"));
  const { recordsToCheck } = await explained(own("out"), "--herd", "A");
  const slips = recordsToCheck.filter(({ likelySlip }) => likelySlip);
  expect(slips.map(({ animal }) => animal)).toEqual([rows[500].animal, rows[200].animal]);
  expect(recordsToCheck.slice(0, 2)).toEqual(slips);
});

it("does not compare a herd of one record, and keeps the letters of a herd's name in that of its page", async () => {
  const rows = Array.from({ length: 80 }, (_, k) => `${k + 1},Añón,${Math.sin(k)}`);
  const own = scratch({ "records.csv": ["animal,herd,e", ...rows, "last,lone,0.3"].join("\n") });
  await herdvar("run", own("records.csv"), "--residuals", "e", "--no-report", "--out", own("out"));
  expect((await explained(own("out"), "--herd", "lone")).summary).toContain("too few to compare");
  expect((await explained(own("out"), "--herd", "Añón")).page).toBe(own("out/herd-Añón.html"));
});
