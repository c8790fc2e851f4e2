import { indexByKey } from "../../base/algebra/sparse-rows.js";
import { MISSING } from "../../base/columns/labels.js";
import type { Records } from "../../base/columns/records.js";
import { seededRandom } from "../../base/statistics/random.js";
import { FOLDS } from "../constants.js";

/**
 * Each record's fold, or MISSING if it is not among `rows`. Every contemporary group is shuffled and dealt out evenly.
 * The shuffle starts from the order of the phenotypes, so that neither names, units nor the order of the file count.
 */
export function dealFolds({ count, traits, herd, date }: Records, rows: Int32Array): Int32Array {
  const sizes = traits.map(({ residual }) => residual.reduce((n, e) => n + Number(!Number.isNaN(e)), 0));
  const { codes, labels } = traits[sizes.indexOf(Math.max(...sizes))].group ?? herd;
  const columns = [
    ...traits.flatMap(({ phenotype }) => phenotype ?? []),
    date.days,
    ...traits.map(({ residual }) => residual),
  ];
  const compare = (a: number, b: number): number => {
    for (const column of columns) {
      const difference =
        Number(Number.isNaN(column[a])) - Number(Number.isNaN(column[b])) || column[a] - column[b];
      if (difference) return difference;
    }
    return 0;
  };

  const { starts, items } = indexByKey(
    rows.map((row) => codes[row] + 1),
    labels.size + 1,
  );
  const members = items.map((place) => rows[place]);
  const groups = Array.from({ length: labels.size + 1 }, (_, k) =>
    members.subarray(starts[k], starts[k + 1]).sort(compare),
  )
    .filter(({ length }) => length > 0)
    .sort((a, b) => a.length - b.length || compare(a[0], b[0]));

  const random = seededRandom(1);
  const folds = new Int32Array(count).fill(MISSING);
  let dealt = 0;
  for (const group of groups) {
    for (let last = group.length - 1; last >= 0; last--) {
      const drawn = Math.floor(random.uniform() * (last + 1));
      folds[group[drawn]] = dealt++ % FOLDS;
      group[drawn] = group[last];
    }
  }
  return folds;
}
