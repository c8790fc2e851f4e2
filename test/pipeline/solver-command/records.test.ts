import { describe, expect, it } from "vitest";
import { readCsv } from "../../support/files.js";
import { analyst, CONFIG, daughters } from "./support.js";

describe("records that --bad-records skip leaves out", () => {
  const config = { "herdvar.yaml": `${CONFIG.replace("group}", "group, weight: n}")}badRecords: skip\n` };
  const isBad = (i: number) => i % 20 === 7;

  it.each([
    ["the weight 0", { n: 0 }, 1],
    ["no weight, where weights are large", { n: "" }, 1000],
    ["no group", { group: "" }, 1],
  ])("have no say in the command's solves, given %s", async (_, fault, unit) => {
    const good = daughters().map((row, i) => ({ ...row, n: unit * (1 + (i % 3)) }));
    const spoiled = good.map((row, i) => (isBad(i) ? { ...row, y: 9999, ...fault } : row));
    const [skipping, without] = [spoiled, good.filter((_, i) => !isBad(i))].map((rows) =>
      analyst(rows, config),
    );
    for (const { run } of [skipping, without]) expect((await run("validate")).status).toBe(0);

    const [found, expected] = [skipping, without].map(({ path }) => readCsv(path("out/validation.csv"))[1]);
    expect(found.n).toBe(expected.n);
    expect(Number(found.correlation)).toBeCloseTo(Number(expected.correlation), 4);
    const copy = readCsv(skipping.path(`seen/${skipping.seen()[0]}`)).filter((_, i) => isBad(i));
    expect(copy.map(({ y_weight }) => Number(y_weight) / unit)).toEqual(
      copy.map(() => expect.closeTo(2e-6, 9)),
    );
    expect(copy.map(({ y }) => y)).not.toContain("9999");
  });
});

describe("a solver that returns an animal's records in another order", () => {
  const cows = (count: number) =>
    daughters().map((row, i) => ({ ...row, animal: `A${i % count}`, sire: `S${(i % count) % 30}` }));

  it.each([
    ["run", 200, []],
    ["validate", 200, []],
    ["validate", 400, ["--cut", "2016"]],
  ])("stops %s on %d animals, and says so", async (job, count, more) => {
    expect((await analyst(cows(count)).run(job, {}, ...more)).status).toBe(0);
    const { status, stderr } = await analyst(cows(count)).run(job, { FAULT: "reorders" }, ...more);
    expect(stderr).toMatch(/residuals of "y" seem to be in another order than each animal's records/);
    expect(status).toBe(2);
  });

  it("is no fault where each animal has one record", async () => {
    expect((await analyst().run("validate", { FAULT: "reorders" })).status).toBe(0);
  });
});

describe("a solver that reads the original phenotypes", () => {
  it("is named by its fitted values, where it writes them", async () => {
    const reading = ["--residual-file", "yhat_residual", "--from", "blupf90"];
    const { stderr } = await analyst().run("validate", { FAULT: "originals" }, ...reading);
    expect(stderr).toMatch(/The command read the original phenotypes/);
  });

  it("is found before it is given adjusted ones", async () => {
    const options = ["--genetic-scale", "0.5", "--rounds", "2", "--no-report"];
    expect((await analyst().run("run", {}, ...options)).status).toBe(0);
    const { stderr } = await analyst().run("run", { FAULT: "originals" }, ...options);
    expect(stderr).toMatch(/uses the weights and phenotypes[^]*read the original phenotypes of "y"/);
  });
});
