import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { visibleContentsOf } from "../../support/folders.js";
import { analyst, daughters, SIRE_MODEL } from "./support.js";

/** The variance ratio is in a file that only a variable names. `--tails heavy` makes a run of seven solves or so. */
function withModel(ratio: string) {
  const rows = daughters(400).map((row, i) => (i % 37 ? row : { ...row, y: Number(row.y) + 25 }));
  const one = analyst(rows, { ratio });
  const run = (options = {}) =>
    one.run("run", { MODEL: one.path("ratio"), ...options }, "--tails", "heavy", "--no-report");
  const edit = (text: string) => writeFileSync(one.path("ratio"), text);
  return { ...one, run, edit, weights: () => readFileSync(one.path("out/weights.csv"), "utf8") };
}
const unbroken = new Map();
async function resultFor(ratio: string) {
  if (!unbroken.has(ratio)) {
    const { run, path, seen, weights } = withModel(ratio);
    await run();
    const { inheritance } = JSON.parse(readFileSync(path("out/run.json"), "utf8")).traits[0];
    unbroken.set(ratio, { weights: weights(), inheritance, solves: seen().length });
  }
  return unbroken.get(ratio);
}
async function expectAsUnbroken({ path, weights }, ratio: string) {
  const expected = await resultFor(ratio);
  const { inheritance } = JSON.parse(readFileSync(path("out/run.json"), "utf8")).traits[0];
  expect(inheritance.estimate).toBe(expected.inheritance.estimate);
  expect(weights()).toBe(expected.weights);
}
const failingAt = (solve: number) => ({ FAULT: "fails", FAULT_FROM: String(solve) });

describe("a job that was cut short", () => {
  it("does its first and its latest solve again, and takes the others as they were", async () => {
    const job = withModel("6");
    expect((await job.run(failingAt(6))).status).toBe(1);
    const { stderr } = await job.run();
    expect(stderr.match(/is already finished/g)).toHaveLength(4);
    await expectAsUnbroken(job, "6");
    // Beyond an unbroken run: the solve that failed, and the two checks.
    expect(job.seen()).toHaveLength((await resultFor("6")).solves + 3);
  });

  it("leaves earlier results whole, and then gives those of an unbroken validation", async () => {
    const { path, seen, run } = analyst();
    await run("validate");
    const whole = visibleContentsOf(path("out"));
    expect((await run("validate", failingAt(4))).status).toBe(1);
    expect(visibleContentsOf(path("out"))).toEqual(whole);
    await run("validate");
    expect(seen()).toHaveLength(6);
    expect(visibleContentsOf(path("out"))).toEqual(whole);
  });

  it.each([
    ["after it stopped", "", "30"],
    ["during a solve", "2 30", "30"],
    ["during a solve, and undone since", "3 30", "6"],
  ])("uses no finished solve after an edit %s", async (_, EDIT, ratio) => {
    const job = withModel("6");
    await job.run({ ...failingAt(5), EDIT });
    job.edit(ratio);
    const { stderr } = await job.run();
    expect(stderr).toContain("no finished solve is used");
    expect(stderr).not.toContain("already finished");
    await expectAsUnbroken(job, ratio);
  });

  it("resumes nothing after a wrong use of the weights", async () => {
    const { run } = analyst();
    expect((await run("validate", { FAULT: "ignores", FAULT_FROM: "2" })).status).toBe(2);
    expect((await run("validate")).stderr).not.toMatch(/already finished|done again/);
  });
});

describe("an edit, while the job runs, to a file that the command names", () => {
  const naming = (job) => `${SIRE_MODEL} "${job.path("ratio")}"`;

  it.each(["1 30", "3 30"])("stops the job if it changes the model (solve and ratio: %s)", async (EDIT) => {
    const job = withModel("6");
    const { status, stderr } = await job.run({ command: naming(job), EDIT });
    expect(stderr).toMatch(/ratio: The file changed while herdvar was running/);
    expect(status).toBe(2);
  });

  it("costs one solve if it does not, and the command's own log costs none", async () => {
    const job = withModel("6");
    writeFileSync(job.path("log"), "");
    await job.run({ command: `${naming(job)} >> "${job.path("log")}"`, EDIT: "2 6.0" });
    await expectAsUnbroken(job, "6");
    expect(job.seen()).toHaveLength((await resultFor("6")).solves + 1);
  });
});
