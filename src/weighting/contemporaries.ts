import { indexByKey, type KeyIndex } from "../base/algebra/sparse-rows.js";
import { MISSING } from "../base/columns/labels.js";
import { floatScratch } from "../base/columns/scratch.js";
import { median } from "../base/statistics/median.js";

// A weight means little by itself: BLUP compares a record with those of its contemporary group, so what counts is how
// its weight stands to theirs.

/** A record counts for much less than its contemporaries if it has under this share of their weight. */
export const MUCH_LESS = 1 / 3;

/** Sets of contemporaries. `codes` has each record's set. */
export interface Contemporaries extends KeyIndex {
  readonly codes: Int32Array;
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
  for (let row = 0; row < codes.length; row++) {
    if (codes[row] !== MISSING) continue;
    const herd = herds[row] + 1;
    // Even keys are for dated records, and odd ones for a herd's undated records.
    const key = Number.isNaN(days[row])
      ? 2 * herd + 1
      : 2 * (yearsSinceDayZero(days[row]) * (herdCount + 1) + herd);
    let code = herdYears.get(key);
    if (code === undefined) herdYears.set(key, (code = count++));
    codes[row] = code;
  }
  return { codes, ...indexByKey(codes, count) };
}

const space = floatScratch();

/** The positive `values` of one set, each over its `divisor`. The array is good until the next call. */
export function valuesInSet(
  { starts, items }: KeyIndex,
  set: number,
  values: Float64Array,
  divisor?: Float64Array,
): Float64Array {
  const found = space.take(starts[set + 1] - starts[set]);
  let count = 0;
  for (let at = starts[set]; at < starts[set + 1]; at++) {
    const value = divisor ? values[items[at]] / divisor[items[at]] : values[items[at]];
    if (value > 0) found[count++] = value;
  }
  return found.subarray(0, count);
}

/**
 * Gives the weight that is usual for a record: the median among its contemporaries. Given weights are the analyst's own
 * choice, so they are taken out of that median, and the record's own is put back.
 */
export function usualWeights(
  sets: Contemporaries,
  weight: Float64Array,
  given?: Float64Array,
): (row: number) => number {
  const medians = new Float64Array(sets.starts.length - 1);
  for (let set = 0; set < medians.length; set++) medians[set] = median(valuesInSet(sets, set, weight, given));
  return (row) => medians[sets.codes[row]] * (given ? given[row] : 1);
}

export interface LowWeight {
  readonly row: number;
  readonly trait: number;
  readonly weight: number;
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
    const usualOf = usualWeights(byGroups.get(group) as Contemporaries, weight, given);
    for (let row = 0; row < weight.length; row++)
      if (weight[row] < MUCH_LESS * usualOf(row))
        found.push({ row, trait, weight: weight[row], usual: usualOf(row) });
  });
  return found.sort((a, b) => a.weight / a.usual - b.weight / b.usual);
}
