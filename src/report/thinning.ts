/** Of the points drawn, one in this many is the highest residual of its stretch, and one the lowest. */
const POINTS_PER_STRETCH = 10;

/**
 * The places of at most about `most` records that stand for a whole series: its ends, the worst gross errors, the
 * extremes of residual and of variance in each stretch, and an even sample that shows the bulk.
 */
export function thinSeries(
  residual: Float64Array,
  variance: Float64Array,
  grossErrors: readonly number[],
  most: number,
): number[] {
  const n = residual.length;
  if (n <= most) return Array.from(residual, (_, place) => place);

  const worstFirst = grossErrors.toSorted((a, b) => Math.abs(residual[b]) - Math.abs(residual[a]));
  const kept = new Set([0, n - 1, ...worstFirst.slice(0, Math.ceil(most / 4))]);
  const stretches = Math.ceil(most / POINTS_PER_STRETCH);
  for (let k = 0; k < stretches; k++) {
    const from = Math.floor((k * n) / stretches);
    const to = Math.floor(((k + 1) * n) / stretches);
    keepExtremes(residual, from, to, kept);
    keepExtremes(variance, from, to, kept);
  }
  const sample = most - kept.size;
  for (let k = 0; k < sample; k++) kept.add(Math.floor(((k + 0.5) * n) / sample));
  return [...kept].sort((a, b) => a - b);
}

function keepExtremes(values: Float64Array, from: number, to: number, kept: Set<number>): void {
  let lowest = from;
  let highest = from;
  for (let i = from + 1; i < to; i++) {
    if (values[i] < values[lowest]) lowest = i;
    else if (values[i] > values[highest]) highest = i;
  }
  kept.add(lowest).add(highest);
}
