import { MISSING, type Labels } from "../../../base/columns/labels.js";
import type { Records } from "../../../base/columns/records.js";
import type { AnimalModel } from "../../../blup/model/model.js";
import type { Conventions } from "./conventions.js";
import { groupCodes, NO_GROUPS, type GroupCodes } from "./group-codes.js";
import { asCode, levelCodes } from "./level-codes.js";

/** An animal that the pedigree lacks: a made-up dam, or the animal of a record without phenotypes. */
interface AddedAnimal {
  readonly code: number;
  /** Its ID among the records' animals, or MISSING. */
  readonly label: number;
  /** The code of the genetic group that it comes from, or 0. */
  readonly parents: number;
  /** For a made-up dam that is a parent in the pedigree file: her offspring's place in the pedigree. */
  readonly offspring?: number;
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
  readonly groups: GroupCodes;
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
  const nameless = records.animal.codes.includes(MISSING)
    ? [{ code: levels, label: MISSING, parents: 0 }]
    : [];
  return { codes, ids: labels, codeOf, added: nameless, groups: NO_GROUPS, madeUpDams: 0, levels };
}

function codeByPedigree(records: Records, model: AnimalModel, conventions: Conventions): AnimalCodes {
  const { pedigree } = model;
  const { ids, animals } = pedigree;
  const { animal, dam, components } = model.genetic;
  const hasMaternal = components.some(({ kind }) => kind === "maternal");
  const needsDam = needingMadeUpDam(model, conventions);

  // Both count from 0: animals outside the pedigree by their labels, and made-up dams by their offspring.
  const strangers = new Map<number, number>();
  const madeUp = new Map<number, number>();
  const labelOf = records.animal.codes;
  animal.forEach((id, row) => {
    if (id === MISSING && !strangers.has(labelOf[row])) strangers.set(labelOf[row], strangers.size);
    if (needsDam(row) && !madeUp.has(id)) madeUp.set(id, madeUp.size);
  });
  // Made-up dams come last, or first if they are parents.
  const firstAnimal = 1 + (conventions.damsInPedigree ? madeUp.size : 0);
  const firstStranger = firstAnimal + animals;
  const firstDam = conventions.damsInPedigree ? 1 : firstStranger + strangers.size;
  const lastAnimal = animals + strangers.size + madeUp.size;

  const groups = groupCodes(pedigree, lastAnimal, conventions.groups);
  const codeOf = new Int32Array(ids.size).map((_, id) =>
    id < animals ? firstAnimal + id : groups.codes[id - animals],
  );
  const codes = animal.map((id, row) =>
    id === MISSING ? firstStranger + strangers.get(labelOf[row])! : codeOf[id],
  );
  const dams = (hasMaternal ? dam : undefined)?.map((id, row) => {
    if (needsDam(row)) return firstDam + madeUp.get(animal[row])!;
    return id === MISSING || (id >= animals && conventions.placeholders) ? codes[row] : codeOf[id];
  });
  const added: AddedAnimal[] = [
    ...[...strangers].map(([label, k]) => ({
      code: firstStranger + k,
      label,
      parents: groups.unknownParent,
    })),
    ...[...madeUp].map(([id, k]) => ({
      code: firstDam + k,
      label: MISSING,
      parents: pedigree.dam[id] === MISSING ? groups.unknownParent : codeOf[pedigree.dam[id]],
      offspring: conventions.damsInPedigree ? id : undefined,
    })),
  ];
  return {
    codes,
    dams,
    ids,
    codeOf,
    added,
    groups,
    madeUpDams: madeUp.size,
    levels: ids.size + added.length,
  };
}

/** Whether the solver needs a dam for a record whose dam is unknown, or is a genetic group. */
function needingMadeUpDam(model: AnimalModel, conventions: Conventions): (row: number) => boolean {
  const { dam, components } = model.genetic;
  const maternal = components
    .filter(({ kind }) => kind === "maternal")
    .map(({ trait }) => model.traits[trait]);
  if (maternal.length === 0 || !conventions.placeholders) return () => false;
  const needing = conventions.damsInPedigree ? model.traits : maternal;
  return (row) =>
    (dam[row] === MISSING || dam[row] >= model.pedigree.animals) &&
    needing.some(({ phenotype }) => !Number.isNaN(phenotype[row]));
}

/** A round number to add to the codes, so that none is another animal's ID. */
function shiftClearOfIds({ animal }: Records, { codes, levels }: AnimalCodes): number {
  const numbers = new Int32Array(animal.labels.size).map((_, label) => asCode(animal.labels, label));
  const areOwnIds = codes.every(
    (code, row) => animal.codes[row] === MISSING || code === numbers[animal.codes[row]],
  );
  // Records without an ID share one code.
  const nameless = animal.codes.indexOf(MISSING);
  if (areOwnIds && (nameless < 0 || !numbers.includes(codes[nameless]))) return 0;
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
