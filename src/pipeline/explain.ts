import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../base/messages/input-error.js";
import { putBackInterrupted } from "../files/output/folder/results-folder.js";
import { readCheckedExplainFile } from "../files/stored/checked-explain-file.js";
import { readEarlierWeights } from "../files/stored/earlier-results.js";
import { EXPLAIN_FILE, type ExplainData } from "../files/stored/explain-file.js";
import { readStoredRun } from "../files/stored/run-json.js";

/** What a run left in its results folder for `herdvar explain`. */
export async function readResults(folder: string): Promise<ExplainData> {
  putBackInterrupted(folder);
  const stored = join(folder, "run.json");
  if (!existsSync(stored)) {
    throw new InputError({
      file: folder,
      problem: existsSync(folder) ? "This folder has no results of herdvar run." : "There is no such folder.",
      remedy: "Give --results the folder that `herdvar run --out` wrote.",
    });
  }
  const run = readStoredRun(stored, { mayBeEdited: true });
  const data = readCheckedExplainFile(folder, run);
  if (data === undefined) {
    throw new InputError({
      file: join(folder, EXPLAIN_FILE),
      problem: "This file is missing, as it is from the results of earlier releases.",
      remedy: `Repeat the run with \`herdvar run --config ${stored} --out NEW\`, and explain those results.`,
    });
  }
  // Without checksums, only the weights can show that the file is from another run on the same records.
  if (run.checksums === undefined && existsSync(join(folder, "weights.csv")))
    await readEarlierWeights(folder, run, data);
  return data;
}
