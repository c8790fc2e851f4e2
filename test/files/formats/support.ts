import { readFileSync } from "node:fs";
import { recordFeedback } from "../../../src/base/messages/feedback.js";
import { readRecords } from "../../../src/files/input/records/records.js";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { writeResults } from "../../../src/files/output/folder/results-folder.js";
import { resolveSettings } from "../../../src/files/configuration/resolve.js";
import { readResidualFile } from "../../../src/files/formats/residual-file.js";
import { scratch } from "../../support/files.js";

export const linesOf = (path: string) => readFileSync(path, "utf8").trimEnd().split("\n");
export const numbersOf = (path: string) => linesOf(path).map((line) => line.trim().split(/\s+/).map(Number));
export const asLines = (rows: (string | number)[][]) => rows.map((row) => `${row.join(" ")}\n`).join("");
export const asCsv = (rows: (string | number)[][]) =>
  rows
    .map(
      (row) =>
        `${row.map((cell) => (cell === "" || typeof cell === "number" ? String(cell).replace("NaN", "") : `"${cell.replaceAll('"', '""')}"`))}\n`,
    )
    .join("");

/** `config` is a configuration with whole paths. */
export async function load(config: object, model = false) {
  const path = scratch({ "config.json": JSON.stringify(config) })("config.json");
  const { settings } = await resolveSettings(undefined, { config: path });
  const feedback = recordFeedback();
  const file = await readRecords(settings, { dates: false, residuals: false, model }, feedback);
  return { settings, file, records: file.records, feedback };
}

export async function readResiduals(config: object, residualFile: string, from: string, model = false) {
  const { settings, file, records } = await load({ ...config, residualFile, from }, model);
  const feedback = recordFeedback();
  const source = await readResidualFile(settings, file, feedback);
  return {
    source,
    records,
    residuals: records.traits.map(({ residual }) => [...residual]),
    phenotypes: records.traits.map(({ phenotype }) => [...(phenotype ?? [])]),
    warnings: feedback.warnings.map(({ message }) => message),
    notices: feedback.notices,
  };
}

/** Exports with the given weights, and with the model if `config` has a pedigree. */
export async function exportTo(
  solver: string,
  config: object,
  weights: number[][],
  r0?: number[][],
  withEffects = "pedigree" in config,
) {
  // The readers' tests need not wait for these to load.
  const { loadModel } = await import("../../../src/pipeline/load-model.js");
  const { exportForSolver } = await import("../../../src/files/formats/export.js");
  const { settings, records, feedback } = await load(config, withEffects);
  const model = settings.pedigree ? (await loadModel(settings, records, feedback)).model : undefined;
  const out = scratch();
  const request = {
    settings,
    records,
    weights: weights.map((column) => Float64Array.from(column)),
    r0: r0 ?? settings.covariances.residual!,
    model,
    feedback: recordFeedback(),
  };
  await writeResults({ folder: out(), command: "run", inputs: [] }, (folder) =>
    exportForSolver(solver, folder, request),
  );
  const path = (name = "") => out(`${solver}/${name}`);
  const readme = readFileSync(path("README.txt"), "utf8");
  return {
    ...request,
    path,
    readme: readme.replace(/\s+/g, " "),
    /** The lines that README.txt gives for the parameter file. */
    lines: /WHAT TO DO\n[^]*?\n\n([^]*?)\n\nWHAT/.exec(readme)![1].replace(/^ {4}/gm, "").split("\n"),
    warnings: request.feedback.warnings.map(({ message }) => message),
  };
}

export const R0 = [
  [12, 18, 20],
  [18, 450, 280],
  [20, 280, 900],
];
const AWKWARD = ['say "x"', "a,b", "two words", "#7", "=1+1", "$x!y", "Ñandú/3", "'=q", "-5x", "007"];

/**
 * A small inbred beef herd under awkward names, in no order, with gaps in every trait, a record without any, a
 * repeated record, unknown dams, and phenotypes that single precision holds as 0 and -999. With `nameless`, the
 * record without traits has no ID either.
 */
export function beefHerd({
  groups = false,
  selfing = false,
  nameless = false,
  id = (k: number) => `${AWKWARD[k % 10]}${(k * 37) % 101}`,
} = {}) {
  const random = seededRandom(11);
  const parents = Array.from({ length: 45 }, (_, k): [string, string] => {
    const unknown = groups ? `G${1 + (k % 2)}` : "";
    if (k < 6) return [unknown, unknown];
    const pick = (sex: number) => id(2 * random.integer(k >> 1) + sex);
    const sire = pick(0);
    return [sire, k % 11 === 0 ? unknown : selfing && k % 5 === 0 ? sire : pick(1)];
  });
  const animals = [...Array.from({ length: 39 }, (_, k) => 6 + ((k * 14) % 39)), 20];
  const draw = (mean: number, sd: number) => Math.round(100 * (mean + sd * random.normal())) / 100;
  const y = [
    [35, 4],
    [200, 25],
    [350, 35],
  ].map(([mean, sd], j) =>
    animals.map((_, row) => (row === 9 || row % (4 + j) === j + 1 ? NaN : draw(mean, sd))),
  );
  y[0][0] = 0;
  y[2][2] = -999.00001;
  const weights = y.map((column) =>
    column.map((value) => (Number.isNaN(value) ? NaN : 10 ** (2 * random.uniform() - 1))),
  );
  const ids = animals.map((k, row) => (nameless && row === 9 ? "" : id(k)));
  const rows = animals.map((_, row) => [
    ids[row],
    `herd #${row % 2}`,
    `2020-0${1 + (row % 9)}-1${row % 7}`,
    row === 9 ? "" : `g ${row % 3}, "north"`,
    row % 5 < 2 ? "M" : "F",
    Number.isNaN(y[1][row]) ? NaN : 190 + random.integer(30),
    ...y.map((column) => column[row]),
  ]);
  const path = scratch({
    "records.csv": asCsv([
      ["animal", "herd", "date", "cg #", "sex", "age, days", "birth weight", "weight", "Trait"],
      ...rows,
    ]),
    "pedigree.csv": asCsv([
      ["animal", "sire", "dam"],
      ...parents.map((pair, k) => [id(k), ...pair]).reverse(),
    ]),
  });
  const withoutModel = {
    records: path("records.csv"),
    traits: {
      "birth weight": { group: "cg #", fixed: ["sex"] },
      weight: { group: "cg #", covariates: ["age, days"], genetic: ["direct", "maternal"], random: ["dam"] },
      Trait: {},
    },
  };
  const config = {
    ...withoutModel,
    pedigree: path("pedigree.csv"),
    monoecious: selfing,
    geneticGroups: groups ? ["G1", "G2"] : [],
    covariances: {
      residual: R0,
      genetic: [
        [4, 12, 15, 1],
        [12, 150, 150, -25],
        [15, 150, 300, 3],
        [1, -25, 3, 80],
      ],
      dam: [[60]],
    },
  };
  return {
    config,
    withoutModel,
    y,
    weights,
    ids,
    parentsOf: new Map(parents.map((pair, k) => [id(k), pair])),
  };
}
