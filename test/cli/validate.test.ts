import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { seededRandom } from "../../src/base/statistics/random.js";
import { csvRow } from "../../src/files/output/csv.js";
import { meanOf } from "../../study/tables.js";
import { herdvar } from "../support/cli.js";
import { readCsv, scratch } from "../support/files.js";

type Rows = Record<string, string>[];
const CUT = "2019-06-30";
const mean = (values: number[]) => meanOf(values).value;
const asCsv = (rows: Rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].map(csvRow).join("");

let records: Rows, pedigree: Rows, config: string;
const home = mkdtempSync(join(tmpdir(), "herdvar-test-"));
beforeAll(async () => {
  await herdvar(
    ..."simulate --herds 3 --records 450 --years 6 --traits bw --process drift --seed 4 --out".split(" "),
    home,
  );
  [records, pedigree] = ["records.csv", "pedigree.csv"].map((name) => readCsv(join(home, name)));
  config = readFileSync(join(home, "herdvar.yaml"), "utf8");
});
afterAll(() => rmSync(home, { recursive: true }));

/** Runs a command on the simulated herds, or on files changed from theirs. */
async function runOn(changed: { records?: Rows; pedigree?: Rows; config?: string }, ...args: string[]) {
  const path = scratch({
    "records.csv": asCsv(changed.records ?? records),
    "pedigree.csv": asCsv(changed.pedigree ?? pedigree),
    "herdvar.yaml": changed.config ?? config,
  });
  const result = await herdvar(...args, "--config", path("herdvar.yaml"), "--out", path("out"));
  const text = (name: string) => readFileSync(path(`out/${name}`), "utf8");
  return { ...result, path, text, table: (name: string) => readCsv(path(`out/${name}`)) };
}

async function breedingValues(rows: Rows, ...args: string[]) {
  const { table } = await runOn({ records: rows }, ...args);
  const direct = table("solutions.csv").filter(({ effect }) => effect === "direct");
  return Object.fromEntries(direct.map(({ level, solution }) => [level, Number(solution)]));
}

describe("herdvar validate", () => {
  it("gives the bias and dispersion of evaluations of the earlier records and of all", async () => {
    const { table, text, stdout } = await runOn({}, "validate", "--cut", CUT, "--tails", "heavy");
    expect(text("validation.csv")).toMatch(/^trait,method,n,correlation,gain,gain_se,bias,dispersion,/);
    const rows = Object.fromEntries(table("validation.csv").map((row) => [row.method, row]));
    expect(Object.keys(rows)).toEqual(["unweighted", "herd-year", "garch", "smooth", "auto", "configured"]);
    expect(stdout).toMatch(/^bw\n {2}(Better|Worse|No clear difference): .*the configured method.*\.$/m);

    const later = records.filter(({ birth_date }) => birth_date > CUT);
    const earlier = records.filter((row) => !later.includes(row));
    for (const [method, ...args] of [
      ["unweighted", "solve"],
      ["auto", "run", "--solve", "--no-report", "--preset", "auto"],
    ]) {
      const [p, w] = [await breedingValues(earlier, ...args), await breedingValues(records, ...args)].map(
        (values) => later.map(({ animal }) => values[animal]),
      );
      const slope = mean(p.map((x, i) => (x - mean(p)) * w[i])) / mean(p.map((x) => (x - mean(p)) ** 2));
      const { n, bias, dispersion, gain, correlation } = rows[method];
      expect(Number(n)).toBe(later.length);
      expect(Number(bias)).toBeCloseTo(mean(p) - mean(w), 4);
      expect(Number(dispersion)).toBeCloseTo(slope, 4);
      expect(Number(gain)).toBeCloseTo(
        100 * (Number(correlation) / Number(rows.unweighted.correlation) - 1),
        5,
      );
    }
  });

  it("holds down a herd that guesses as run does, unless --doubtful-records keeps it", async () => {
    const guessed = records.map((row, i) => (row.herd === "B" ? { ...row, bw: `35.${i % 3}` } : row));
    const later = guessed.filter((row) => row["birth_date"] > CUT);
    const earlier = guessed.filter((row) => !later.includes(row));
    const biases: number[] = [];
    for (const doubtful of ["limit", "keep"]) {
      const option = ["--doubtful-records", doubtful];
      const { table } = await runOn({ records: guessed }, "validate", "--cut", CUT, ...option);
      const { bias } = table("validation.csv").find(({ method }) => method === "garch")!;
      const solve = (rows: Rows) => breedingValues(rows, "run", "--solve", "--no-report", ...option);
      const [p, w] = [await solve(earlier), await solve(guessed)];
      expect(Number(bias)).toBeCloseTo(mean(later.map((row) => p[row["animal"]] - w[row["animal"]])), 4);
      biases.push(Number(bias));
    }
    expect(biases[0]).not.toBeCloseTo(biases[1], 3);
  });

  it("gives each class's share of the top animals and its Mendelian sampling", async () => {
    const fairness = (await runOn({}, "validate"))
      .table("fairness.csv")
      .filter(({ method }) => method === "unweighted");
    const u = await breedingValues(records, "solve");
    const top = [...records].sort((a, b) => u[b.animal] - u[a.animal]).slice(0, 45);
    const meanSquare = (herd) =>
      mean(records.filter((row) => row.herd === herd).map(({ e_bw }) => Number(e_bw) ** 2));
    const [noisiest] = ["A", "B", "C"].sort((a, b) => meanSquare(b) - meanSquare(a));

    for (const [label, isIn] of [
      ["high", ({ herd }) => herd === noisiest],
      ["2017", ({ birth_date }) => birth_date.startsWith("2017")],
    ] as const) {
      const row = fairness.find((one) => one.class === label)!;
      expect(Number(row.animals)).toBe(records.filter(isIn).length);
      expect(Number(row.top_share)).toBeCloseTo(top.filter(isIn).length / 45, 8);
      const members = new Set(records.filter(isIn).map(({ animal }) => animal));
      const sampling = pedigree
        .filter(({ animal, sire, dam }) => members.has(animal) && sire !== "0" && dam !== "0")
        .map(({ animal, sire, dam }) => u[animal] - (u[sire] + u[dam]) / 2);
      // Half the genetic variance of 4, since hardly any parent is inbred.
      const sd = (meanOf(sampling).standardError * Math.sqrt(sampling.length)) / Math.sqrt(2);
      expect(Number(row.mendelian_sd)).toBeCloseTo(sd, 2);
    }
  });

  it("takes the lowest animals for the best where lower is better", async () => {
    const negated = records.map((row) => ({ ...row, bw: String(-Number(row.bw)) }));
    const lower = config.replace("group: cg", "group: cg\n    better: lower");
    const [plain, mirrored] = [
      await runOn({}, "validate"),
      await runOn({ records: negated, config: lower }, "validate"),
    ];
    for (const [file, column] of [
      ["fairness.csv", "top_share"],
      ["validation.csv", "best_fifth"],
      ["validation.csv", "best_fifth_gain_se"],
    ])
      expect(mirrored.table(file).map((row) => Number(row[column]))).toEqual(
        plain.table(file).map((row) => expect.closeTo(Number(row[column]), 4)),
      );
    expect(plain.stdout).toMatch(/best-predicted fifth are [\d.]+ above their contemporaries/);
    expect(mirrored.stdout).toMatch(/best-predicted fifth are [\d.]+ below their contemporaries/);
  });

  it("says which method the verdicts are about, if run uses another", async () => {
    const { path } = await runOn({}, "run", "--variance", "smooth", "--no-report");
    const said = async (out: string, ...args: string[]) =>
      (await herdvar("validate", "--config", path("herdvar.yaml"), "--out", path(out), ...args)).stdout;
    expect(await said("other")).toContain("about auto, but with these settings herdvar run uses garch");
    expect(await said("out")).toContain("about auto, but the run in this folder used smooth");
    expect(await said("out", "--variance", "smooth")).not.toContain("The verdicts are about");
  });

  it("gives no verdict where the groups are families of full sibs, and says why", async () => {
    const sibs = records.map((row, i) => ({ ...row, cg: `${row.herd}-${Math.floor(i / 9)}` }));
    const families = sibs.map(({ animal, cg }) => ({ animal, sire: `s${cg.at(-1)}`, dam: `d${cg}` }));
    const { status, stdout, text } = await runOn(
      { records: sibs, pedigree: families, config: config.replace(/pedigreeColumns:.*\n( .*\n)*/, "") },
      ..."validate --split random".split(" "),
    );
    expect(stdout).toMatch(/No verdict: each contemporary group is a family of full sibs.*random effect/);
    expect(stdout + text("validation.html")).not.toMatch(/NaN|undefined/);
    expect(status).toBe(0);
  });

  it("validates repeated records without a pedigree", async () => {
    const random = seededRandom(3);
    const visits = Array.from({ length: 40 }, () => [
      random.normal(),
      Math.exp(0.6 * random.normal()),
    ]).flatMap(([own, sd], animal) =>
      Array.from({ length: 10 }, (_, day) => ({
        animal: `a${animal}`,
        day: String(day),
        y: (own + sd * random.normal()).toFixed(3),
      })),
    );
    const alone =
      "records: records.csv\ncolumns: {date: day}\ntraits: {y: {group: day}}\ncovariances: estimate\n";
    const { status, table } = await runOn(
      { records: visits, config: alone },
      "validate",
      "--split",
      "random",
    );
    expect(status).toBe(0);
    // Eight records at a repeatability of about a third predict a ninth with a correlation of about a half.
    expect(Number(table("validation.csv")[0].correlation)).toBeGreaterThan(0.4);
  });

  it("does not depend on the order of rows, and takes its options from the configuration too", async () => {
    const plain = await runOn({}, "validate", "--split", "random", "--seed", "7");
    const reversed = await runOn(
      { records: [...records].reverse(), config: `${config}split: random\nseed: 7\n` },
      "validate",
    );
    expect(plain.table("validation.csv")[0].n).toBe("450");
    expect(reversed.stdout.replace(/Wrote.*/, "")).toBe(plain.stdout.replace(/Wrote.*/, ""));
  });

  it("ignores the residuals and choices of an earlier run, and shares its folder", async () => {
    const given = config.replace("group: cg", "group: cg\n    residual: e_bw");
    const { path, text } = await runOn({ config: given }, "run", "--preset", "auto", "--no-report");
    const weights = text("weights.csv");
    const { stderr } = await herdvar("validate", "--config", path("out/run.json"), "--out", path("out"));
    expect(stderr).toMatch(/makes them again[^]*solves for its own/);
    expect(text("validation.csv")).toBe((await runOn({}, "validate")).text("validation.csv"));
    expect(text("weights.csv")).toBe(weights);
  });

  it("writes a page that needs nothing else, and keeps names as text", async () => {
    const named = config.replace("  bw:", '  "<script>x":\n    phenotype: bw');
    const page = (await runOn({ config: named }, "validate")).text("validation.html");
    expect(page).toContain("&#60;script&#62;x");
    expect(page.match(/<figure/g)).toHaveLength(6);
    expect(page).not.toMatch(/<script|https?:|NaN|undefined/);
  });

  it.each([
    [
      "no pedigree",
      () => ({ config: config.replace("pedigree: pedigree.csv", "") }),
      [],
      /needs a pedigree, and none is given[^]*pedigree: pedigree.csv/,
    ],
    [
      "no model at all",
      () => ({ config: config.replace(/pedigree: pedigree.csv|covariances:[^]*/g, "") }),
      [],
      /no pedigree is given[^]*--solver-command/,
    ],
    ["an unknown code", () => ({}), ["--fail-on", "verdict-wrose"], /Did you mean verdict-worse/],
    ["no covariances", () => ({ config: config.replace(/covariances:[^]*/, "") }), [], /covariances/],
    ["an early cut", () => ({}), ["--cut", "1999"], /no records before it[^]*they run from 20\d\d-/],
    ["a late cut", () => ({}), ["--cut", "2030-01-01"], /no records after it[^]*leave out --cut/],
    ["a cut that is no date", () => ({}), ["--cut", "3/4/2019"], /Write it as YYYY-MM-DD/],
    ["another split", () => ({}), ["--split", "back"], /forward, random/],
    [
      "one date",
      () => ({ records: records.map((row) => ({ ...row, birth_date: CUT })) }),
      [],
      /only one date[^]*--split random/,
    ],
    [
      "groups of one",
      () => ({ records: records.map((row) => ({ ...row, cg: row.birth_date > CUT ? row.animal : row.cg })) }),
      ["--cut", CUT],
      /No two held-out records share/,
    ],
    [
      "no relatives",
      () => ({
        pedigree: pedigree.map((row) => ({ ...row, sire: `s${row.animal}`, dam: `d${row.animal}` })),
      }),
      [],
      /No held-out animal has another record or a recorded relative[^]*Check that the pedigree/,
    ],
  ])("says what to change, given %s", async (_, changed, args, message) => {
    const { status, stderr } = await runOn(changed(), "validate", ...args);
    expect(stderr).toMatch(message);
    expect(status).toBe(2);
  });

  it("says so when a trait has no record after the cut", async () => {
    const twice = records.map((row) => ({ ...row, early: row.birth_date > CUT ? "" : row.e_bw }));
    const both = `${config.replace(/traits:[^]*/, "")}traits: {bw: {group: cg}, early: {group: cg}}
covariances: {residual: [[12, 0], [0, 12]], genetic: [[4, 0], [0, 4]]}\n`;
    const { stdout } = await runOn({ records: twice, config: both }, "validate", "--cut", CUT);
    expect(stdout).toMatch(/^early\n {2}No verdict: no record of this trait lies after the cut.*--cut/m);
  });

  it("calls a trait of two values a threshold trait, and then ends with status 3 under --strict", async () => {
    const binary = records.map((row) => ({ ...row, bw: Number(row.e_bw) > 2 ? "2" : "1" }));
    const { status, stderr, table } = await runOn({ records: binary }, "validate", "--strict");
    expect(stderr).toMatch(/warning: "bw" takes only 2 values.*threshold trait, which herdvar is not for/);
    expect([status, table("validation.csv").length]).toEqual([3, 5]);
  });

  it("ends with status 3 under --fail-on only for a warning that it names, such as a verdict of worse", async () => {
    // The quiet records get the weight, but they measure another thing than the records that are held out.
    const random = seededRandom(8);
    const visits = Array.from({ length: 60 }, () => [random.normal(), random.normal()]).flatMap(
      ([own, other], animal) =>
        Array.from({ length: 10 }, (_, day) => ({
          animal: `a${animal}`,
          day: String(day),
          kind: day < 4 ? "quiet" : "noisy",
          y: (day < 4 ? other + 0.2 * random.normal() : 2 * (own + random.normal())).toFixed(3),
        })),
    );
    const alone = `records: records.csv\ncolumns: {date: day}\ntraits: {y: {group: day}}\nvarianceBy: [kind]
covariances: {residual: [[3]], genetic: [[1]]}\n`;
    const under = (codes: string) =>
      runOn({ records: visits, config: alone }, "validate", "--fail-on", codes);
    const { status, stderr, table } = await under("new-alerts,verdict-worse");
    expect(stderr).toMatch(/The verdict for "y" is worse[^]*status 3 because of verdict-worse/);
    expect([status, table("validation.csv").at(-1)!.verdict]).toEqual([3, "worse"]);
    expect((await under("new-alerts")).status).toBe(0);
  });

  it("holds records without dates out at random, and invents no years", async () => {
    const undated = (rows: Rows) =>
      rows.map((row) => Object.fromEntries(Object.entries(row).filter(([name]) => name !== "birth_date")));
    const files = {
      records: undated(records),
      pedigree: undated(pedigree),
      config: config.replace(/.*birth_date.*\n/g, ""),
    };
    const { stderr, table } = await runOn(files, "validate");
    expect(stderr).toContain("no dates, so they are held out at random");
    expect(table("validation.csv")[1]).toMatchObject({ method: "herd-year", n: "450" });
    expect(Number(table("validation.csv")[1].gain)).not.toBe(0);
    expect(new Set(table("fairness.csv").map(({ by }) => by))).toEqual(new Set(["herd-variance"]));
  });

  it("takes no weights to mean the given weights alone", async () => {
    const weighted = records.map((row, i) => ({ ...row, n: String(1 + 15 * (i % 2)) }));
    const given = config.replace("group: cg", "group: cg\n    weight: n");
    const [{ bias }] = (await runOn({ records: weighted, config: given }, "validate", "--cut", CUT)).table(
      "validation.csv",
    );
    const later = weighted.filter((row) => row["birth_date"] > CUT);
    const meanOfLater = async (rows: Rows) => {
      const solutions = (await runOn({ records: rows, config: given }, "solve")).table("solutions.csv");
      const direct = solutions.filter(
        ({ effect, level }) => effect === "direct" && later.some((row) => row["animal"] === level),
      );
      return mean(direct.map(({ solution }) => Number(solution)));
    };
    const earlier = weighted.filter((row) => !later.includes(row));
    expect(Number(bias)).toBeCloseTo((await meanOfLater(earlier)) - (await meanOfLater(weighted)), 4);
  });

  it("warns when most held-out animals have no recorded relative", async () => {
    const late = new Set(
      records.filter(({ birth_date }, k) => birth_date > CUT && k % 4 > 0).map(({ animal }) => animal),
    );
    const orphans = pedigree.map((row) => (late.has(row.animal) ? { ...row, sire: "0", dam: "0" } : row));
    const { status, stderr } = await runOn({ pedigree: orphans }, "validate", "--cut", CUT);
    expect(stderr).toMatch(/warning: \d+ of the \d+ held-out records are of animals without/);
    expect(status).toBe(0);
  });
});
