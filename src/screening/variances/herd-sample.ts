import type { DatedResiduals } from "../series/series.js";

/** A part of a series. `herd` is its place in the natural order of herds. */
export interface Stretch {
  readonly herd: number;
  readonly length: number;
}

/** A herd is cut no shorter than this, so that slow changes in it can still be seen. */
const SHORTEST_CUT = 2500;

/**
 * Herds spread evenly through the natural order, with about `budget` records in all, so that the cost of work on
 * them is bounded. `sizes` is 0 for a herd that is of no use. If all fit, all are taken whole.
 */
export function sampleHerds(sizes: readonly number[], budget: number): Stretch[] {
  const whole = sizes.map((length, herd) => ({ herd, length })).filter(({ length }) => length > 0);
  if (totalLength(whole) <= budget) return whole;
  const longest = Math.max(SHORTEST_CUT, Math.ceil(budget / whole.length));
  const cut = whole.map(({ herd, length }) => ({ herd, length: Math.min(length, longest) }));
  const share = Math.min(1, budget / totalLength(cut));
  return cut.filter((_, i) => Math.floor((i + 1) * share + 0.5) > Math.floor(i * share + 0.5));
}

export function totalLength(stretches: readonly Stretch[]): number {
  return stretches.reduce((sum, { length }) => sum + length, 0);
}

/** A copy of the middle of a series, with `length` records that count, or all if there are no more. */
export function stretchOf(
  { days, detrended, informative, groupSize, group, groupCount, animal, sameAnimal }: DatedResiduals,
  length: number,
): DatedResiduals {
  let spare = -length;
  for (let i = 0; i < days.length; i++) spare += informative[i];
  let start = 0;
  let end = days.length;
  for (let cut = 0; cut < spare;) if (informative[cut % 2 === 0 ? start++ : --end]) cut++;
  return {
    days: days.slice(start, end),
    detrended: detrended.slice(start, end),
    informative: informative.slice(start, end),
    groupSize: groupSize.slice(start, end),
    group: group.slice(start, end),
    groupCount,
    animal: animal?.slice(start, end),
    sameAnimal: sameAnimal?.slice(start, end),
  };
}
