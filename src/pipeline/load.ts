import { dirname } from "node:path";
import { putBackInterrupted } from "../files/output/folder/results-folder.js";
import { readRecords, type RecordsFile } from "../files/input/records/records.js";
import type { Source } from "../files/input/table/table.js";
import type { PedigreeFile } from "../files/input/pedigree/rows.js";
import type { AnimalModel } from "../blup/model/model.js";
import type { Settings } from "../base/settings/settings.js";
import type { Feedback } from "../base/messages/feedback.js";
import { reconcileRecords } from "../blup/model/reconcile-records.js";
import { refuseAdjustedRecords } from "../files/input/results/adjusted-file.js";
import type { WeightedTrait } from "../weighting/round/solved-with.js";

// The one way in which commands read their records, pedigree and weights. It solves nothing.

export interface Wanted {
  /** For a job on the herds' series: the dates, and the columns that variance may depend on. */
  readonly series?: boolean;
  /** Where the residuals are, if they are given. */
  readonly residuals?: "records" | "residual-file";
  /** The animal model. Under `covariances: estimate` its matrices are placeholders, until `withEstimates`. */
  readonly model?: boolean;
  /** The phenotypes and the columns of the effects, even without a model. */
  readonly effects?: boolean;
  /** Whether those residuals are of an evaluation under `settings.solvedWith`. */
  readonly solvedWith?: boolean;
  /** The path of a weights.csv or adjusted.csv. */
  readonly weights?: string;
}

export interface Inputs {
  readonly file: RecordsFile;
  readonly sources: readonly Source[];
  /** If it was read, for the model or for its birth dates. */
  readonly pedigree?: PedigreeFile;
  readonly model?: AnimalModel;
  /** The weighted evaluation that gave the residuals. Until its weights are taken out, the records hold w ê. */
  readonly weighted?: readonly WeightedTrait[];
  readonly weights?: Awaited<
    ReturnType<typeof import("../files/input/results/weights-file.js").readWeightsFile>
  >;
}

export async function load(settings: Settings, wanted: Wanted, feedback: Feedback): Promise<Inputs> {
  return completeInputs(await readInputs(settings, wanted, feedback), settings, wanted, feedback);
}

/** The first half of `load`: the records as their files have them. Code that few runs need is loaded on demand. */
export async function readInputs(settings: Settings, wanted: Wanted, feedback: Feedback): Promise<Inputs> {
  const solver = wanted.model ? await import("./load-model.js") : undefined;
  solver?.checkSolvable(settings);
  const needs = {
    dates: !!wanted.series,
    causes: wanted.series,
    datesElsewhere: wanted.series && settings.pedigree !== undefined,
    residuals: wanted.residuals === "records",
    residualFile: wanted.residuals === "residual-file",
    model: !!(wanted.model || wanted.effects),
  };
  const file = await (solver?.readModelRecords ?? readRecords)(settings, needs, feedback);
  if ((solver || settings.solverCommand !== undefined) && wanted.weights === undefined)
    refuseAdjusted(file, settings, wanted);
  if (wanted.series && settings.export.includes("columns"))
    (await import("../files/output/appended-columns.js")).checkAppendedNames(file);
  const read = wanted.solvedWith
    ? await (await import("./solved-with.js")).readWeightedEvaluation(settings, file, feedback)
    : { file, sources: [file.source] };
  if (needs.residualFile && !wanted.solvedWith) {
    const { readChosenResiduals } = await import("./chosen-residuals.js");
    read.sources.push(await readChosenResiduals(settings, file, feedback));
    file.checkCodes();
  }
  if (!needs.datesElsewhere) return read;
  const { withBirthDates } = await import("./birth-dates.js");
  return { ...read, ...(await withBirthDates(read.file, settings, !!solver, feedback)) };
}

/** The second half, which needs whatever residuals there are: they show how the contemporary groups were fitted. */
export async function completeInputs(
  read: Inputs,
  settings: Settings,
  wanted: Wanted,
  feedback: Feedback,
): Promise<Inputs> {
  const file = { ...read.file, records: reconcileRecords(read.file.records, settings, feedback) };
  let weights: Inputs["weights"];
  if (wanted.weights !== undefined) {
    const { readWeightsFile } = await import("../files/input/results/weights-file.js");
    putBackInterrupted(dirname(wanted.weights));
    weights = await readWeightsFile(wanted.weights, file, settings.traits, feedback);
    (await import("../files/stored/checksums.js")).checkWeightsFile(wanted.weights);
    if (weights.adjusted === undefined) refuseAdjusted(file, settings, wanted);
  }
  const known = { dateColumn: file.columns.date, pedigree: read.pedigree };
  const { model, pedigree } = wanted.model
    ? await (await import("./load-model.js")).loadModel(settings, file.records, feedback, known)
    : read;
  return {
    file,
    sources: [...read.sources, ...(pedigree ? [pedigree.source] : [])],
    pedigree,
    model,
    weights,
    weighted: read.weighted,
  };
}

function refuseAdjusted(file: RecordsFile, { traits }: Settings, { series }: Wanted): void {
  refuseAdjustedRecords(
    file,
    traits,
    `Give the original records${series ? "" : ", and add --weights adjusted.csv"}.`,
  );
}
