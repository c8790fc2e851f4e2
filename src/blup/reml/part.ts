import { indexByKey } from "../../base/algebra/sparse-rows.js";
import { MISSING } from "../../base/columns/labels.js";
import { pickLabels } from "../../base/columns/picked-labels.js";
import { everyCode, gather, recode, rowsWhere } from "../../base/columns/recode.js";
import type { AnimalModel } from "../model/model.js";
import type { Pedigree } from "../pedigree/pedigree.js";

/** The traits and records of a model that one fit uses. Every record has at least one of the traits. */
export interface Part {
  readonly traits: readonly number[];
  readonly records: Int32Array;
}

export function partFor(model: AnimalModel, traits: readonly number[]): Part {
  const phenotypes = traits.map((trait) => model.traits[trait].phenotype);
  const records = rowsWhere(everyCode(model.count), (row) => phenotypes.some((y) => !Number.isNaN(y[row])));
  return { traits, records };
}

/** By animal, and then by all else that a record holds, so that the order of the file's rows has no say. */
export function inOwnOrder(
  model: AnimalModel,
  { traits, records }: Part,
  weights: readonly Float64Array[] = [],
): Part {
  const columns = [
    ...model.fixed.map(({ codes, values }) => values ?? codes),
    ...model.random.map(({ codes }) => codes),
    ...model.traits.map(({ phenotype }) => phenotype),
    ...weights,
  ];
  const compare = (one: number, other: number): number => {
    for (const column of columns) {
      const [a, b] = [column[one], column[other]];
      const order = a - b || Number(Number.isNaN(a)) - Number(Number.isNaN(b));
      if (order !== 0) return order;
    }
    return 0;
  };
  const { starts, items } = indexByKey(recode(records, model.genetic.animal), model.pedigree.animals);
  const sorted = recode(items, records);
  for (let animal = 0; animal < model.pedigree.animals; animal++)
    if (starts[animal + 1] - starts[animal] > 1)
      sorted.subarray(starts[animal], starts[animal + 1]).sort(compare);
  return { traits, records: sorted };
}

/** The part as a model of its own, with its records in their order. Its matrices are still to be put in. */
export function modelOfPart(model: AnimalModel, { traits, records }: Part): AnimalModel {
  const wasDependent = new Set(model.dependent);
  const dependent: number[] = [];
  let size = 0;
  /** Numbers the next equations, given each one's number in the whole model. Returns the first. */
  const add = (count: number, inWhole: (k: number) => number): number => {
    for (let k = 0; k < count; k++) if (wasDependent.has(inWhole(k))) dependent.push(size + k);
    return (size += count) - count;
  };

  const fixed = model.fixed
    .filter(({ trait }) => traits.includes(trait))
    .map((effect) => ({
      ...effect,
      trait: traits.indexOf(effect.trait),
      codes: recode(records, effect.codes),
      values: effect.values && gather(effect.values, records),
      first: add(effect.levels.size, (level) => effect.first + level),
    }));

  const { components, first, animal, dam } = model.genetic;
  const used = [...components.keys()].filter((c) => traits.includes(components[c].trait));
  const { pedigree, oldCode, newCode } = withAncestors(model.pedigree, recode(records, animal));
  const genetic = {
    components: used.map((c) => ({ ...components[c], trait: traits.indexOf(components[c].trait) })),
    covariance: [],
    animal: recode(recode(records, animal), newCode),
    dam: recode(recode(records, dam), newCode),
    first: add(
      oldCode.length * used.length,
      (k) => first + oldCode[Math.floor(k / used.length)] * components.length + used[k % used.length],
    ),
  };

  const random = model.random.flatMap((effect) => {
    const having = effect.traits.map((trait) => traits.indexOf(trait)).filter((trait) => trait >= 0);
    if (having.length === 0) return [];
    const own = { traits: having, covariance: [], codes: recode(records, effect.codes) };
    return { ...effect, ...own, first: add(effect.levels.size * having.length, () => MISSING) };
  });
  return {
    count: records.length,
    traits: traits.map((j) => ({
      ...model.traits[j],
      phenotype: gather(model.traits[j].phenotype, records),
    })),
    pedigree,
    residual: [],
    fixed,
    genetic,
    random,
    size,
    dependent: Int32Array.from(dependent),
  };
}

interface Renumbering {
  readonly oldCode: Int32Array;
  /** MISSING for a code that is not kept. */
  readonly newCode: Int32Array;
}

/** Animals that are neither recorded nor ancestors of recorded ones add nothing to the likelihood. */
export function withAncestors(whole: Pedigree, recorded: Int32Array): Renumbering & { pedigree: Pedigree } {
  const isKept = marked(recorded, whole.ids.size);
  for (let animal = whole.animals - 1; animal >= 0; animal--) {
    if (!isKept[animal]) continue;
    if (whole.sire[animal] !== MISSING) isKept[whole.sire[animal]] = 1;
    if (whole.dam[animal] !== MISSING) isKept[whole.dam[animal]] = 1;
  }
  const { oldCode, newCode } = renumbered(isKept);
  const animals = oldCode.filter((code) => code < whole.animals);
  const [sire, dam] = [whole.sire, whole.dam].map((parent) => recode(recode(animals, parent), newCode));
  const [inbreeding, mendelianVariance] = [whole.inbreeding, whole.mendelianVariance].map((values) =>
    gather(values, animals),
  );
  const ids = pickLabels(whole.ids, oldCode);
  return {
    oldCode,
    newCode,
    pedigree: { ids, animals: animals.length, sire, dam, inbreeding, mendelianVariance },
  };
}

export function marked(codes: Int32Array, size: number): Uint8Array {
  const isUsed = new Uint8Array(size);
  for (const code of codes) if (code !== MISSING) isUsed[code] = 1;
  return isUsed;
}

export function renumbered(isKept: Uint8Array): Renumbering {
  const oldCode = rowsWhere(everyCode(isKept.length), (code) => isKept[code] === 1);
  const newCode = new Int32Array(isKept.length).fill(MISSING);
  oldCode.forEach((code, k) => (newCode[code] = k));
  return { oldCode, newCode };
}
