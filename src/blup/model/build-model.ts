import { MISSING } from "../../base/columns/labels.js";
import type { Records } from "../../base/columns/records.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { findInPedigree, type Pedigree } from "../pedigree/pedigree.js";
import { checkModelSettings, checkRecords } from "./check-model.js";
import { findDependent } from "./dependencies.js";
import { fixedEffects, geneticEffects, randomEffects } from "./effects.js";
import type { AnimalModel, ModelSettings } from "./model.js";

/** `settings.traits` are `records.traits`, in the same order, and `pedigree` was built with these records. */
export function buildModel(
  records: Records,
  pedigree: Pedigree,
  settings: ModelSettings,
  feedback: Feedback,
): AnimalModel {
  const residual = checkModelSettings(settings);
  const animal = findInPedigree(pedigree, records.animal);
  for (let row = 0; row < animal.length; row++) if (animal[row] >= pedigree.animals) animal[row] = MISSING;
  const traits = checkRecords(records, animal, settings);

  const context = { records, traits, pedigree, settings, feedback };
  const fixed = fixedEffects(context);
  const fixedSize = fixed.reduce((sum, { levels }) => sum + levels.size, 0);
  const genetic = geneticEffects(context, animal, fixedSize);
  const geneticEnd = fixedSize + pedigree.ids.size * genetic.components.length;
  const random = randomEffects(context, genetic.dam, geneticEnd);
  const size = random.reduce((sum, effect) => sum + effect.levels.size * effect.traits.length, geneticEnd);
  const model = { count: records.count, traits, pedigree, residual, fixed, genetic, random, size };
  return { ...model, dependent: findDependent(model, feedback) };
}
