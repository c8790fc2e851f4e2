import { MISSING, type Factor } from "../../base/columns/labels.js";
import { compareLabels } from "../../base/columns/natural-order.js";
import {
  shrinkCurve,
  shrinkLevels,
  type RawEffects,
  type Shrunken,
} from "../../base/statistics/shrinkage.js";

/** A covariate is cut into at most this many ranges of about equal numbers of records, each with at least so many. */
const MOST_RANGES = 40;
const FEWEST_IN_RANGE = 30;

/** A column that variance may depend on. The levels of a covariate are ranges of its values. */
export interface Cause {
  readonly name: string;
  readonly kind: "class" | "covariate";
  /** Whether it is the contemporary group, or a class whose levels each lie within one of several herds. */
  readonly isLocal?: boolean;
  /** Each record's level, or MISSING. */
  readonly codes: Int32Array;
  /** By level: the records that have it. */
  readonly counts: Int32Array;
  /** Draws noisy estimates of the levels' effects towards each other, as far as the data warrant. */
  shrink(estimates: RawEffects): Shrunken;
  /** A record's factor, given that of each level: 1 if its value is missing, and interpolated for a covariate. */
  factorOf(row: number, byLevel: Float64Array): number;
  /** The levels in their natural order, each with its label or, for a covariate, its mean value. */
  listLevels(): { readonly level: number; readonly label: string | number }[];
}

/** `rows` are the trait's records in series order. Levels are numbered in that order, so the file's never counts. */
export function classCause(name: string, factor: Factor, rows: Int32Array): Cause {
  const levelOf = new Int32Array(factor.labels.size).fill(MISSING);
  const labelOf: number[] = [];
  const codes = new Int32Array(factor.codes.length).fill(MISSING);
  for (const row of rows) {
    const code = factor.codes[row];
    if (code === MISSING) continue;
    if (levelOf[code] === MISSING) levelOf[code] = labelOf.push(code) - 1;
    codes[row] = levelOf[code];
  }
  return {
    name,
    kind: "class",
    codes,
    counts: countLevels(codes, labelOf.length),
    shrink: shrinkLevels,
    factorOf: (row, byLevel) => (codes[row] === MISSING ? 1 : byLevel[codes[row]]),
    listLevels: () =>
      [...labelOf.keys()]
        .sort((a, b) => compareLabels(factor.labels, labelOf[a], labelOf[b]))
        .map((level) => ({ level, label: factor.labels.text(labelOf[level]) })),
  };
}

export function covariateCause(name: string, values: Float64Array, rows: Int32Array): Cause {
  const known = rows.filter((row) => !Number.isNaN(values[row]));
  const { means, highest } = cutIntoRanges(
    new Float64Array(known.length).map((_, i) => values[known[i]]).sort(),
  );
  const codes = new Int32Array(values.length).fill(MISSING);
  for (const row of known) {
    let level = 0;
    while (values[row] > highest[level]) level++;
    codes[row] = level;
  }
  return {
    name,
    kind: "covariate",
    codes,
    counts: countLevels(codes, means.length),
    shrink: (estimates) => shrinkKnownRanges(estimates, means),
    factorOf(row, byLevel) {
      const level = codes[row];
      if (level === MISSING) return 1;
      // Beyond the mean of the first or the last range, the curve is level.
      const other = values[row] < means[level] ? level - 1 : level + 1;
      if (other < 0 || other === means.length) return byLevel[level];
      const share = (values[row] - means[level]) / (means[other] - means[level]);
      return byLevel[level] + share * (byLevel[other] - byLevel[level]);
    },
    listLevels: () => means.map((label, level) => ({ level, label })),
  };
}

/** Equal values stay in one range. */
function cutIntoRanges(sorted: Float64Array): { means: number[]; highest: number[] } {
  const size = Math.max(FEWEST_IN_RANGE, Math.ceil(sorted.length / MOST_RANGES));
  const [means, highest]: number[][] = [[], []];
  for (let start = 0, end; start < sorted.length; start = end) {
    end = sorted.length - start < size + FEWEST_IN_RANGE ? sorted.length : start + size;
    while (end < sorted.length && sorted[end] === sorted[end - 1]) end++;
    const least = sorted[start];
    means.push(
      least + sorted.subarray(start, end).reduce((sum, value) => sum + (value - least), 0) / (end - start),
    );
    highest.push(sorted[end - 1]);
  }
  return { means, highest };
}

/** A range without an estimate gets no effect. */
function shrinkKnownRanges({ values, precisions }: RawEffects, means: readonly number[]): Shrunken {
  const known = [...means.keys()].filter((level) => precisions[level] > 0);
  const all = { values: new Float64Array(means.length), standardErrors: new Float64Array(means.length) };
  if (known.length < 2) return all;
  const pick = (column: ArrayLike<number>): Float64Array =>
    Float64Array.from(known, (level) => column[level]);
  const curve = shrinkCurve({ values: pick(values), precisions: pick(precisions) }, pick(means));
  known.forEach((level, k) => {
    all.values[level] = curve.values[k];
    all.standardErrors[level] = curve.standardErrors[k];
  });
  return all;
}

function countLevels(codes: Int32Array, levels: number): Int32Array {
  const counts = new Int32Array(levels);
  for (let row = 0; row < codes.length; row++) if (codes[row] !== MISSING) counts[codes[row]]++;
  return counts;
}
