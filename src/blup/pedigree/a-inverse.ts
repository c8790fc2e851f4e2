import { MISSING } from "../../base/columns/labels.js";
import { SparseRow, indexByKey } from "../../base/algebra/sparse-rows.js";
import type { Pedigree } from "./pedigree.js";

/**
 * The rows of A⁻¹, by Henderson's (1976) rules with inbreeding. A genetic group takes the place of a parent but has
 * no variance of its own (Quaas 1988). The row that is returned is overwritten by the next call.
 */
export function aInverseRows(pedigree: Pedigree): (code: number) => SparseRow {
  const { ids, animals, sire, dam, mendelianVariance } = pedigree;
  const offspringBy = [sire, dam].map((parent) => indexByKey(parent, ids.size));
  const row = new SparseRow(ids.size);
  const addFamily = (animal: number, coefficient: number): void => {
    const value = coefficient / mendelianVariance[animal];
    row.add(animal, value);
    if (sire[animal] !== MISSING) row.add(sire[animal], -value / 2);
    if (dam[animal] !== MISSING) row.add(dam[animal], -value / 2);
  };
  return (code) => {
    row.clear();
    if (code < animals) addFamily(code, 1);
    for (const { starts, items } of offspringBy)
      for (let at = starts[code]; at < starts[code + 1]; at++) addFamily(items[at], -0.5);
    return row;
  };
}

/** Visits each element of the lower triangle of A⁻¹ once, by row and then by column. Codes are the pedigree's. */
export function forEachAInverseElement(
  pedigree: Pedigree,
  visit: (row: number, column: number, value: number) => void,
): void {
  const rowOf = aInverseRows(pedigree);
  for (let code = 0; code < pedigree.ids.size; code++)
    rowOf(code).forEachUpTo(code, (column, value) => visit(code, column, value));
}
