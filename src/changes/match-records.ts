import { indexByKey } from "../base/algebra/sparse-rows.js";
import {
  MISSING,
  type LabelBytes,
  type Labels,
  type Factor,
  type PlainFactor,
} from "../base/columns/labels.js";
import { recode } from "../base/columns/recode.js";

/** What tells one record from another. The dates are text, as the results show them. */
export type RecordKeys<Column = Factor> = Readonly<Record<"animal" | "herd" | "date", Column>>;

/** For each of the `earlier` labels, its code among `present`, or `absent`. */
export function codesAmong(present: Labels, earlier: LabelBytes, absent = MISSING): Int32Array {
  return new Int32Array(earlier.size).map((_, code) => {
    const found = present.findFrom(earlier, code);
    return found === MISSING ? absent : found;
  });
}

/**
 * For each present record, the row of the earlier one with the same animal, herd and date, or MISSING. The files may be
 * in any order. Records that agree in all three are paired in the order of their files.
 */
export function matchRecords(present: RecordKeys, earlier: RecordKeys<PlainFactor>): Int32Array {
  const keys = ["animal", "herd", "date"] as const;
  const now = keys.map((key) => present[key].codes);
  // A label that has gone gets a code of its own, which matches nothing.
  const then = keys.map((key) =>
    recode(
      earlier[key].codes,
      codesAmong(present[key].labels, earlier[key].labels, present[key].labels.size),
    ),
  );
  const [rowsNow, rowsThen] = [now, then].map(([animal, herd, date]) => {
    const { starts, items } = indexByKey(
      animal.map((code) => code + 1),
      present.animal.labels.size + 2,
    );
    for (let k = 0; k + 1 < starts.length; k++) {
      if (starts[k + 1] - starts[k] > 1)
        items
          .subarray(starts[k], starts[k + 1])
          .sort((a, b) => herd[a] - herd[b] || date[a] - date[b] || a - b);
    }
    return items;
  });
  const matches = new Int32Array(rowsNow.length).fill(MISSING);
  for (let i = 0, k = 0; i < rowsNow.length && k < rowsThen.length;) {
    const [a, b] = [rowsNow[i], rowsThen[k]];
    const order = now[0][a] - then[0][b] || now[1][a] - then[1][b] || now[2][a] - then[2][b];
    if (order === 0) matches[a] = b;
    if (order <= 0) i++;
    if (order >= 0) k++;
  }
  return matches;
}

/** An earlier column in the order of the present records, NaN for those that are new. */
export function inPresentOrder(earlier: ArrayLike<number>, matches: Int32Array): Float64Array {
  return new Float64Array(matches.length).map((_, row) =>
    matches[row] === MISSING ? NaN : earlier[matches[row]],
  );
}
