import type { Records } from "../columns/records.js";
import { checkModelSettings } from "../equations/check-model.js";
import { buildModel, type AnimalModel } from "../equations/model.js";
import type { Feedback } from "../feedback.js";
import { InputError } from "../input-error.js";
import { readPedigreeRows } from "../input/pedigree-rows.js";
import type { Source } from "../input/source.js";
import { buildPedigree } from "../pedigree/pedigree.js";
import type { Settings } from "../settings/settings.js";

export interface LoadedModel {
  readonly model: AnimalModel;
  /** The pedigree file. */
  readonly source: Source;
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
  checkModelSettings(settings);
}

/** Reads the pedigree and builds the animal model of records that were read with their model columns. */
export async function loadModel(
  settings: Settings,
  records: Records,
  feedback: Feedback,
): Promise<LoadedModel> {
  checkSolvable(settings);
  const { rows, source } = await readPedigreeRows(settings, feedback);
  const pedigree = buildPedigree(rows, records, settings, feedback);
  return { model: buildModel(records, pedigree, settings, feedback), source };
}
