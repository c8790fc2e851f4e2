import { mkdirSync, readdirSync } from "node:fs";
import { vi } from "vitest";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { herdvar } from "../../support/cli.js";
import { projectFile, scratch } from "../../support/files.js";

export const SIRE_MODEL = `"${process.execPath}" "${projectFile("test/pipeline/solver-command/sire-model.mjs")}"`;
export const HERDVAR = projectFile("dist/herdvar.cjs");

/** Daughters of 30 sires in four herds and five years. Two of the herds have 25 times the residual variance of the others. */
export function daughters(count = 800) {
  const random = seededRandom(11);
  const sires = Array.from({ length: 30 }, () => random.normal());
  return Array.from({ length: count }, (_, i) => {
    const [herd, year, sire] = [i % 4, 2015 + Math.floor((5 * i) / count), random.integer(30)];
    const y = 50 + herd + sires[sire] + (herd < 2 ? 1 : 5) * random.normal();
    const date = `${year}-0${1 + (i % 9)}-1${i % 7}`;
    return {
      animal: `A${i}`,
      herd: `H${herd}`,
      date,
      group: `H${herd}-${year}`,
      sire: `S${sire}`,
      y: y.toFixed(3),
    };
  });
}

export const asCsv = (rows) =>
  [Object.keys(rows[0]), ...rows.map(Object.values)].map((row) => `${row.join(",")}\n`).join("");

export const CONFIG = "records: records.csv\ntraits:\n  y: {group: group}\n";
export const READING = ["--residual-file", "residuals.csv", "--from", "csv"];

/** A folder with records and a configuration, and ways to run herdvar on them with the sire model. */
export function analyst(rows: object[] = daughters(), files = {}) {
  const path = scratch({ "records.csv": asCsv(rows), "herdvar.yaml": CONFIG, ...files });
  mkdirSync(path("seen"));
  const args = (job: string, command = SIRE_MODEL) => [
    job,
    "--config",
    path("herdvar.yaml"),
    "--solver-command",
    command,
    ...READING,
    "--out",
    path("out"),
  ];
  return {
    path,
    args,
    seen: () => readdirSync(path("seen")),
    run(
      job: string,
      { FAULT = "", FAULT_FROM = "1", MODEL = "", EDIT = "", command = SIRE_MODEL } = {},
      ...more: string[]
    ) {
      for (const [name, value] of Object.entries({ SEEN: path("seen"), FAULT, FAULT_FROM, MODEL, EDIT }))
        vi.stubEnv(name, value);
      return herdvar(...args(job, command), ...more);
    },
  };
}
