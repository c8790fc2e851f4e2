import { appendFileSync, rmSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { herdvar } from "../support/cli.js";
import { readCsv } from "../support/files.js";
import { visibleContentsOf } from "../support/folders.js";
import { herds, lines } from "./previous-support.js";

const tablesOf = (folder) =>
  Object.entries(visibleContentsOf(folder)).filter(([name]) => name !== "run.json");

describe("--previous", () => {
  it("keeps the method and estimates, takes new herds and rows in any order, and counts what changed", async () => {
    const { path, run, keep, stored } = herds();
    keep(lines.filter((line, k) => !line.startsWith("C-") && k % 50 !== 7));
    await run("a", "--preset", "auto", "--variance-covariates", "age");
    keep([lines[0].replace("425.21", "426"), ...lines.slice(2)].reverse());
    const { stdout } = await run("b", "--previous", path("a"));
    expect(stdout).toContain("New herds: C\n");

    const [then, now] = ["a", "b"].map((out) => stored(out).traits[0]);
    expect(now.method).toMatchObject({ ...then.method, description: expect.any(String) });
    // The factor for reliabilities belongs to the records in hand.
    const { smoothing, ...others } = { ...then.estimates, reliabilityFactor: expect.any(Number) };
    expect(now.estimates).toMatchObject({ ...others, smoothing: { kernel: smoothing.kernel } });

    const [before, after] = ["a", "b"].map((out) => readCsv(path(`${out}/weights.csv`)));
    const earlier = new Map(before.map((row) => [row.animal, Number(row.fw_weight)]));
    const mean = (rows) => rows.reduce((sum, row) => sum + Number(row.fw_weight), 0) / rows.length;
    const changes = readCsv(path("b/changes.csv"));
    expect(changes.map(({ herd }) => herd)).toEqual(["A", "B", "C"]);
    for (const { herd, ...row } of changes.slice(0, 2)) {
      const [was, own] = [before, after].map((all) => all.filter((one) => one.herd === herd));
      const old = own.filter(({ animal }) => earlier.has(animal));
      const moved = old.filter((one) => Math.abs(Number(one.fw_weight) / earlier.get(one.animal)! - 1) > 0.1);
      const expected = [
        own.length,
        own.length - old.length,
        mean(own),
        mean(was),
        moved.length / old.length,
        was.length - old.length,
      ];
      expect(Object.values(row).slice(1).map(Number)).toEqual(
        expected.map((value) => expect.closeTo(value, 6)),
      );
    }
    expect(changes[2]).toMatchObject({
      new_records: changes[2].records,
      previous_mean_weight: "",
      moved_share: "",
    });
    expect(stored("b").previous.traits[0]).toMatchObject({ droppedRecords: 1, correctedRecords: 1 });
  });

  it("repeats to the same bytes, also after it has replaced the folder that it carried on from", async () => {
    const { path, run, keep } = herds();
    keep(lines.slice(0, -20));
    await run("a", "--preset", "auto", "--variance-by", "cg", "--solve");
    keep(lines);
    await run("b", "--previous", path("a"), "--solve");
    const repeat = (from) => herdvar("run", "--config", path(`${from}/run.json`), "--out", path("again"));
    await repeat("b");
    expect(tablesOf(path("again"))).toEqual(tablesOf(path("b")));

    await run("a", "--previous", path("a"), "--solve");
    expect(tablesOf(path("a"))).toEqual(tablesOf(path("b")));
    expect((await repeat("a")).stderr).toContain("no longer holds the results");
    const withoutHistory = tablesOf(path("a")).filter(
      ([name]) => !["changes.csv", "explain.bin"].includes(name),
    );
    expect(tablesOf(path("again")).filter(([name]) => name !== "explain.bin")).toEqual(withoutHistory);
  });

  it("keeps the effects, tails and genetic scale that the second release wrote", async () => {
    const { path, run, stored } = herds();
    await run("b", "--previous", path("second"));
    const [then, now] = ["second", "b"].map((out) => stored(out).traits[0]);
    expect(now.tails).toEqual(then.tails);
    expect(now.geneticScale.exponent).toBe(then.geneticScale.exponent);
    expect(now.method).toMatchObject({ variance: "per-herd", varianceBy: ["sex"], rounds: 3 });
    const ratios = (out) => readCsv(path(`${out}/variance-effects.csv`)).map(({ ratio }) => Number(ratio));
    expect(ratios("b")).toEqual(ratios("second").map((ratio) => expect.closeTo(ratio, 4)));
  });

  it("keeps the estimates and the history of the third release, and explains its results", async () => {
    const { path, run, keep, stored } = herds();
    keep([lines[0].replace("425.21", "426"), ...lines.slice(1)]);
    await run("b", "--previous", path("third"), "--solve");
    const [then, now] = ["third", "b"].map((out) => stored(out).traits[0].estimates);
    expect(now).toMatchObject(then);
    expect(stored("b").previous.traits[0]).toMatchObject({ newRecords: 0, correctedRecords: 1, refit: [] });

    const { stdout } = await herdvar(
      "explain",
      "--results",
      path("third"),
      "--animal",
      "A-37",
      "--format",
      "json",
    );
    const [{ weight }] = JSON.parse(stdout).records;
    expect(weight).toBeCloseTo(Number(readCsv(path("third/weights.csv"))[0].fw_weight), 7);
  });

  it("keeps the settings of the first release, whose weights come again", async () => {
    const { path, run, stored } = herds();
    await run("b", "--previous", path("first"));
    expect(stored("b").settings.level).toBe(0.2);
    expect(stored("b").previous.traits[0]).toMatchObject({ records: 500, newRecords: 0, movedShare: 0 });
  });

  it("keeps covariances, whether they are given anew, to be estimated, or taken from the residuals", async () => {
    const { path, run, edit, keep, stored } = herds();
    edit("herdvar.yaml", "[[900]]", "[[800]]");
    const { stderr } = await run("b", "--previous", path("first"), "--tails", "heavy");
    expect(stderr).toContain("new values of covariances.residual are not used");
    expect(stderr).toContain("these settings are not used: tails");
    edit("herdvar.yaml", /covariances:.*/s, "covariances: estimate\n");
    await run("c", "--previous", path("b"));
    expect(stored("c").settings.covariances).toEqual({ residual: [[900]], genetic: [[300]] });

    const alone = (out, ...args) =>
      herdvar("run", path("records.csv"), "--residuals", "e_fw", "--no-report", "--out", path(out), ...args);
    await alone("d");
    keep(lines.slice(30));
    await alone("e", "--previous", path("d"));
    expect(stored("e").residualMatrix).toEqual(stored("d").residualMatrix);
  });

  it("says that a fresh run is due, for as long as it is, and --strict then gives status 3 with the results written", async () => {
    const { path, run, attempt, keep, stored } = herds();
    keep(lines.filter((line) => !line.startsWith("C-")));
    await run("a", "--quiet", "--strict", "--variance", "per-herd");
    keep(
      lines.map((line) =>
        line.startsWith("C-") ? line.replace(/[\d.]+(?=,[^,]*$)/, (fw) => String(3 * Number(fw))) : line,
      ),
    );
    const { status, stderr } = await attempt("b", "--previous", path("a"), "--strict", "--quiet");
    expect(status).toBe(3);
    expect(stderr).toMatch(/"fw" no longer fit: the newer records have [\d.]+ times the residual variance/);
    await run("c", "--previous", path("b"));
    expect(stored("c").previous).toMatchObject({ freshRunDue: true, traits: [{ newRecords: 0 }] });
  });

  it.each([
    ["herdvar.yaml", "  fw:\n", "  yw:\n    phenotype: fw\n", 'for the traits "fw", but this run has "yw"'],
    ["herdvar.yaml", "[sex]", "[dam_age, sex]", 'traits.fw.fixed was "sex", and is now "dam_age", "sex"'],
    [
      "second/run.json",
      /"exponent": [\d.]+/,
      '"exponent": 7',
      "traits.0.geneticScale.exponent is not as herdvar wrote it",
    ],
    ["second/run.json", /"counts".*/s, "", "not a whole run.json"],
    ["second/variance-effects.csv", /239,[\d.]+/, "239,", "line 2: A ratio is missing"],
    ["second/variance-effects.csv", /\n.*/s, "\n", 'no effects of "sex" on "fw"'],
    ["second/variance-effects.csv", "\nfw,", "\nFW,", 'line 2: run.json has no trait "FW"'],
    ["second/weights.csv", /(\d{4})-(\d\d)-(\d\d)/g, "$3/$2/$1", "line 2, column date: The date"],
    ["second/weights.csv", "fw_weight", "w", 'no column "fw_weight"'],
  ])("refuses an edit of %s from %s", async (name, from, to, message) => {
    const { path, attempt, edit } = herds();
    edit(name, from, to);
    expect(await attempt("b", "--previous", path("second"))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  });

  it("names what a folder lacks", async () => {
    const { path, attempt } = herds();
    rmSync(path("first/weights.csv"));
    expect((await attempt("b", "--previous", path("first"))).stderr).toContain("finds no weights.csv");
    expect((await attempt("b", "--previous", path("none"))).stderr).toContain("finds no such folder");
  });
});

it("a repeat from run.json says so when an input has changed, and only then", async () => {
  const { path, run } = herds();
  await run("a");
  const repeat = async (...args) =>
    (await herdvar("run", "--config", path("a/run.json"), "--out", path("b"), ...args)).stderr;
  expect(await repeat()).not.toContain("has changed");
  appendFileSync(path("pedigree.csv"), "new,0,0\n");
  expect(await repeat()).toContain("pedigree.csv has changed since");
  expect(await repeat("--previous", path("a"))).not.toContain("has changed");
});
