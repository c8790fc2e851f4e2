import type { Records } from "../base/columns/records.js";
import { checkModelSettings, checkRecords } from "../blup/model/check-model.js";
import { buildModel } from "../blup/model/build-model.js";
import { type AnimalModel, namesPedigreeDam } from "../blup/model/model.js";
import { skipRecordsOutsideModel } from "../blup/model/skip-records.js";
import { checkRepeatedIds } from "../blup/model/repeated-ids.js";
import { checkGivenVariances } from "../blup/reml/far-from-data.js";
import { recordFeedback, type Feedback } from "../base/messages/feedback.js";
import { InputError } from "../base/messages/input-error.js";
import { dateMeaning } from "../files/input/dates/meaning.js";
import { readPedigreeRows, type PedigreeFile } from "../files/input/pedigree/rows.js";
import type { Needs } from "../files/input/records/columns.js";
import { readRecords, type RecordsFile } from "../files/input/records/records.js";
import { hasSureName } from "../files/input/usual-names.js";
import { checkPedigree } from "../blup/pedigree/check-pedigree.js";
import { buildPedigree, type Pedigree } from "../blup/pedigree/pedigree.js";
import { asCovariances, matrixRows } from "../base/settings/matrix-rows.js";
import type { Matrix, Settings } from "../base/settings/settings.js";

export interface LoadedModel {
  readonly model: AnimalModel;
  readonly pedigree: PedigreeFile;
}

/** What the caller of `loadModel` may know already. */
export interface AlreadyRead {
  /** The name of the records' date column, which may say whether they are birth dates. */
  readonly dateColumn?: string;
  readonly pedigree?: PedigreeFile;
}

/** Refuses settings that describe no whole animal model. It reads nothing, so call it before long work. */
export function checkSolvable(settings: Settings): void {
  if (settings.pedigree === undefined) {
    throw new InputError({
      file: settings.config,
      problem: "The animal model needs a pedigree, and none is given.",
      remedy: "Name its file in the configuration, as in `pedigree: pedigree.csv`.",
    });
  }
  checkModelSettings(settings.covariances.estimate ? withUnitMatrices(settings) : settings);
}

/** A model cannot be built without matrices, but REML starts from its own. */
export function withUnitMatrices(settings: Settings): Settings {
  const unit = (size: number): Matrix =>
    Array.from({ length: size }, (_, j) => Array.from({ length: size }, (_, k) => Number(j === k)));
  const matrices = asCovariances(
    [...matrixRows(settings.traits)].map(([key, rows]) => [key, unit(rows.length)]),
  );
  return { ...settings, covariances: { ...settings.covariances, ...matrices, estimate: true } };
}

/** Reads the pedigree and builds the animal model of records that were read with their model columns. */
export async function loadModel(
  given: Settings,
  records: Records,
  feedback: Feedback,
  known: AlreadyRead = {},
): Promise<LoadedModel> {
  checkSolvable(given);
  const settings = given.covariances.estimate ? withUnitMatrices(given) : given;
  for (const note of settings.covariances.leftOut ?? []) feedback.notice(note);
  const file = known.pedigree ?? (await readPedigreeRows(settings, feedback, { records }));
  const meaning = dateMeaning(known.dateColumn ?? settings.columns.date);
  let pedigree: Pedigree;
  try {
    pedigree = buildPedigree(file.rows, { ...records, dateMeaning: meaning }, settings, feedback);
  } catch (error) {
    throw withFaultsOf(() => checkRecords(records, records.animal.codes, settings), error);
  }
  const model = buildModel(records, pedigree, settings, feedback);
  checkRepeatedIds(model, records, { file: settings.records, hasBirthDates: meaning === "birth" }, feedback);
  if (!settings.covariances.estimate) checkGivenVariances(model, records, feedback);
  return { model, pedigree: file };
}

/** `readRecords` for an animal model: if the records are refused, the pedigree's faults are listed with theirs. */
export async function readModelRecords(
  settings: Settings,
  needs: Needs,
  feedback: Feedback,
): Promise<RecordsFile> {
  try {
    const file = await readRecords(settings, needs, feedback);
    const isDamColumn = (name: string): boolean =>
      namesPedigreeDam(name, settings.pedigreeColumns) || hasSureName(name, "dam");
    if (settings.badRecords === "skip")
      skipRecordsOutsideModel(file.records, settings, isDamColumn, feedback);
    return file;
  } catch (error) {
    const unheard = recordFeedback();
    const pedigree = await readPedigreeRows(settings, unheard).catch(() => undefined);
    throw pedigree
      ? withFaultsOf(() => checkPedigree(pedigree.rows, undefined, settings, unheard), error)
      : error;
  }
}

/** Adds what the check of the other file finds, so that both are mended in one go. */
function withFaultsOf(check: () => unknown, error: unknown): unknown {
  if (!(error instanceof InputError)) return error;
  try {
    check();
    return error;
  } catch (more) {
    if (!(more instanceof InputError)) throw more;
    const both = new InputError([...error.faults, ...more.faults]);
    // Each message ends with its own count of the faults not shown.
    both.message = `${error.message}\n${more.message}`;
    return both;
  }
}
