import { MISSING, type Labels } from "../../columns/labels.js";
import type { Records } from "../../columns/records.js";
import type { AnimalModel } from "../../model/model.js";
import type { Conventions } from "./conventions.js";
import { asCode, levelCodes } from "./level-codes.js";

/** An unrelated animal that the pedigree lacks: a made-up dam, or the animal of a record without phenotypes. */
interface AddedAnimal {
  readonly code: number;
  /** Its ID among the records' animals, or MISSING. */
  readonly label: number;
  /** The code of the genetic group that it comes from, or 0. */
  readonly parents: number;
}

export interface AnimalCodes {
  /** By record. */
  readonly codes: Int32Array;
  /** By record, if the model has a maternal effect. Where that does not apply, the animal's own code. */
  readonly dams?: Int32Array;
  /** The pedigree's IDs or, without one, the records'. */
  readonly ids: Labels;
  /** The codes of `ids`; 0 for a genetic group that the solver cannot take. */
  readonly codeOf: Int32Array;
  readonly added: readonly AddedAnimal[];
  /** Of `added`. */
  readonly madeUpDams: number;
  /** Animals and groups together. */
  readonly levels: number;
}

/** With a pedigree, every animal's code is above its parents'. */
export function animalCodes(
  records: Records,
  model: AnimalModel | undefined,
  conventions: Conventions,
): AnimalCodes {
  const coded = model ? codeByPedigree(records, model, conventions) : codeByRecords(records);
  const shift = conventions.returnsCodes ? shiftClearOfIds(records, coded) : 0;
  if (shift === 0) return coded;
  const shifted = (code: number): number => (code > 0 ? code + shift : code);
  return {
    ...coded,
    codes: coded.codes.map(shifted),
    dams: coded.dams?.map(shifted),
    codeOf: coded.codeOf.map(shifted),
    added: coded.added.map((animal) => ({ ...animal, code: shifted(animal.code) })),
  };
}

function codeByRecords(records: Records): AnimalCodes {
  const { codes, labels, codeOf, levels } = levelCodes(records.animal, true);
  return { codes, ids: labels, codeOf, added: [], madeUpDams: 0, levels };
}

function codeByPedigree(records: Records, model: AnimalModel, conventions: Conventions): AnimalCodes {
  const { ids, animals } = model.pedigree;
  const { animal, dam, components } = model.genetic;
  const added: { code: number; label: number; group: number }[] = [];
  const add = (known: Map<number, number>, key: number, label: number, group: number): number => {
    if (!known.has(key))
      known.set(key, animals + added.push({ code: animals + added.length + 1, label, group }));
    return known.get(key)!;
  };

  const strangers = new Map<number, number>();
  const labelOf = records.animal.codes;
  const codes = animal.map((id, row) =>
    id === MISSING ? add(strangers, labelOf[row], labelOf[row], MISSING) : id + 1,
  );
  const maternal = components
    .filter(({ kind }) => kind === "maternal")
    .map(({ trait }) => model.traits[trait]);
  const madeUp = new Map<number, number>();
  const dams = (maternal.length > 0 ? dam : undefined)?.map((id, row) => {
    if (id !== MISSING && id < animals) return id + 1;
    const isNeeded = maternal.some(({ phenotype }) => !Number.isNaN(phenotype[row]));
    return conventions.placeholders && isNeeded ? add(madeUp, animal[row], MISSING, id) : codes[row];
  });

  const groupCode = { last: animals + added.length, negative: 0, none: 0 }[conventions.groups];
  const step = { last: 1, negative: -1, none: 0 }[conventions.groups];
  const codeOf = new Int32Array(ids.size).map((_, id) =>
    id < animals ? id + 1 : groupCode + step * (id - animals + 1),
  );
  if (dams && !conventions.placeholders) dam.forEach((id, row) => id >= animals && (dams[row] = codeOf[id]));
  return {
    codes,
    dams,
    ids,
    codeOf,
    added: added.map(({ code, label, group }) => ({
      code,
      label,
      parents: group === MISSING ? 0 : codeOf[group],
    })),
    madeUpDams: madeUp.size,
    levels: ids.size + added.length,
  };
}

/** A round number to add to the codes, so that none is another animal's ID. */
function shiftClearOfIds({ animal }: Records, { codes, levels }: AnimalCodes): number {
  const numbers = new Int32Array(animal.labels.size).map((_, label) => asCode(animal.labels, label));
  if (codes.every((code, row) => code === numbers[animal.codes[row]])) return 0;
  const block = 10 ** String(levels).length;
  const idsInBlock = new Map<number, number>();
  for (const id of numbers) {
    const k = Math.floor(id / block);
    if (id > 0) idsInBlock.set(k, (idsInBlock.get(k) ?? 0) + 1);
  }
  let emptiest = 0;
  for (let k = 1; idsInBlock.has(emptiest) && (k + 1) * block <= 2e9; k++)
    if ((idsInBlock.get(k) ?? 0) < idsInBlock.get(emptiest)!) emptiest = k;
  return emptiest * block;
}
