import { allGivenWeights } from "../base/columns/records.js";
import type { AnimalModel } from "../blup/model/model.js";
import { reliabilities, type Reliabilities } from "../blup/reliability/reliabilities.js";
import { solveModel, type Solution } from "../blup/equations/solve.js";
import { checkDestination, writeResults } from "../files/output/folder/results-folder.js";
import { writeResiduals, writeSolutions } from "../files/output/solutions.js";
import type { Settings } from "../base/settings/settings.js";
import type { Feedback } from "../base/messages/feedback.js";
import { checkSolvable } from "./load-model.js";
import { load } from "./load.js";
import { reliabilityFactors } from "./tail-weights.js";

export interface SolveResults {
  readonly model: AnimalModel;
  readonly solution: Solution;
  readonly reliabilities?: Reliabilities;
  /** Whether the weights came with adjusted phenotypes, which were solved in place of the records' own. */
  readonly isAdjusted: boolean;
  /** Whether there were weights, from a file or in the records. */
  readonly isWeighted: boolean;
  /** Their names in the results folder. */
  readonly files: readonly string[];
}

/** The job of `herdvar solve`. `paths` are the results folder and, for a weighted model, weights.csv or adjusted.csv. */
export async function solve(
  settings: Settings,
  paths: { readonly out: string; readonly weights?: string },
  feedback: Feedback,
): Promise<SolveResults> {
  checkSolvable(settings);
  const inputs = [settings.config, settings.records, settings.pedigree, paths.weights].filter(
    (path) => path !== undefined,
  );
  const destination = { folder: paths.out, command: "solve", inputs } as const;
  checkDestination(destination, ["solutions.csv", "residuals.csv"], feedback);
  const loaded = await load(settings, { model: true, weights: paths.weights }, feedback);
  // The covariances are those of the evaluation without herdvar's weights.
  const { model } = settings.covariances.estimate
    ? (await import("./estimate.js")).withEstimates(
        settings,
        { ...loaded, weights: undefined },
        undefined,
        feedback,
      )
    : { model: loaded.model as AnimalModel };
  const { records } = loaded.file;
  const given = loaded.weights;
  const adjusted = given?.adjusted;
  const own = allGivenWeights(records);
  if (given && own) {
    feedback.notice(
      `The records' own weights are not applied again, since \`run\` has already multiplied them into ${paths.weights}.`,
    );
  }
  const weights = given?.weights ?? own;
  const solution = solveModel(model, weights, feedback, {
    maxIterations: settings.maxIterations,
    phenotypes: adjusted?.map(({ phenotype }) => phenotype),
  });
  let weighted: Reliabilities | undefined;
  if (settings.reliabilities) {
    const stage = "Working out reliabilities";
    feedback.progress(stage, 0);
    const factors =
      paths.weights === undefined ? [] : await reliabilityFactors(paths.weights, settings, feedback);
    weighted = reliabilities(
      model,
      weights?.map((column, j) => column.map((w) => w * (factors[j] ?? 1))),
    );
    feedback.progress(stage, 1);
  }

  // Under y = Xb + g × (random effects) + e, the adjusted model's residual is e / g.
  const residuals = solution.residuals.map((column, j) =>
    adjusted ? column.map((e, row) => e * adjusted[j].scale[row]) : column,
  );
  const files = await writeResults(destination, async (folder) => {
    await writeSolutions(folder, model, solution, undefined, { weighted });
    await writeResiduals(folder, records, { ...solution, residuals });
  });
  return {
    model,
    solution,
    reliabilities: weighted,
    isAdjusted: adjusted !== undefined,
    isWeighted: weights !== undefined,
    files,
  };
}
