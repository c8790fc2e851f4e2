import { indexByKey } from "../../../base/algebra/sparse-rows.js";

/**
 * Visits the rows of a WOMBAT data file: by animal, then by trait, then in the order of the records.
 * `rank` places each record's animal, from 0 up to `ranks`.
 */
export function forEachSortedRow(
  rank: Int32Array,
  ranks: number,
  traits: number,
  visit: (record: number, trait: number) => void,
): void {
  const { starts, items } = indexByKey(rank, ranks);
  for (let animal = 0; animal < ranks; animal++)
    for (let trait = 0; trait < traits; trait++)
      for (let at = starts[animal]; at < starts[animal + 1]; at++) visit(items[at], trait);
}
