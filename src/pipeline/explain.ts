import { existsSync } from "node:fs";
import { join } from "node:path";
import { labelText, type LabelBytes } from "../base/columns/labels.js";
import { InputError } from "../base/messages/input-error.js";
import { EXPLAIN_FILE, readExplainFile, type ExplainData } from "../files/stored/explain-file.js";
import { writeResults } from "../files/output/folder/results-folder.js";
import type { ExplainedHerd } from "../report/explain/herd.js";
import { herdPage } from "../report/explain/herd-page.js";
import { findLabel } from "../report/explain/records.js";

/** What a run left in its results folder for `herdvar explain`. */
export function readResults(folder: string): ExplainData {
  const data = readExplainFile(folder);
  if (data) return data;
  const stored = join(folder, "run.json");
  if (!existsSync(stored)) {
    throw new InputError({
      file: folder,
      problem: existsSync(folder) ? "This folder has no results of herdvar run." : "There is no such folder.",
      remedy: "Give --results the folder that `herdvar run --out` wrote.",
    });
  }
  throw new InputError({
    file: join(folder, EXPLAIN_FILE),
    problem: existsSync(join(folder, EXPLAIN_FILE))
      ? "This file is damaged, or another release wrote it."
      : "This file is missing, as it is from the results of earlier releases.",
    remedy: `Repeat the run with \`herdvar run --config ${stored} --out NEW\`, and explain those results.`,
  });
}

/** Writes the page for a herd's owner, and returns its path. */
export async function writeHerdPage(folder: string, data: ExplainData, herd: ExplainedHerd): Promise<string> {
  const name = pageName(data.herd.labels, herd.herd);
  await writeResults({ folder, command: "explain", inputs: [] }, (results) =>
    results.write(name, (out) => void out.text(herdPage(herd, data.version))),
  );
  return join(folder, name);
}

/** Safe on any system, and never that of another herd, even where letter case does not count. */
function pageName(herds: LabelBytes, id: string): string {
  const stemOf = (text: string): string => text.replace(/[^\w-]/g, "_").slice(0, 60);
  const stem = stemOf(id);
  let alike = 0;
  for (let code = 0; code < herds.size; code++)
    if (stemOf(labelText(herds, code)).toLowerCase() === stem.toLowerCase()) alike++;
  return `herd-${stem}${alike > 1 ? `.${findLabel(herds, id) + 1}` : ""}.html`;
}
