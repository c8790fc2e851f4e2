import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { herdvar } from "../support/cli.js";
import { readCsv, scratch } from "../support/files.js";
import { shuffled, sum } from "../support/herds.js";

const VARIED = ["--sex-variance", "2", "--tail-df", "5", "--genetic-scale", "0.8"];

/** Simulated herds, with configurations that lack the pedigree, and the covariances too. */
async function herds(...design: string[]) {
  const path = scratch();
  const ok = async (...args: string[]) => {
    const { status, stderr } = await herdvar(...args);
    expect(status, stderr).toBe(0);
  };
  const usual = ["--herds", "4", "--records", "1200", "--traits", "ww", "--no-maternal"];
  await ok("simulate", ...usual, ...VARIED, ...design, "--out", path());
  const noPedigree = readFileSync(path("herdvar.yaml"), "utf8").replace(/^pedigree:.*\n/m, "");
  writeFileSync(path("no-pedigree.yaml"), noPedigree);
  writeFileSync(path("bare.yaml"), noPedigree.replace(/^covariances:.*/ms, ""));
  const run = (config: string, out: string, ...args: string[]) =>
    ok("run", "--config", path(config), "--no-report", "--threads", "1", "--out", path(out), ...args);
  const used = (out: string) =>
    path(`${out}/${existsSync(path(`${out}/adjusted.csv`)) ? "adjusted" : "weights"}.csv`);
  /** Returns the options that name the residuals. */
  const solve = async (weights?: string) => {
    await ok(
      "solve",
      "--config",
      path("herdvar.yaml"),
      ...(weights ? ["--weights", weights] : []),
      "--out",
      path("solved"),
    );
    return ["--residual-file", path("solved/residuals.csv"), "--from", "csv"];
  };
  const json = (out: string) => JSON.parse(readFileSync(path(`${out}/run.json`), "utf8"));
  const codes = (out: string) => json(out).warnings.map(({ code }) => code);
  const weights = (out: string) =>
    readCsv(path(`${out}/weights.csv`)).flatMap((row) =>
      Object.values(row).slice(3).filter(Boolean).map(Number),
    );
  /** The share of weights that differ by over a tenth. */
  const moved = (from: string, to: string) => {
    const before = weights(from);
    return weights(to).filter((w, i) => !(Math.abs(w / before[i] - 1) <= 0.1)).length / before.length;
  };
  return { path, ok, run, used, solve, json, codes, weights, moved };
}

const METHODS = [
  ["the default", []],
  ["auto", ["--preset", "auto", "--genetic-scale", "0.8"]],
] as const;

describe.each(METHODS)("six months of weighted residuals under %s", (_, method) => {
  it("move under a tenth of the weights, without a pedigree or a further solve", async () => {
    const { path, run, used, solve, json, codes, moved } = await herds();
    await run("herdvar.yaml", "0", ...method);
    for (let month = 1; month <= 6; month++) {
      const earlier = ["--solved-with", used(`${month - 1}`), "--previous", path(`${month - 1}`)];
      await run("no-pedigree.yaml", `${month}`, ...(await solve(used(`${month - 1}`))), ...earlier);
      expect(moved("0", `${month}`)).toBeLessThan(0.1);
      expect(codes(`${month}`)).not.toContain("not-solved-with");
      expect(json(`${month}`).traits[0].rounds.some(({ solved }) => solved)).toBe(false);
    }
  });

  it.skipIf(!process.env.BLUPF90).each(["ww", "bw,ww"])(
    "do the same through a real BLUPF90 program, for %s",
    async (traits) => {
      const { path, run, used, codes, moved } = await herds("--traits", traits);
      await run("herdvar.yaml", "0", ...method, "--export", "blupf90");
      for (let month = 1; month <= 6; month++) {
        const cwd = path(`${month - 1}/blupf90`);
        const parameters = readFileSync(`${cwd}/blupf90.par`, "utf8").replace(
          /^OPTION conv_crit.*/m,
          "OPTION maxrounds 0",
        );
        writeFileSync(`${cwd}/blup.txt`, parameters);
        spawnSync(process.env.BLUPF90!, { cwd, input: "blup.txt\n", timeout: 60_000 });
        const residuals = ["--residual-file", `${cwd}/yhat_residual`, "--from", "blupf90"];
        const earlier = ["--solved-with", used(`${month - 1}`), "--previous", path(`${month - 1}`)];
        await run("herdvar.yaml", `${month}`, ...residuals, ...earlier, "--export", "blupf90");
        expect(moved("0", `${month}`)).toBeLessThan(0.1);
        expect(codes(`${month}`)).not.toContain("not-solved-with");
      }
    },
  );
});

describe("the residuals that are recovered", () => {
  /** How far those that `run` kept lie from the unweighted evaluation's, as a share of how far the weighted ones do. */
  async function shareLeft({ path, run, used, solve }, config: string, ...more: string[]) {
    const { readExplainFile } = await import("../../src/files/stored/explain-file.js");
    await run(config, "1", ...(await solve(used("0"))), "--solved-with", used("0"), ...more);
    const [plain, weighted] = ["0", "solved"].map((out) =>
      readCsv(path(`${out}/residuals.csv`)).map(({ ww }) => +ww),
    );
    const distance = (values) => Math.sqrt(sum(plain.map((e, i) => (values[i] - e) ** 2)));
    return distance(readExplainFile(path("1"))!.traits[0].residual) / distance(weighted);
  }

  it.each([
    // With one record an animal, half of the change comes through relatives, which (13) does not follow.
    ["the covariances", "no-pedigree.yaml", [], 0.55],
    ["the fitted values", "bare.yaml", [], 0.55],
    [
      "the covariances, with repeated records",
      "no-pedigree.yaml",
      ["--records", "400", "--repeats", "4", "--permanent-environment", "0.5"],
      0.1,
    ],
  ])("come closer to the unweighted evaluation's, from %s", async (_, config, design, most) => {
    const sample = await herds(...design);
    await sample.run("herdvar.yaml", "0", "--tails", "heavy", "--variance-by", "sex");
    expect(await shareLeft(sample, config)).toBeLessThan(most);
  });

  it("are exactly those where the animals are unrelated", async () => {
    // (13) takes 0.75 of the genetic variance, so the evaluation is given just that much.
    const sample = await herds();
    const { path } = sample;
    const ids = readCsv(path("records.csv")).map(({ animal }) => `${animal},0,0\n`);
    writeFileSync(path("pedigree.csv"), `animal,sire,dam\n${ids.join("")}`);
    const config = readFileSync(path("no-pedigree.yaml"), "utf8");
    writeFileSync(path("no-pedigree.yaml"), config.replace(/genetic: \[\[150\]\]/, "genetic: [[200]]"));
    await sample.run("herdvar.yaml", "0", "--tails", "heavy", "--genetic-scale", "0.8");
    expect(await shareLeft(sample, "no-pedigree.yaml")).toBeLessThan(0.02);
  });

  it("need only last month's results, where the records hold nothing but residuals", async () => {
    const { path, ok, solve, codes, moved } = await herds();
    const records = readCsv(path("records.csv"));
    const run = async (out: string, ...args: string[]) => {
      const lines = readCsv(path("solved/residuals.csv")).map(({ animal, herd, date, ww }, i) => [
        animal,
        herd,
        date,
        records[i].cg,
        ww,
      ]);
      writeFileSync(path("e.csv"), ["animal,herd,date,cg,ww", ...lines].join("\n"));
      await ok(
        "run",
        path("e.csv"),
        "--residuals",
        "ww",
        "--group",
        "cg",
        "--no-report",
        "--out",
        path(out),
        ...args,
      );
    };
    await solve();
    await run("0");
    await solve(path("0/weights.csv"));
    await run("1", "--solved-with", path("0/weights.csv"), "--previous", path("0"));
    await run("guessed", "--solved-with", path("0/weights.csv"));
    expect(moved("0", "1")).toBeLessThan(0.05);
    expect(codes("1")).not.toContain("leverage-guessed");
    expect(codes("guessed")).toContain("leverage-guessed");
  });
});

it("takes the same from adjusted.csv in any order and from --export columns, and may replace what it read", async () => {
  const { path, run, solve, weights } = await herds();
  await run("herdvar.yaml", "0", "--tails", "heavy", "--genetic-scale", "0.8", "--export", "columns");
  const residuals = [...(await solve(path("0/adjusted.csv"))), "--previous", path("0")];
  const [header, ...lines] = readFileSync(path("0/adjusted.csv"), "utf8").trim().split("\n");
  writeFileSync(path("sorted.csv"), [header, ...shuffled(lines, 1)].join("\n"));
  await run("no-pedigree.yaml", "a", ...residuals, "--solved-with", path("sorted.csv"));
  await run("no-pedigree.yaml", "b", ...residuals, "--solved-with", path("0/columns/records.csv"));
  await run("no-pedigree.yaml", "0", ...residuals, "--solved-with", path("0/adjusted.csv"));
  expect(weights("a")).toEqual(weights("0"));
  weights("b").forEach(
    (w, i, all) => i % 50 === 0 && expect(w / weights("a")[i], `${all.length}`).toBeCloseTo(1, 4),
  );
});

it("takes a weights.csv that a spreadsheet has rearranged", async () => {
  const { path, run, solve, weights } = await herds("--records", "400");
  await run("herdvar.yaml", "0", "--variance-by", "sex");
  const residuals = await solve(path("0/weights.csv"));
  const rows = readCsv(path("0/weights.csv")).map(
    ({ animal, herd, date, ww_weight }) => `${ww_weight},${date},${animal},${herd},x`,
  );
  writeFileSync(path("saved.csv"), ["WW_WEIGHT,Date,Animal,Herd,Remarks", ...rows].join("\n"));
  await run("herdvar.yaml", "1", ...residuals, "--solved-with", path("0/weights.csv"));
  await run("herdvar.yaml", "2", ...residuals, "--solved-with", path("saved.csv"));
  expect(weights("2")).toEqual(weights("1"));
});

it("gives a record that the file lacks its given weight", async () => {
  const { path, run, solve, codes, weights } = await herds();
  await run("herdvar.yaml", "0");
  const [header, ...lines] = readFileSync(path("0/weights.csv"), "utf8").trim().split("\n");
  const isNew = (i: number) => i % 4 === 0;
  writeFileSync(
    path("all.csv"),
    [header, ...lines.map((line, i) => (isNew(i) ? line.replace(/[^,]*$/, "1") : line))].join("\n"),
  );
  writeFileSync(path("old.csv"), [header, ...lines.filter((_, i) => !isNew(i))].join("\n"));
  const residuals = await solve(path("all.csv"));
  for (const name of ["all", "old"])
    await run("no-pedigree.yaml", name, ...residuals, "--solved-with", path(`${name}.csv`));
  expect(weights("old")).toEqual(weights("all"));
  expect(codes("old")).not.toContain("not-solved-with");
});

it.each(["ww", "bw,ww"])(
  "warns when the option is missing or names other weights, and only then (%s)",
  async (traits) => {
    const { path, run, solve, codes } = await herds("--traits", traits);
    await run("herdvar.yaml", "0", "--variance-by", "sex");
    const named = ["--solved-with", path("0/weights.csv")];
    const found = async (config: string, ...args: string[]) => {
      await run(config, "1", "--variance-by", "sex", ...args);
      return [...new Set(codes("1"))].filter((code) =>
        ["weighted-residuals", "not-solved-with"].includes(code as string),
      );
    };
    for (const isWeighted of [true, false]) {
      const residuals = await solve(isWeighted ? named[1] : undefined);
      for (const config of ["no-pedigree.yaml", "bare.yaml"]) {
        expect(await found(config, ...residuals)).toEqual(isWeighted ? ["weighted-residuals"] : []);
        expect(await found(config, ...residuals, ...named)).toEqual(isWeighted ? [] : ["not-solved-with"]);
      }
    }
  },
);

it("refuses what cannot be the weights of the residuals", async () => {
  const { path, solve } = await herds();
  const residuals = await solve();
  const { animal, herd, birth_date: date } = readCsv(path("records.csv"))[0];
  const refusal = async (text: string, ...args: string[]) => {
    writeFileSync(path("w.csv"), text);
    const { status, stderr } = await herdvar(
      "screen",
      "--config",
      path("herdvar.yaml"),
      "--solved-with",
      path("w.csv"),
      ...args,
    );
    expect(status).toBe(2);
    return stderr;
  };
  const header = "animal,herd,date,ww_weight\n";
  expect(await refusal(header)).toContain("none are given");
  expect(await refusal(`${header}nobody,${herd},${date},2`, ...residuals)).toContain("No row has the animal");
  expect(await refusal(`${header}${animal},${herd},${date},-2`, ...residuals)).toMatch(
    /line 2.*ww_weight.*-2 cannot/,
  );
  expect(await refusal(`animal,herd,date,bw_weight\n${animal},${herd},${date},2`, ...residuals)).toContain(
    'no column "ww_weight"',
  );
});
