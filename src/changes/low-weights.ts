import { MISSING } from "../base/columns/labels.js";
import { median } from "../base/statistics/median.js";

// A weight means little by itself: BLUP compares a record with those of its contemporary group, so what counts is how
// its weight stands to theirs.

/** A record counts for much less than its contemporaries if it has under this share of their weight. */
export const MUCH_LESS = 1 / 3;

/** Sets of contemporaries: each record's, and their number. */
export interface Contemporaries {
  readonly codes: Int32Array;
  readonly count: number;
}

/** Whole years since day 0. For calendar days, these are calendar years since 1970, exactly from 1901 to 2099. */
export const yearsSinceDayZero = (day: number): number => Math.floor((day + 0.5) / 365.25);

/** The records of one contemporary group or, for those that have none, of one herd and year. */
export function contemporariesOf(herds: Int32Array, days: Float64Array, groups?: Int32Array): Contemporaries {
  const codes = groups?.slice() ?? new Int32Array(herds.length).fill(MISSING);
  let [count, herdCount] = [0, 0];
  for (let row = 0; row < codes.length; row++) {
    if (codes[row] >= count) count = codes[row] + 1;
    if (herds[row] >= herdCount) herdCount = herds[row] + 1;
  }
  const herdYears = new Map<number, number>();
  for (let row = 0, lastKey = NaN, code = MISSING; row < codes.length; row++) {
    if (codes[row] !== MISSING) continue;
    const herd = herds[row] + 1;
    // Even keys are for dated records, and odd ones for a herd's undated records.
    const key = Number.isNaN(days[row])
      ? 2 * herd + 1
      : 2 * (yearsSinceDayZero(days[row]) * (herdCount + 1) + herd);
    if (key !== lastKey) {
      if (!herdYears.has(key)) herdYears.set(key, count++);
      code = herdYears.get((lastKey = key)) as number;
    }
    codes[row] = code;
  }
  return { codes, count };
}

/**
 * Each record's weight without the given one. Given weights are the analyst's own choice, so they are left out wherever
 * a record is compared with others.
 */
export function ownFactors(weight: Float64Array, given?: Float64Array): Float64Array {
  return given ? weight.map((w, row) => w / given[row]) : weight;
}

export interface LowWeight {
  readonly row: number;
  readonly trait: number;
  readonly weight: number;
  /** The median among its contemporaries, at its own given weight. */
  readonly usual: number;
}

interface WeightColumns {
  readonly weight: Float64Array;
  readonly given?: Float64Array;
  readonly group?: Int32Array;
}

/** The records that count for much less than their contemporaries, the least first. */
export function lowWeights(
  herds: Int32Array,
  days: Float64Array,
  traits: readonly WeightColumns[],
): LowWeight[] {
  const byGroups = new Map<Int32Array | undefined, Contemporaries>();
  const found: LowWeight[] = [];
  traits.forEach(({ weight, given, group }, trait) => {
    if (!byGroups.has(group)) byGroups.set(group, contemporariesOf(herds, days, group));
    const factors = ownFactors(weight, given);
    for (const rows of unevenSets(byGroups.get(group) as Contemporaries, factors)) {
      const usual = median(Float64Array.from(rows, (row) => factors[row]));
      for (const row of rows)
        if (factors[row] < MUCH_LESS * usual)
          found.push({ row, trait, weight: weight[row], usual: usual * (given?.[row] ?? 1) });
    }
  });
  return found.sort((a, b) => a.weight / a.usual - b.weight / b.usual || a.row - b.row);
}

/** The recorded rows of each set in which half the values are much above the least. No other set needs its median. */
function unevenSets({ codes, count }: Contemporaries, values: Float64Array): Iterable<number[]> {
  const least = new Float64Array(count).fill(Infinity);
  for (let row = 0; row < codes.length; row++)
    if (values[row] < least[codes[row]]) least[codes[row]] = values[row];
  const majority = new Int32Array(count);
  for (let row = 0; row < codes.length; row++)
    if (values[row] > 0) majority[codes[row]] += least[codes[row]] < MUCH_LESS * values[row] ? 1 : -1;
  const sets = new Map<number, number[]>();
  for (let row = 0; row < codes.length; row++) {
    if (majority[codes[row]] < 0 || !(values[row] > 0)) continue;
    if (!sets.has(codes[row])) sets.set(codes[row], []);
    sets.get(codes[row])?.push(row);
  }
  return sets.values();
}
