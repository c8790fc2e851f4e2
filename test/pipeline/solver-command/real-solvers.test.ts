import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, it, vi } from "vitest";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { correlation } from "../../../study/tables.js";
import { herdvar } from "../../support/cli.js";
import { readCsv, scratch } from "../../support/files.js";
import { asCsv, daughters, HERDVAR, SIRE_MODEL } from "./support.js";

const { BLUPF90 } = process.env;
const hasLme4 = spawnSync("Rscript", ["-e", 'stopifnot(nzchar(system.file(package = "lme4")))']).status === 0;
const byCommand = (command: string, file = "residuals.csv", from = "csv") => [
  "--solver-command",
  command,
  "--residual-file",
  file,
  "--from",
  from,
];

async function tableOf(path, job: string, file: string, ...more: string[]) {
  const { status, stderr } = await herdvar(
    job,
    "--config",
    path("herdvar.yaml"),
    "--out",
    path("out"),
    ...more,
  );
  expect(status, stderr).toBe(0);
  return readCsv(path(`out/${file}`));
}
const validated = (path, ...more: string[]) => tableOf(path, "validate", "validation.csv", ...more);

function expectAgreement(found, expected) {
  expect(found.length).toBeGreaterThan(1);
  for (const row of found) {
    const other = expected.find(({ trait, method }) => trait === row.trait && method === row.method);
    expect(row.n).toBe(other.n);
    for (const [column, digits] of Object.entries({ correlation: 3, slope: 2, gain: 1, gain_se: 1 }))
      expect(Number(row[column]), `${row.trait} ${row.method} ${column}`).toBeCloseTo(
        Number(other[column]),
        digits,
      );
  }
}

describe("herdvar solve as the command", () => {
  async function herds(traits: string, ...design: string[]) {
    const path = scratch();
    await herdvar(
      ...`simulate --herds 4 --records 900 --years 6 --traits ${traits} --process drift --seed 2 --out`.split(
        " ",
      ),
      path(),
      ...design,
    );
    const solve = `"${process.execPath}" "${HERDVAR}" solve records.csv --config "${path("herdvar.yaml")}" --weights records.csv --out solved`;
    return { path, command: byCommand(solve, "solved/residuals.csv") };
  }

  it("validates as the built-in solver does", async () => {
    const { path, command } = await herds("bw,ww");
    expectAgreement(await validated(path, ...command), await validated(path));
  });

  it("finds the inheritance of the tails that the built-in solver finds", async () => {
    const { path, command } = await herds("bw", "--tail-df", "4");
    const inheritance = async (...more: string[]) => {
      await tableOf(path, "run", "weights.csv", "--tails", "heavy", "--no-report", ...more);
      return JSON.parse(readFileSync(path("out/run.json"), "utf8")).traits[0].inheritance;
    };
    const [own, builtIn] = [await inheritance(...command), await inheritance()];
    // The held-out predictions are the same. Only the variances that standardise the records differ, for want of leverages.
    expect(Math.abs(own.estimate - builtIn.estimate)).toBeLessThan(0.2 * builtIn.standardError);
    expect(own.standardError / builtIn.standardError).toBeCloseTo(1, 1);
  });

  it("gives nearly the weights of the built-in solver in a later round, though it has no leverages", async () => {
    const { path, command } = await herds("bw");
    const logWeights = async (...more: string[]) =>
      (
        await tableOf(
          path,
          "run",
          "weights.csv",
          "--variance",
          "smooth",
          "--rounds",
          "2",
          "--no-report",
          ...more,
        )
      ).map(({ bw_weight }) => Math.log(Number(bw_weight)));
    const [own, builtIn] = [await logWeights(...command), await logWeights()];
    expect(correlation(own, builtIn)).toBeGreaterThan(0.98);
    expect(Math.max(...own.map((value, row) => Math.abs(value - builtIn[row])))).toBeLessThan(0.2);
  });
});

it.skipIf(!hasLme4)(
  "validates through lme4 as through another program of the same model (needs R with lme4)",
  async () => {
    const path = scratch({
      "records.csv": asCsv(daughters()),
      "herdvar.yaml": "records: records.csv\ntraits:\n  y: {group: group}\n",
      "seen/.keep": "",
      "evaluate.R": `d <- read.csv(Sys.getenv("HERDVAR_RECORDS"))
      fit <- lme4::lmer(y ~ group + (1 | sire), d, weights = y_weight, start = sqrt(1 / 6), control = lme4::lmerControl(optimizer = NULL))
      write.csv(data.frame(animal = d$animal, y = d$y - fitted(fit)), "residuals.csv", row.names = FALSE)`,
    });
    vi.stubEnv("SEEN", path("seen"));
    expectAgreement(
      await validated(path, ...byCommand(`Rscript "${path("evaluate.R")}"`)),
      await validated(path, ...byCommand(SIRE_MODEL)),
    );
  },
);

describe.skipIf(!BLUPF90)("through a real BLUPF90 program (set BLUPF90 to its path)", () => {
  const [SIRES, COWS, MARKERS] = [10, 160, 200];
  const random = seededRandom(5);
  const sireOf = (cow: number) => 1 + (cow % SIRES);
  const gamete = (genotype?: number[]) =>
    Array.from({ length: MARKERS }, (_, k) => Number(random.uniform() < (genotype?.[k] ?? 1) / 2));
  const offspring = (sire?: number[]) =>
    ((own, other) => own.map((allele, k) => allele + other[k]))(gamete(sire), gamete());
  const genotypes = Array.from({ length: SIRES }, () => offspring());
  for (let cow = 0; cow < COWS; cow++) genotypes.push(offspring(genotypes[sireOf(cow) - 1]));
  const effects = gamete().map(() => 0.2 * random.normal());
  const cows = Array.from({ length: COWS }, (_, cow) => ({
    id: SIRES + cow + 1,
    herd: 1 + (Math.floor(cow / SIRES) % 2),
    year: 2016 + Math.floor((4 * cow) / COWS),
    u: genotypes[SIRES + cow].reduce((sum, copies, k) => sum + (copies - 1) * effects[k], 0),
  }));
  const noise = (herd: number) => (herd === 1 ? 1 : 3) * random.normal();
  const lines = (rows: unknown[][]) => rows.map((row) => `${row.join(" ")}\n`).join("");
  const pedigree = lines(genotypes.map((_, k) => [k + 1, k < SIRES ? 0 : sireOf(k - SIRES), 0]));
  const parameters = (
    weight: number | string,
    effects: string[],
    group: string,
    covariances: string,
    ...options: string[]
  ) =>
    [
      "DATAFILE",
      "data.txt",
      "NUMBER_OF_TRAITS",
      1,
      "NUMBER_OF_EFFECTS",
      effects.length,
      "OBSERVATION(S)",
      1,
      "WEIGHT(S)",
      weight,
      "EFFECTS:",
      ...effects,
      "RANDOM_RESIDUAL VALUES",
      5,
      "RANDOM_GROUP",
      group,
      "RANDOM_TYPE",
      "add_animal",
      "FILE",
      "ped.txt",
      "(CO)VARIANCES",
      covariances,
      "OPTION residual",
      "OPTION maxrounds 0",
      ...options,
      "",
    ].join("\n");
  const CONFIG =
    "records: data.txt\ncolumns: {animal: 2, herd: 3, date: 4}\ntraits:\n  y: {phenotype: 1, group: 5}\n";
  const inputs = (files: Record<string, string>) => ({
    "herdvar.yaml": CONFIG,
    ...Object.fromEntries(
      Object.entries({ "ped.txt": pedigree, ...files }).map(([name, text]) => [
        name === "data.txt" ? name : `model/${name}`,
        text,
      ]),
    ),
  });
  const blupf90 = (path) =>
    byCommand(
      `cp "${path("model")}"/* . && echo run.par | timeout 60 "$BLUPF90"`,
      "yhat_residual",
      "blupf90",
    );

  /** The slope of the held-out records on the animals' solutions from a run without those rows, within groups. */
  function slopeWithoutRows(
    files,
    rows: number[][],
    isHeldOut: (row: number[]) => boolean,
    predict: (solution, row: number[]) => number,
  ) {
    const path = scratch({
      ...files,
      "ped.txt": pedigree,
      "data.txt": lines(rows.filter((row) => !isHeldOut(row)).map((row) => [...row, 1])),
    });
    spawnSync(BLUPF90!, { cwd: path(), input: "run.par\n", timeout: 60_000 });
    const solutions = readFileSync(path("solutions"), "utf8")
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => line.trim().split(/\s+/).map(Number));
    const solution = (effect: number, level: number) =>
      solutions.find((line) => line[1] === effect && line[2] === level)![3];
    const held = rows.filter(isHeldOut);
    const centred = (value: (row: number[]) => number) =>
      held.map((row) => {
        const mates = held.filter((other) => other[4] === row[4]);
        return value(row) - mates.reduce((sum, other) => sum + value(other), 0) / mates.length;
      });
    const [y, x] = [centred((row) => row[0]), centred((row) => predict(solution, row))];
    return x.reduce((sum, own, i) => sum + own * y[i], 0) / x.reduce((sum, own) => sum + own ** 2, 0);
  }
  // In one herd, the slope that herdvar reports is plain least squares within groups.
  const ONE_HERD = { "herdvar.yaml": CONFIG.replace(", herd: 3", "") };

  it("validates a single-step evaluation, and predicts as a run without the held-out rows does", async () => {
    const rows = cows.map(({ id, herd, year, u }) => [
      Number((40 + u + noise(herd)).toFixed(2)),
      id,
      herd,
      year,
      2 * (year - 2016) + herd,
    ]);
    const model = (weight: number | string) => ({
      "run.par": parameters(
        weight,
        ["5 8 cross", `2 ${SIRES + COWS} cross`],
        "2",
        "4",
        "OPTION SNP_file snp.txt",
        "OPTION no_quality_control",
      ),
      "snp.txt": genotypes.map((genotype, k) => `${String(k + 1).padEnd(6)} ${genotype.join("")}\n`).join(""),
      "snp.txt_XrefID": lines(genotypes.map((_, k) => [k + 1, k + 1])),
    });
    const files = inputs({ "data.txt": lines(rows), ...model(6) });
    const path = scratch(files);
    const [unweighted, garch] = await validated(path, ...blupf90(path));
    expect([unweighted.n, garch.method]).toEqual(["40", "garch"]);
    expect(garch.correlation).not.toBe(unweighted.correlation);

    const single = scratch({ ...files, ...ONE_HERD });
    const expected = slopeWithoutRows(
      model(6),
      rows,
      (row) => row[3] === 2019,
      (solution, row) => solution(2, row[1]),
    );
    expect(Number((await validated(single, ...blupf90(single)))[0].slope)).toBeCloseTo(expected, 2);

    const careless = scratch({ ...files, "model/run.par": model("")["run.par"] });
    const { stderr } = await herdvar(
      "validate",
      "--config",
      careless("herdvar.yaml"),
      "--out",
      careless("out"),
      ...blupf90(careless),
    );
    expect(stderr).toMatch(/ignores the weights/);
  });

  it("validates a random-regression evaluation, and predicts as a run without the held-out rows does", async () => {
    const rows = cows.flatMap(({ id, herd, u }) => {
      const persistency = random.normal();
      return [-1, -0.5, 0, 0.5, 1].map((stage, test) => {
        const t = Number((stage + 0.1 * random.normal()).toFixed(2));
        return [
          Number((30 + u + persistency * t + noise(herd)).toFixed(2)),
          id,
          herd,
          2015 + test,
          2 * test + herd,
          t,
        ];
      });
    });
    const animals = SIRES + COWS;
    const model = {
      "run.par": parameters(7, ["5 10 cross", `2 ${animals} cross`, `6 ${animals} cov 2`], "2 3", "4 0\n0 1"),
    };
    const files = inputs({ "data.txt": lines(rows), ...model });
    const path = scratch(files);
    const [unweighted, garch] = await validated(path, ...blupf90(path), "--split", "random");
    expect(unweighted.n).toBe("800");
    expect(Number(garch.correlation)).toBeGreaterThan(0.4);

    const single = scratch({ ...files, ...ONE_HERD });
    const expected = slopeWithoutRows(
      model,
      rows,
      (row) => row[3] === 2019,
      (solution, row) => solution(2, row[1]) + row[5] * solution(3, row[1]),
    );
    expect(Number((await validated(single, ...blupf90(single)))[0].slope)).toBeCloseTo(expected, 2);
  });
});
