import { KeySorter } from "../../base/columns/key-sorter.js";

/** Benjamini and Hochberg's (1995) adjusted p-values. NaN is no test: it is not counted, and stays NaN. */
export function qValues(p: readonly number[]): Float64Array {
  const tests = Int32Array.from(p.keys()).filter((i) => !Number.isNaN(p[i]));
  const sorted = Float64Array.from(tests, (i) => p[i]);
  new KeySorter().sort(sorted, tests);
  const q = new Float64Array(p.length).fill(NaN);
  for (let rank = tests.length, least = 1; rank > 0; rank--) {
    least = Math.min(least, sorted[rank - 1] * (tests.length / rank));
    q[tests[rank - 1]] = least;
  }
  return q;
}
