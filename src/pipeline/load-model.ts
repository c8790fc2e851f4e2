import { Labels, MISSING } from "../base/columns/labels.js";
import type { PedigreeRows } from "../base/columns/pedigree-rows.js";
import { isRecorded, type Records, type TraitColumns } from "../base/columns/records.js";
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
  /** Undefined in a model of the animals' own effects. */
  readonly pedigree?: PedigreeFile;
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
    const { traits, covariances } = settings;
    if (traits.some(({ genetic }) => genetic.includes("maternal")))
      throw noPedigree(settings, "A maternal genetic effect needs a pedigree, and none is given.");
    if (!covariances.estimate && covariances.genetic === undefined)
      throw noPedigree(settings, "The animal model needs a pedigree and covariances, and neither is given.");
  }
  checkModelSettings(settings.covariances.estimate ? withUnitMatrices(settings) : settings);
}

function noPedigree({ config }: Settings, problem: string): InputError {
  return new InputError({
    file: config,
    problem,
    remedy:
      "Name its file in the configuration, as in `pedigree: pedigree.csv`, with `covariances: estimate` or your matrices. Repeated records can do without the pedigree. If you have residuals, `run` needs neither: give each trait its `residual`, or use --residual-file and --from.",
  });
}

/**
 * Without a pedigree every animal is a founder, so A = I, and its direct effect is all that lasts from one of its
 * records to the next. Only repeated records tell that from the residual.
 */
function unrelatedAnimals(settings: Settings, records: Records, feedback: Feedback): PedigreeRows {
  const { count, line, animal } = records;
  const isRepeated = (trait: TraitColumns): boolean => {
    const seen = new Uint8Array(animal.labels.size);
    return animal.codes.some((id, row) => isRecorded(trait, row) && seen[id]++ > 0);
  };
  if (!records.traits.some(isRepeated))
    throw noPedigree(settings, "The animal model needs a pedigree, and none is given.");
  feedback.notice(
    "There is no pedigree, so the animals are taken as unrelated, and genes cannot be told from permanent environment. The direct effect is the animal's own, which holds both: its solutions are not breeding values, and its share of the variance is the repeatability, not the heritability.",
  );
  const unknown = { codes: new Int32Array(count).fill(MISSING), labels: new Labels() };
  return { file: settings.records, count, line, animal, sire: unknown, dam: unknown };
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
  const file =
    settings.pedigree === undefined
      ? undefined
      : (known.pedigree ?? (await readPedigreeRows(settings, feedback, { records })));
  const rows = file?.rows ?? unrelatedAnimals(settings, records, feedback);
  const meaning = dateMeaning(known.dateColumn ?? settings.columns.date);
  let pedigree: Pedigree;
  try {
    pedigree = buildPedigree(rows, { ...records, dateMeaning: meaning }, settings, feedback);
  } catch (error) {
    throw withFaultsOf(() => checkRecords(records, records.animal.codes, settings), error);
  }
  const model = buildModel(records, pedigree, settings, feedback);
  const source = { file: settings.records, hasBirthDates: meaning === "birth", hasPedigree: !!file };
  checkRepeatedIds(model, records, source, feedback);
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
