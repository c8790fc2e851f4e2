import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../base/messages/input-error.js";
import { EXPLAIN_FILE, readExplainFile, type ExplainData } from "../files/stored/explain-file.js";
import { putBackInterrupted } from "../files/output/folder/results-folder.js";

/** What a run left in its results folder for `herdvar explain`. */
export function readResults(folder: string): ExplainData {
  putBackInterrupted(folder);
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
