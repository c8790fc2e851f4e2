import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { checkFailOn } from "../../src/cli/strict.js";
import { herdvar } from "../support/cli.js";
import { projectFile } from "../support/files.js";
import { header, herds, lines } from "./previous-support.js";

/** The records with a column changed, by a function of its cell and row. */
function changed(column, change, rows = lines) {
  const at = header.split(",").indexOf(column);
  return rows.map((line, row) => {
    const cells = line.split(",");
    return cells.with(at, String(change(cells[at], row))).join(",");
  });
}
const withSlips = (...slips) => changed("fw", (fw, row) => (slips.includes(row) ? 10 * fw : fw));

describe("--fail-on", () => {
  it("gives status 3 for its codes alone, with the results written", async () => {
    const { path, attempt, keep } = herds();
    keep(withSlips(5));
    expect((await attempt("a", "--fail-on", "fresh-run-due,repeated-ids")).status).toBe(0);
    expect(await attempt("b", "--fail-on", "fresh-run-due", "--fail-on", "gross-errors")).toMatchObject({
      status: 3,
      stderr: expect.stringMatching(
        / \[gross-errors\]\n.*--fail-on gives status 3 because of gross-errors\./s,
      ),
    });
    expect(existsSync(path("b/run.json"))).toBe(true);
  });

  it("takes the codes that --warning-codes lists, and each of them is still in use", () => {
    const list = execFileSync(process.execPath, [projectFile("dist/herdvar.cjs"), "--warning-codes"]);
    const failOn = list.toString().match(/^\S+/gm)!;
    expect(failOn).toContain("fresh-run-due");
    checkFailOn({ failOn });
    const source = readdirSync(projectFile("src"), { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".ts") && !name.endsWith("warning-codes.ts"))
      .map((name) => readFileSync(projectFile(`src/${name}`), "utf8"))
      .join();
    expect(failOn.filter((code) => !source.includes(`"${code}"`))).toEqual([]);
  });

  it.each(["run", "validate"])("refuses a misspelt code before %s reads anything", async (command) => {
    const { path, edit } = herds();
    edit("herdvar.yaml", "records: records.csv", "records: absent.csv\nfailOn: [new-alert]");
    expect(await herdvar(command, "--config", path("herdvar.yaml"), "--out", path("a"))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("Did you mean new-alerts?"),
    });
  });
});

it("a warning is given once, and again only for what is new", async () => {
  const { path, run, attempt, keep, stored } = herds();
  const undated = (rows, ...some) =>
    changed("birth_date", (date, row) => (some.includes(row) ? "" : date), rows);
  const messages = (out, code) =>
    stored(out)
      .warnings.filter((one) => one.code === code)
      .map(({ message }) => message);
  keep(undated(withSlips(5), 100));
  await run("a", "--variance", "per-herd");
  expect(messages("a", "gross-errors")).toHaveLength(1);

  // The lines move, and the second month has only notes to compare with.
  keep(undated(withSlips(5), 100).reverse());
  for (const [out, earlier] of ["ba", "cb"]) {
    const { status, stderr } = await attempt(out, "--previous", path(earlier), "--strict");
    expect(status, stderr).toBe(0);
    expect(stderr).toContain("note: As in the earlier run: No date for 1 record");
  }

  // One slip is mended and another made, so that their number says nothing.
  keep(undated(withSlips(300), 100, 101, 102));
  await run("d", "--previous", path("c"));
  expect(messages("d", "gross-errors")).toEqual([
    expect.stringMatching(/^1 new or corrected record \(line 302\)/),
  ]);
  expect(messages("d", "no-herd-or-date")).toEqual([
    expect.stringContaining("That is 2 more than in the earlier run."),
  ]);
});

describe("a cause of variance whose values have changed", () => {
  const cells = (column) => lines.map((line) => line.split(",")[header.split(",").indexOf(column)]);
  const twoAges = cells("dam_age").filter((age) => age === "2" || age === "3").length;

  it.each([
    ["swapped", "sex", (sex) => (sex === "M" ? "F" : "M"), 500, true],
    ["renumbered", "sex", (sex) => (sex === "M" ? 1 : 2), 500, true],
    ["swapped in two levels", "dam_age", (age) => ({ 2: 3, 3: 2 })[age] ?? age, twoAges, true],
    ["in another unit", "age", (age) => age / 7, 500, true],
    ["mended in one record", "sex", (sex, row) => (row === 0 ? "F" : sex), 1, false],
    ["no cause at all", "cg", (group) => `${group}x`, 0, false],
  ])("%s: %s", async (_, column, change, correctedRecords, freshRunDue) => {
    const { path, run, keep, stored } = herds();
    await run("a", "--variance", "per-herd", "--variance-by", "sex,dam_age", "--variance-covariates", "age");
    keep(changed(column, change));
    await run("b", "--previous", path("a"));
    expect(stored("b").previous).toMatchObject({ freshRunDue, traits: [{ correctedRecords }] });
    await run("c", "--previous", path("b"));
    expect(stored("c").previous).toMatchObject({ freshRunDue, traits: [{ correctedRecords: 0 }] });
  });
});

describe("kept matrices", () => {
  it("that a slip had inflated call for a fresh run once it is mended, and in later months", async () => {
    const { path, run, edit, keep, stored } = herds();
    // As REML gives them when it takes the slip at its word.
    edit("herdvar.yaml", "[[900]]", "[[30000]]");
    keep(withSlips(5));
    await run("a", "--variance", "per-herd");
    await run("b", "--previous", path("a"));
    expect(stored("b").previous.freshRunDue).toBe(false);
    keep(lines);
    for (const [out, earlier] of ["cb", "dc"]) {
      await run(out, "--previous", path(earlier));
      expect(stored(out).previous.traits[0].refit).toEqual([
        expect.stringMatching(/vary 0\.0\d+ times as much/),
      ]);
    }
  });

  it("that REML made without a slip stay when it is mended, and go when old records change their unit", async () => {
    const { path, run, edit, keep, stored } = herds();
    edit("herdvar.yaml", /covariances:.*/s, "covariances: estimate");
    keep(withSlips(5));
    await run("a", "--variance", "per-herd");
    keep(lines);
    await run("b", "--previous", path("a"));
    expect(stored("b").previous.freshRunDue).toBe(false);
    keep(changed("fw", (fw) => 2 * fw));
    await run("c", "--previous", path("b"));
    expect(stored("c").previous.traits[0].refit).toEqual([
      expect.stringMatching(/vary (3\.[89]|4(\.[0-2])?) times/),
    ]);
  });

  it("are judged likewise when they were taken from the residuals", async () => {
    const { path, keep, stored } = herds();
    const run = (out, ...args) =>
      herdvar("run", path("records.csv"), "--residuals", "e_fw", "--no-report", "--out", path(out), ...args);
    keep(changed("e_fw", (e, row) => (row === 5 ? 900 : e)));
    await run("a");
    keep(lines);
    await run("b", "--previous", path("a"));
    expect(stored("b").previous.traits[0].refit).toEqual([expect.stringContaining("kept covariances")]);
  });

  it("are not blamed for a new slip, nor for a misfit that they always had", async () => {
    const { path, run, edit, keep, stored } = herds();
    edit("herdvar.yaml", "[[900]]", "[[2000]]");
    await run("a", "--variance", "per-herd");
    await run("b", "--previous", path("a"));
    expect(stored("b").previous.traits[0].covarianceRatio).toBeLessThan(0.7);
    keep(changed("fw", (fw, row) => (row === 5 ? 3 * fw : fw)));
    await run("c", "--previous", path("b"));
    expect(["b", "c"].map((out) => stored(out).previous.freshRunDue)).toEqual([false, false]);
  });
});
