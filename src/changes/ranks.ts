/** Values this close, as a share of the range of all, differ by rounding alone: full sibs without records, say. */
const TIED = 1e-10;

/**
 * Gives the rank of a value among one genetic component of all animals: 1 for the highest, and shared by ties. `values`
 * are by animal, then by each of `width` components.
 */
export function rankAmong(values: Float64Array, width: number, component: number): (value: number) => number {
  const sorted = new Float64Array(values.length / width)
    .map((_, animal) => values[animal * width + component])
    .sort();
  const margin = TIED * (sorted[sorted.length - 1] - sorted[0]);
  return (value) => {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (sorted[middle] > value + margin) high = middle;
      else low = middle + 1;
    }
    return Number.isNaN(value) ? NaN : sorted.length - low + 1;
  };
}
