import { type Solution, ModelSolver } from "../blup/equations/solve.js";
import type { CommandRun } from "./solver-command/run.js";
import { type Inputs, load } from "./load.js";
import type { Settings } from "../base/settings/settings.js";
import type { RunResults } from "../files/output/run-results.js";
import type { Feedback } from "../base/messages/feedback.js";
import type { AnimalModel } from "../blup/model/model.js";
import { allGivenWeights, withResiduals } from "../base/columns/records.js";
import { quoted, listed } from "../base/messages/phrases.js";
import { SOLVER_EXPORTS } from "../files/formats/table.js";
import { InputError } from "../base/messages/input-error.js";

/** A job's inputs, whose records have the residuals of the evaluation as it stands. */
export interface Evaluated extends Inputs {
  /** With numbers in place of `covariances: estimate`. */
  readonly settings: Settings;
  readonly residualsFrom: RunResults["residualsFrom"];
  /** When the residuals come from the built-in solver: its solution under the given weights alone. */
  readonly unweighted?: Solution;
  readonly solver?: ModelSolver;
  /** When they come from --solver-command. */
  readonly command?: CommandRun;
}

/**
 * Loads the records and gets their residuals: from their own columns, a solver's file, the analyst's command or the
 * built-in solver. The model is kept if the job `wantsModel`, or if it was solved.
 */
export async function loadWithResiduals(
  given: Settings,
  job: { readonly name?: "run" | "validate"; readonly wantsModel?: boolean },
  feedback: Feedback,
): Promise<Evaluated> {
  const residualsFrom = findResiduals(given, feedback);
  const solvedWith = given.solvedWith !== undefined && job.name !== "validate";
  if (solvedWith) checkSolvedWith(given, residualsFrom);
  const hasCommand = given.solverCommand !== undefined;
  // The command stands in for the animal model everywhere but in the exports that hold one.
  const usesModel = hasCommand
    ? job.wantsModel && given.export.some((name) => name !== "columns")
    : job.wantsModel || residualsFrom === "solved";
  const wanted = {
    series: true,
    model: usesModel || (job.name === "run" && given.covariances.estimate),
    solvedWith,
    // The effects say how far each record pulled its fitted value.
    effects: exportsEffects(given) || (solvedWith && given.covariances.genetic !== undefined),
  };
  const read: Inputs & Pick<Evaluated, "command"> = hasCommand
    ? await (await import("./solver-command/run.js")).startRun(given, wanted, feedback)
    : await load(
        given,
        { ...wanted, residuals: residualsFrom === "solved" ? undefined : residualsFrom },
        feedback,
      );
  const { settings, model } =
    read.model && given.covariances.estimate
      ? (await import("./estimate.js")).withEstimates(given, read, job.name, feedback)
      : { settings: given, model: read.model };
  const evaluated = { ...read, settings, residualsFrom, model: usesModel ? model : undefined };
  if (read.weighted) {
    const { takeOutWeights } = await import("./solved-with.js");
    const records = takeOutWeights(read.file.records, read.weighted, settings, model, feedback);
    return { ...evaluated, file: { ...read.file, records }, weighted: undefined };
  }
  if (residualsFrom !== "solved") return evaluated;

  const solver = new (await import("../blup/equations/solve.js")).ModelSolver(model as AnimalModel);
  const { records } = read.file;
  const unweighted = solver.solve(allGivenWeights(records), feedback, {
    maxIterations: settings.maxIterations,
  });
  return {
    ...evaluated,
    file: { ...read.file, records: withResiduals(records, unweighted.residuals) },
    solver,
    unweighted,
  };
}

function checkSolvedWith({ solverCommand }: Settings, residualsFrom: Evaluated["residualsFrom"]): void {
  if (solverCommand === undefined && residualsFrom !== "solved") return;
  throw new InputError({
    problem: `--solved-with describes residuals that you give, but here ${solverCommand === undefined ? "none are given" : "--solver-command solves for them"}.`,
    remedy:
      "Give the weighted evaluation's residuals, with --residual-file and --from or as columns of the records. Or leave out --solved-with.",
  });
}

function findResiduals(
  { traits, residualFile, pedigree, covariances, config, solverCommand }: Settings,
  feedback: Feedback,
): Evaluated["residualsFrom"] {
  if (residualFile !== undefined || solverCommand !== undefined) return "residual-file";
  const without = traits.filter(({ residual }) => residual === undefined).map(({ name }) => quoted(name));
  if (without.length < traits.length) {
    if (without.length > 0) {
      feedback.warn({
        code: "no-residual-column",
        message: `No residual column is given for ${listed(without)}, so those records get the weight 1.`,
        remedy: "Give every trait its `residual`, or none of them to have herdvar solve for all.",
      });
    }
    return "records";
  }
  if (pedigree !== undefined || covariances.estimate || covariances.genetic) return "solved";
  throw new InputError({
    file: config,
    problem: "There are no residuals, and no pedigree to solve for them with.",
    remedy:
      "Give each trait its `residual` column, or use --residual-file and --from, or add `pedigree` and `covariances`.",
  });
}

/** A solver's data file carries the configured effects, even where there is no whole model. */
function exportsEffects({ traits, export: exports }: Settings): boolean {
  const hasEffects = traits.some(
    ({ fixed, covariates, random }) => fixed.length + covariates.length + random.length > 0,
  );
  return hasEffects && exports.some((name) => SOLVER_EXPORTS.includes(name));
}
