import { readFileSync, writeFileSync } from "node:fs";
import { recordFeedback } from "../../src/base/messages/feedback.js";
import { resolveSettings } from "../../src/files/configuration/resolve.js";
import { loadUniformityJob } from "../../src/pipeline/uniformity.js";
import { layoutOf } from "../../src/uniformity/layout.js";
import { writeCows, type CowDesign } from "../../study/uniformity-cows.js";
import { herdvar } from "../support/cli.js";
import { readCsv, scratch } from "../support/files.js";

/** The job and the first trait's layout, from files that include herdvar.yaml. */
export async function jobOf(files: Record<string, string>) {
  const { settings } = await resolveSettings(undefined, { config: scratch(files)("herdvar.yaml") });
  const job = await loadUniformityJob(settings, recordFeedback());
  return { job, layout: layoutOf(job.records, job.model, 0, [settings]) };
}

/** Simulated cows in a folder, to be edited and analysed. */
export function cows(design: Partial<CowDesign> = {}) {
  const path = scratch();
  const truth = writeCows(path(), { seed: 1, cows: 600, records: 8, sd: 0.7, ...design });
  const edit = (name: string, change: (text: string) => string) =>
    writeFileSync(path(name), change(readFileSync(path(name), "utf8")));
  const editRecords = (change: (row: Record<string, string>, k: number) => object | false) => {
    const rows = readCsv(path("records.csv"))
      .map(change)
      .filter((row) => row !== false);
    const lines = [Object.keys(rows[0]), ...rows.map((row) => Object.values(row))];
    writeFileSync(path("records.csv"), lines.map((cells) => `${cells.join(",")}\n`).join(""));
  };
  const command = (...args: string[]) =>
    herdvar("uniformity", "--config", path("herdvar.yaml"), "--out", path("out"), ...args);
  async function run(...args: string[]) {
    const said = await command(...args);
    if (said.status !== 0) throw new Error(said.stderr);
    const components = readCsv(path("out/uniformity-components.csv"));
    return {
      ...said,
      values: readCsv(path("out/uniformity.csv")),
      components,
      sd: (effect = "genetic") => Number(components.find((row) => row.effect === effect)!.sd),
      page: readFileSync(path("out/uniformity.html"), "utf8"),
    };
  }
  return { path, truth, edit, editRecords, command, run };
}
