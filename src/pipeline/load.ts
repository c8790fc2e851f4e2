import { allGivenWeights, withResiduals } from "../base/columns/records.js";
import { reconcileRecords } from "../blup/model/reconcile-records.js";
import type { AnimalModel } from "../blup/model/model.js";
import type { Solution } from "../blup/equations/solve.js";
import type { Feedback } from "../base/messages/feedback.js";
import { InputError } from "../base/messages/input-error.js";
import { refuseAdjustedRecords } from "../files/input/results/adjusted-file.js";
import { readRecords, type RecordsFile } from "../files/input/records/records.js";
import type { Source } from "../files/input/table/table.js";
import { listed, quoted } from "../base/messages/phrases.js";
import type { Settings } from "../base/settings/settings.js";
import { SOLVER_EXPORTS } from "../files/formats/table.js";
import type { RunResults } from "../files/output/run-results.js";
import type { DatedRecords } from "./birth-dates.js";
import type { CommandRun } from "./solver-command/run.js";
import type { Threads } from "./threads.js";

export interface Loaded {
  /** Its records have their residuals. */
  readonly file: RecordsFile;
  readonly residualsFrom: RunResults["residualsFrom"];
  readonly sources: readonly Source[];
  readonly model?: AnimalModel;
  /** The unweighted solution, when the residuals came from it. */
  readonly solution?: Solution;
  /** Present when they came from --solver-command. */
  readonly command?: CommandRun;
}

/** Reads the records and gets their residuals: from their own columns, from a solver's file, or by solving. */
export async function loadWithResiduals(
  given: Settings,
  wantsModel: boolean,
  feedback: Feedback,
  threads?: Threads,
): Promise<Loaded> {
  if (given.solverCommand !== undefined) return loadByCommand(given, wantsModel, feedback);
  const residualsFrom = findResiduals(given, feedback);
  const solver = wantsModel || residualsFrom === "solved" ? await import("./load-model.js") : undefined;
  solver?.checkSolvable(given);
  const settings =
    solver && given.covariances.estimate
      ? await (await import("./estimate.js")).withEstimates(given, "other", feedback)
      : given;

  const needs = {
    dates: true,
    datesElsewhere: settings.pedigree !== undefined,
    causes: true,
    residuals: residualsFrom === "records",
    residualFile: residualsFrom === "residual-file",
    model: solver !== undefined || exportsEffects(settings),
    workers: threads?.prepareToRead(settings.records),
  };
  const read = await (solver?.readModelRecords ?? readRecords)(settings, needs, feedback);
  if (solver) refuseAdjustedRecords(read, settings.traits, "Give the original records.");
  if (settings.export.includes("columns")) {
    const { checkAppendedNames } = await import("../files/output/appended-columns.js");
    checkAppendedNames(read);
  }
  const sources = [read.source];
  if (residualsFrom === "residual-file") {
    const { readChosenResiduals } = await import("./chosen-residuals.js");
    sources.push(await readChosenResiduals(settings, read, feedback));
    read.checkCodes();
  }
  const { file: dated, pedigree }: DatedRecords = needs.datesElsewhere
    ? await (await import("./birth-dates.js")).withBirthDates(read, settings, solver !== undefined, feedback)
    : { file: read };
  const file = { ...dated, records: reconcileRecords(dated.records, settings, feedback) };
  if (solver === undefined)
    return { file, residualsFrom, sources: pedigree ? [...sources, pedigree.source] : sources };

  const { model, source } = await solver.loadModel(settings, file.records, feedback, {
    dateColumn: file.columns.date,
    pedigree,
  });
  sources.push(source);
  if (residualsFrom !== "solved") return { file, residualsFrom, sources, model };

  const { solveModel } = await import("../blup/equations/solve.js");
  const solution = solveModel(model, allGivenWeights(file.records), feedback, {
    maxIterations: settings.maxIterations,
  });
  const records = withResiduals(file.records, solution.residuals);
  return { file: { ...file, records }, residualsFrom, sources, model, solution };
}

/** The command stands in for the animal model everywhere but in the exports that hold one. */
async function loadByCommand(settings: Settings, wantsModel: boolean, feedback: Feedback): Promise<Loaded> {
  const isExported = wantsModel && settings.export.some((name) => name !== "columns");
  const solver = isExported ? await import("./load-model.js") : undefined;
  solver?.checkSolvable(settings);
  const { startRun } = await import("./solver-command/run.js");
  const { file: solved, pedigree, command } = await startRun(settings, feedback);
  const file = { ...solved, records: reconcileRecords(solved.records, settings, feedback) };
  const built = await solver?.loadModel(settings, file.records, feedback, { dateColumn: file.columns.date });
  const sources = [file.source, (built ?? pedigree)?.source ?? []].flat();
  return { file, residualsFrom: "residual-file", sources, model: built?.model, command };
}

function findResiduals(
  { traits, residualFile, pedigree, config }: Settings,
  feedback: Feedback,
): Loaded["residualsFrom"] {
  if (residualFile !== undefined) return "residual-file";
  const without = traits.filter(({ residual }) => residual === undefined).map(({ name }) => quoted(name));
  if (without.length < traits.length) {
    if (without.length > 0) {
      feedback.warn({
        message: `No residual column is given for ${listed(without)}, so those records get the weight 1.`,
        remedy: "Give every trait its `residual`, or none of them to have herdvar solve for all.",
      });
    }
    return "records";
  }
  if (pedigree !== undefined) return "solved";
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
