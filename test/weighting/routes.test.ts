import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { factorOf } from "../../src/base/columns/labels.js";
import { seededRandom } from "../../src/base/statistics/random.js";
import { ownCurveShare } from "../../src/screening/tests/own-curves.js";
import { herdvar } from "../support/cli.js";
import { readCsv, scratch } from "../support/files.js";
import { mean, shuffled, worstRatio } from "../support/herds.js";

// One number by every route, and in any unit.

type Row = Record<string, string | number>;
const asCsv = (rows: Row[]) => [Object.keys(rows[0]), ...rows.map(Object.values)].join("\n");

function folder(files: Record<string, string> = {}) {
  const path = scratch(files);
  const command = async (name: string, out: string, ...args: string[]) => {
    const config = args.includes("--config") ? [] : ["--config", path("herdvar.yaml")];
    const said = await herdvar(name, ...config, "--out", path(out), ...args);
    expect(said.status, said.stderr).toBe(0);
    return said;
  };
  return {
    path,
    command,
    run: (out: string, ...args: string[]) => command("run", out, "--no-report", "--threads", "1", ...args),
    column: (file: string, name: string) =>
      readCsv(path(file)).flatMap((row) => (row[name] ? Number(row[name]) : [])),
    edit: (file: string, change: (row: Row, k: number) => Row) =>
      writeFileSync(path(file), asCsv(readCsv(path(file)).map(change))),
    configure: (change: (text: string) => string) =>
      writeFileSync(path("herdvar.yaml"), change(readFileSync(path("herdvar.yaml"), "utf8"))),
  };
}

async function simulated(seed: number, design: string) {
  const made = folder();
  const usual = "--herds 4 --records 1500 --traits ww --no-maternal --process drift --sex-variance 1.8";
  await herdvar("simulate", ...`${usual} ${design} --seed ${seed}`.split(" "), "--out", made.path());
  return made;
}

const forSeeds = (numRuns: number, check: (seed: number) => Promise<void>) =>
  fc.assert(fc.asyncProperty(fc.nat(1e6), check), { numRuns, endOnFailure: true });

describe("the weights of auto", () => {
  it("do not depend on the unit of the given weights", () =>
    forSeeds(2, async (seed) => {
      const { run, column, edit, configure } = await simulated(seed, "--tail-df 4 --genetic-scale 0.8");
      edit("records.csv", (row, k) => ({ ...row, w: 1 + (k % 3), w1000: 1000 * (1 + (k % 3)) }));
      configure((text) => text.replace("group: cg", "group: cg\n    weight: w"));
      const method = ["--preset", "auto", "--genetic-scale", "estimate"];
      await run("one", ...method);
      configure((text) => text.replace("weight: w", "weight: w1000").replace("[[450]]", "[[450000]]"));
      await run("thousand", ...method);
      for (const file of ["weights.csv", "adjusted.csv"]) {
        const [one, thousand] = ["one", "thousand"].map((out) => column(`${out}/${file}`, "ww_weight"));
        expect(
          worstRatio(
            thousand,
            one.map((w) => 1000 * w),
          ),
        ).toBeLessThan(1e-3);
      }
    }));

  it("do not depend on the names of animals, herds and groups", () =>
    forSeeds(2, async (seed) => {
      const { path, run, column, edit } = await simulated(seed, "--tail-df 4 --genetic-scale 0.8");
      await run("named", "--preset", "auto");
      const ids = shuffled(
        readCsv(path("pedigree.csv")).map(({ animal }) => animal),
        seed,
      );
      const numbers = new Map(ids.map((id, k) => [id, k + 1]));
      const renamed = (row: Row, names: string[]) =>
        Object.fromEntries(names.map((name) => [name, numbers.get(String(row[name])) ?? 0]));
      const reversed = (name) => [...name].reverse().join("");
      edit("records.csv", (row) => ({
        ...row,
        ...renamed(row, ["animal"]),
        herd: 1000 - String(row.herd).charCodeAt(0),
        cg: reversed(row.cg),
      }));
      edit("pedigree.csv", (row) => ({ ...row, ...renamed(row, ["animal", "sire", "dam"]) }));
      await run("renamed", "--preset", "auto");
      expect(
        worstRatio(column("renamed/weights.csv", "ww_weight"), column("named/weights.csv", "ww_weight")),
      ).toBeLessThan(0.01);
    }));

  it("come again when --previous is given the same records", () =>
    forSeeds(3, async (seed) => {
      const { path, run, column } = await simulated(seed, "--gross-errors 0.003");
      await run("first", "--preset", "auto");
      await run("again", "--previous", path("first"));
      expect(
        worstRatio(column("again/weights.csv", "ww_weight"), column("first/weights.csv", "ww_weight")),
      ).toBeLessThan(0.1);
    }));

  it("keep a known cause where two families' records lie far out", async () => {
    const random = seededRandom(1);
    const sires = Array.from({ length: 60 }, (_, k) => (k < 2 ? 6 : 0.4 * random.normal()));
    const rows = Array.from({ length: 1800 }, (_, k) => ({
      animal: `a${k}`,
      sire: `s${k % 60}`,
      dam: 0,
      sex: k < 900 ? "M" : "F",
      y: 50 + sires[k % 60] + ((k < 900 ? 1.6 : 1) * random.normal()) / Math.sqrt(random.gamma(3) / 2),
    }));
    const config =
      "records: r.csv\npedigree: r.csv\ntraits: { y: { fixed: [sex] } }\ncovariances: { residual: 1.8, genetic: 1.5 }";
    const { run, column } = folder({ "r.csv": asCsv(rows), "herdvar.yaml": config });
    const { stdout, stderr } = await run("out", "--preset", "auto");
    expect(stderr).toMatch(/run in families.*"s[01]" \(\d+ of 30\)/);
    expect(stdout).toMatch(/depends on sex; weights for herds, groups and far-out records are drawn/);
    const weights = column("out/weights.csv", "y_weight");
    expect(mean(weights.slice(900)) / mean(weights.slice(0, 900))).toBeGreaterThan(1.5);
  });
});

it("solve gives a run's reliabilities from its weights, and the exports give the factor", async () => {
  const { path, run, command, column } = await simulated(1, "--tail-df 4");
  const { stderr } = await run("run", "--tails", "heavy", "--reliabilities", "--export", "blupf90");
  await command("solve", "solved", "--weights", path("run/weights.csv"), "--reliabilities");
  const [ofRun, ofSolve] = ["run", "solved"].map((out) => column(`${out}/solutions.csv`, "reliability"));
  expect(ofSolve).toEqual(ofRun.map((value) => expect.closeTo(value, 4)));
  const factor = JSON.parse(readFileSync(path("run/run.json"), "utf8")).traits[0].estimates.reliabilityFactor;
  expect(factor).toBeLessThan(0.9);
  for (const text of [stderr, readFileSync(path("run/blupf90/README.txt"), "utf8")])
    expect(text).toContain(factor.toFixed(2));
});

it("a preset on the command line replaces a stored method", async () => {
  const { path, run, column } = await simulated(1, "--tail-df 4");
  await run("heavy", "--tails", "heavy", "--variance-by", "sex");
  await run("replaced", "--config", path("heavy/run.json"), "--preset", "paper");
  await run("paper", "--preset", "paper");
  expect(column("replaced/weights.csv", "ww_weight")).toEqual(column("paper/weights.csv", "ww_weight"));
});

it("visits at different times of one day are all used, in order of time", async () => {
  const random = seededRandom(1);
  const rows = Array.from({ length: 1200 }, (_, k) => ({
    animal: `pig${k % 20}`,
    herd: k % 2 ? "calm" : "noisy",
    date: new Date(Date.UTC(2024, 2, 1, 0, 5 * k)).toISOString().slice(0, 16).replace("T", " "),
    e: (k % 2 ? 1 : 3) * random.normal(),
  }));
  const { path } = folder({ "forward.csv": asCsv(rows), "back.csv": asCsv(rows.toReversed()) });
  for (const name of ["forward", "back"]) {
    const { stderr } = await herdvar(
      "run",
      path(`${name}.csv`),
      "--residuals",
      "e",
      "--no-report",
      "--out",
      path(name),
    );
    expect(stderr).not.toContain("warning");
  }
  const fits = readCsv(path("forward/fits.csv"));
  expect(readCsv(path("back/fits.csv"))).toEqual(fits);
  for (const { herd, n, variance } of fits) {
    const squares = rows.flatMap((row) => (row.herd === herd ? row.e ** 2 : []));
    expect([Number(n), Number(variance) / mean(squares)]).toEqual([600, expect.closeTo(1, 1.5)]);
  }
});

describe("repeated records", () => {
  /** Ten days of each of 150 cows, ten to a sire. */
  async function stderrOf(yOf: (cow: number, day: number) => number) {
    const rows = Array.from({ length: 1500 }, (_, k) => {
      const [cow, day] = [Math.floor(k / 10), k % 10];
      return { animal: `c${cow}`, sire: `s${cow % 15}`, dam: 0, dim: 30 * day, y: yOf(cow, day) };
    });
    const model =
      "traits: { y: { covariates: [dim], random: [animal] } }\ncovariances: { residual: 1, genetic: 0.2, animal: 0.8 }";
    const { run } = folder({
      "r.csv": asCsv(rows),
      "herdvar.yaml": `records: r.csv\npedigree: r.csv\n${model}`,
    });
    return (await run("out", "--preset", "auto")).stderr;
  }
  const random = seededRandom(2);
  const ofCow = Array.from({ length: 150 }, () => random.normal());

  it("get a warning where animals have curves of their own, and only there", async () => {
    expect(await stderrOf((cow, day) => 0.6 * ofCow[cow] * (day - 4.5) + random.normal())).toMatch(
      /warning: Animals have curves of their own in "y", over "dim"/,
    );
    expect(await stderrOf((cow, day) => ofCow[cow] + (0.5 + day / 5) * random.normal())).not.toContain(
      "curves",
    );
  });

  it("have curves to the share that von Neumann's ratio leaves", () => {
    // Steps of 1, 1, 1 and of 2, 2, 2, against sums of squares of 5 and 4.
    const residuals = Float64Array.of(0, 1, 2, 3, 1, -1, 1, -1);
    const found = ownCurveShare(residuals, factorOf([..."aaaabbbb"]), Int32Array.from(residuals.keys()));
    expect(found).toEqual({ share: expect.closeTo(1 - 15 / 18, 12), standardError: 1 / Math.sqrt(6) });
  });

  it("that are far out in a few unrelated animals give a note, and no word of a major gene", async () => {
    const stderr = await stderrOf(
      (cow) => ofCow[cow] + (cow % 37 ? 0 : 9) + random.normal() / Math.sqrt(random.gamma(2)),
    );
    expect(stderr).toMatch(/note: Far-out records of "y" repeat within animals/);
    expect(stderr).not.toContain("major gene");
  });
});

it("a trait that only the animals kept for another have gets no warning of herd means", async () => {
  const { path, run, edit } = folder();
  await herdvar(
    "simulate",
    "--herds",
    "6",
    "--records",
    "3000",
    "--traits",
    "ww,fw",
    "--no-maternal",
    "--process",
    "constant",
    "--out",
    path(),
  );
  const rows = readCsv(path("records.csv"));
  const limits = new Map([..."ABCDEF"].map((herd, k) => [herd, 8 * (k - 2)]));
  edit("records.csv", (row, k) =>
    Number(rows[k].e_ww) > limits.get(String(row.herd))! ? row : { ...row, fw: "" },
  );
  expect((await run("out")).stderr).not.toMatch(/herd means|contemporary group/);
});
