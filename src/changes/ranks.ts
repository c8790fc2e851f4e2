/** Which end of a trait is the top. */
export type Better = "higher" | "lower";

/** Values this close, as a share of their spread, differ by rounding alone: full sibs without records, say. */
const TIED = 1e-9;

export interface Ranks {
  /** The animals from the highest value down; ties in the pedigree's order. */
  readonly order: Int32Array;
  /** By animal, from 1. */
  readonly places: Int32Array;
  /** The same, with ties sharing their mean. */
  readonly midRanks: Float64Array;
}

/** Ranks some animals among themselves. `values` are by animal, and have about the spread `sd`. */
export function rank(values: Float64Array, members: Int32Array, sd: number): Ranks {
  const order = Int32Array.from([...members].sort((a, b) => values[b] - values[a]));
  const places = new Int32Array(values.length);
  const midRanks = new Float64Array(values.length);
  for (let start = 0, end = 1; start < order.length; start = end++) {
    while (end < order.length && values[order[start]] - values[order[end]] <= TIED * sd) end++;
    if (end - start > 1) order.subarray(start, end).sort();
    for (let at = start; at < end; at++) {
      places[order[at]] = at + 1;
      midRanks[order[at]] = (start + 1 + end) / 2;
    }
  }
  return { order, places, midRanks };
}

/** Spearman's, of two rankings of the same animals. */
export function rankCorrelation({ order, midRanks: a }: Ranks, { midRanks: b }: Ranks): number {
  const mean = (order.length + 1) / 2;
  const product = (x: Float64Array, y: Float64Array): number =>
    order.reduce((sum, animal) => sum + (x[animal] - mean) * (y[animal] - mean), 0);
  return product(a, b) / Math.sqrt(product(a, a) * product(b, b));
}

/**
 * Gives the rank of a value among one genetic component of all animals: 1 for the best, and shared by ties. `values` are
 * by animal, then by each of `width` components.
 */
export function rankAmong(
  values: Float64Array,
  width: number,
  component: number,
  better: Better = "higher",
): (value: number) => number {
  const sign = better === "lower" ? -1 : 1;
  const sorted = new Float64Array(values.length / width)
    .map((_, animal) => sign * values[animal * width + component])
    .sort();
  // The range of many values is some ten standard deviations.
  const margin = (TIED * (sorted[sorted.length - 1] - sorted[0])) / 10;
  return (value) => {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (sorted[middle] > sign * value + margin) high = middle;
      else low = middle + 1;
    }
    return Number.isNaN(value) ? NaN : sorted.length - low + 1;
  };
}
