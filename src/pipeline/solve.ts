import type { AnimalModel } from "../model/model.js";
import { reliabilities, type Reliabilities } from "../equations/reliabilities.js";
import { solveModel, type Solution } from "../equations/solve.js";
import { readWeightsFile } from "../input/weights-file.js";
import { checkResultsFolder, writeResults } from "../output/results-folder.js";
import { writeResiduals, writeSolutions } from "../output/solutions.js";
import type { Settings } from "../settings/settings.js";
import type { Feedback } from "../messages/feedback.js";
import { checkSolvable, loadModel, readModelRecords } from "./load-model.js";

export interface SolveResults {
  readonly model: AnimalModel;
  readonly solution: Solution;
  readonly reliabilities?: Reliabilities;
  /** Their names in the results folder. */
  readonly files: readonly string[];
}

/** The job of `herdvar solve`. `paths` are the results folder and, if the model is heteroskedastic, weights.csv. */
export async function solve(
  settings: Settings,
  paths: { readonly out: string; readonly weights?: string },
  feedback: Feedback,
): Promise<SolveResults> {
  checkSolvable(settings);
  checkResultsFolder(paths.out);
  const recordsFile = await readModelRecords(
    settings,
    { dates: false, residuals: false, model: true },
    feedback,
  );
  const { records } = recordsFile;
  const given =
    paths.weights === undefined ? undefined : await readWeightsFile(paths.weights, recordsFile, feedback);
  const { model } = await loadModel(settings, records, feedback);
  const solution = solveModel(model, given?.weights, feedback, { maxIterations: settings.maxIterations });
  let weighted: Reliabilities | undefined;
  if (settings.reliabilities) {
    const stage = "Working out reliabilities";
    feedback.progress(stage, 0);
    weighted = reliabilities(model, given?.weights);
    feedback.progress(stage, 1);
  }

  const inputs = [settings.config, settings.records, settings.pedigree, paths.weights].filter(
    (path) => path !== undefined,
  );
  const files = await writeResults({ folder: paths.out, command: "solve", inputs }, async (folder) => {
    await writeSolutions(folder, model, solution, undefined, { weighted });
    await writeResiduals(folder, records, solution);
  });
  return { model, solution, reliabilities: weighted, files };
}
