import { MISSING } from "../../base/columns/labels.js";
import { pickLabels } from "../../base/columns/picked-labels.js";
import { countCodes, gather, recode } from "../../base/columns/recode.js";
import {
  geneticIncidences,
  randomIncidences,
  type Incidence,
  type NamedIncidence,
} from "../model/incidence.js";
import type { AnimalModel } from "../model/model.js";
import type { Pedigree } from "../pedigree/pedigree.js";
import { enclosingLevels } from "./nested-effects.js";

/** Absorbing animals makes each record a little dearer, so it is done only if this share of the records loses its animal. */
const LEAST_ABSORBED = 0.25;

/**
 * The reduced animal model of Quaas and Pollak (1980). An animal without offspring and with at most one record has no
 * equations of its own. Its record has the mean of its parents' effects, and its Mendelian sampling joins the residual.
 * Most beef animals are such, and the solutions are those of the full model.
 */
export interface ReducedModel extends AnimalModel {
  /**
   * A record's direct effect is the mean of those of two animals: the parents of an absorbed animal, or else twice the
   * animal itself. Absent if no animal is absorbed.
   */
  readonly halves?: readonly Int32Array[];
}

export interface Reduction {
  readonly reduced: ReducedModel;
  /** For each code of the full pedigree, that in the reduced one, or MISSING for an absorbed animal. */
  readonly reducedCode: Int32Array;
}

/** Undefined if too few animals could be absorbed. */
export function reduceModel(model: AnimalModel): Reduction | undefined {
  const { pedigree, genetic } = model;
  if (!geneticIncidences(model).some(isDirect)) return undefined;
  // An effect within animals, such as a permanent environment, is preconditioned through each animal's own equations.
  if (randomIncidences(model).some((effect) => enclosingLevels(effect, genetic.animal))) return undefined;
  const recorded = recordedAnimals(model);
  const { kept, reducedCode } = keptAnimals(pedigree, recorded);
  const animal = recode(recorded, reducedCode);
  if (absorbedShare(recorded, animal) < LEAST_ABSORBED) return undefined;

  const absorbed = pedigree.ids.size - kept.length;
  const keptOwn = kept.subarray(0, pedigree.animals - absorbed);
  const [sire, dam] = [pedigree.sire, pedigree.dam].map((parents) => recode(parents, reducedCode));
  const saved = absorbed * genetic.components.length;
  const reduced = {
    ...model,
    pedigree: {
      ids: pickLabels(pedigree.ids, kept),
      animals: keptOwn.length,
      sire: recode(keptOwn, sire),
      dam: recode(keptOwn, dam),
      inbreeding: gather(pedigree.inbreeding, keptOwn),
      mendelianVariance: gather(pedigree.mendelianVariance, keptOwn),
    },
    genetic: { ...genetic, animal, dam: recode(genetic.dam, reducedCode) },
    halves: [sire, dam].map((parents) => ownOrElse(animal, recode(recorded, parents))),
    random: model.random.map((effect) => ({ ...effect, first: effect.first - saved })),
    size: model.size - saved,
    // Only fixed effects and genetic groups are ever dependent, and the groups follow the animals.
    dependent: model.dependent.map((equation) => (equation < genetic.first ? equation : equation - saved)),
  };
  return { reduced, reducedCode };
}

export const isDirect = ({ name }: NamedIncidence): boolean => name === "direct";

/** The Z of [X Z]: the genetic and then the other random effects, in a model that may be reduced. */
export function randomTerms(model: ReducedModel): Incidence[] {
  const genetic = geneticIncidences(model).flatMap((effect) =>
    isDirect(effect) && model.halves
      ? model.halves.map((codes) => ({ ...effect, codes, share: 0.5 }))
      : [effect],
  );
  return [...genetic, ...randomIncidences(model)];
}

/** Each record's animal, but MISSING for a record without phenotypes, such as one that was skipped. */
function recordedAnimals({ count, traits, genetic }: AnimalModel): Int32Array {
  const recorded = new Int32Array(count).fill(MISSING);
  for (const { phenotype } of traits)
    for (let row = 0; row < count; row++)
      if (!Number.isNaN(phenotype[row])) recorded[row] = genetic.animal[row];
  return recorded;
}

/** The codes of the parents, the animals with repeated records and the genetic groups, and each code's place among them. */
function keptAnimals(
  pedigree: Pedigree,
  recorded: Int32Array,
): { kept: Int32Array; reducedCode: Int32Array } {
  const { size } = pedigree.ids;
  const [asSire, asDam, records] = [pedigree.sire, pedigree.dam, recorded].map((codes) =>
    countCodes(codes, size),
  );
  const kept = new Int32Array(size);
  const reducedCode = new Int32Array(size).fill(MISSING);
  let count = 0;
  for (let code = 0; code < size; code++) {
    if (code < pedigree.animals && asSire[code] + asDam[code] === 0 && records[code] <= 1) continue;
    kept[count] = code;
    reducedCode[code] = count++;
  }
  return { kept: kept.subarray(0, count), reducedCode };
}

function absorbedShare(before: Int32Array, after: Int32Array): number {
  let records = 0;
  let absorbed = 0;
  for (let row = 0; row < before.length; row++) {
    if (before[row] === MISSING) continue;
    records++;
    if (after[row] === MISSING) absorbed++;
  }
  return absorbed / records;
}

/** Overwrites `parents`. */
function ownOrElse(own: Int32Array, parents: Int32Array): Int32Array {
  for (let row = 0; row < own.length; row++) if (own[row] !== MISSING) parents[row] = own[row];
  return parents;
}
