import { MISSING } from "../../columns/labels.js";
import { indexByKey, type KeyIndex } from "../../numeric/sparse-rows.js";
import type { Pedigree } from "../../pedigree/pedigree.js";

/** The animals of each mating. Families are in the order of their first animals, so after those of their parents. */
export function fullSibs({ animals, ids, sire, dam }: Pedigree): KeyIndex {
  // Codes are raised by one, so that an unknown parent has one too.
  const byDam = indexByKey(
    dam.map((code) => code + 1),
    ids.size + 1,
  ).items;
  const lastBySire = new Int32Array(ids.size + 1).fill(MISSING);
  const olderSib = new Int32Array(animals);
  for (const animal of byDam) {
    const last = lastBySire[sire[animal] + 1];
    olderSib[animal] = last !== MISSING && dam[last] === dam[animal] ? last : MISSING;
    lastBySire[sire[animal] + 1] = animal;
  }
  const familyOf = new Int32Array(animals);
  let families = 0;
  for (let animal = 0; animal < animals; animal++)
    familyOf[animal] = olderSib[animal] === MISSING ? families++ : familyOf[olderSib[animal]];
  return indexByKey(familyOf, families);
}
