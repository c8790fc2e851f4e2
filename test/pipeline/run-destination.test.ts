import { expect, it } from "vitest";
import { resolveSettings } from "../../src/files/configuration/resolve.js";
import { possibleRunFiles } from "../../src/pipeline/run-destination.js";
import { EXPORTS } from "../../src/files/formats/table.js";
import { herdvar } from "../support/cli.js";
import { projectFile, scratch } from "../support/files.js";
import { contentsOf, visibleContentsOf } from "../support/folders.js";

it.each([true, false])("knows beforehand just the files that a run writes (a model: %s)", async (solve) => {
  const path = scratch();
  await herdvar("simulate", "--herds", "2", "--records", "80", "--out", path());
  const records = solve ? path("records.csv") : projectFile("pedigree-samples/beef/records.csv");
  const given = solve ? { config: path("herdvar.yaml") } : { residuals: "e_bw" };
  const options = { ...given, export: EXPORTS.join(), minRecords: "10000" };
  const flags = Object.entries(options).flatMap(([key, value]) => [`--${key.replace("R", "-r")}`, value!]);
  await herdvar("run", records, ...flags, solve ? "--solve" : "--no-report", "--out", path("out"));
  const { settings } = await resolveSettings(records, { ...options, solve, report: solve });
  // An alert, which cannot be foreseen, brings weight-parts.csv.
  expect(new Set(await possibleRunFiles(settings, solve))).toEqual(
    new Set([...Object.keys(visibleContentsOf(path("out"))), "weight-parts.csv"]),
  );
});

// The records do not exist, so a refusal of the folder must have come before any reading.
it.each([
  ["weights.csv", [], true],
  ["dmu/records.dat", ["--export", "dmu"], true],
  ["columns/absent.csv", ["--export", "columns"], true],
  ["adjusted.csv", ["--preset", "auto"], true],
  ["variance-effects.csv", ["--preset", "auto"], true],
  ["adjusted.csv", ["--genetic-scale", "estimate"], true],
  ["variance-effects.csv", ["--variance-by", "sex"], true],
  ["adjusted.csv", ["--variance-by", "sex"], false],
  ["variance-effects.csv", [], false],
  ["residuals.csv", [], false],
  ["report.html", ["--no-report"], false],
  ["dmu/SOL", ["--export", "dmu"], false],
])("the user's own %s with %j is refused before the work: %s", async (name, flags, isRefused) => {
  const path = scratch({ [name]: "mine" });
  const { status, stderr } = await herdvar(
    "run",
    path("absent.csv"),
    "--residuals",
    "e",
    ...flags,
    "--out",
    path(),
  );
  expect(status).toBe(2);
  expect(stderr).toContain(
    isRefused ? `${path(name)}: The results would overwrite` : `${path("absent.csv")}: `,
  );
  expect(contentsOf(path())).toEqual({ [name]: "mine" });
});
