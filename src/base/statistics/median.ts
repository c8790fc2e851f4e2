/** A normal's standard deviation over its median absolute deviation. */
export const MAD_TO_SD = 1.482602218505602;

/** Reorders `values`. NaN when there are none. */
export function median(values: Float64Array): number {
  if (values.length === 0) return NaN;
  const middle = values.length >> 1;
  select(values, middle);
  if (values.length % 2 === 1) return values[middle];
  let below = values[0];
  for (let i = 1; i < middle; i++) if (values[i] > below) below = values[i];
  return (below + values[middle]) / 2;
}

/** Hoare's (1961) FIND: puts at `place` the value that sorting would, with none larger before it. */
function select(values: Float64Array, place: number): void {
  let low = 0;
  let high = values.length - 1;
  for (let round = 1; low < high; round++) {
    // Pivots at scattered places keep sorted and V-shaped input linear.
    const pivot = values[low + Math.floor(((round * 0.6180339887) % 1) * (high - low + 1))];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const swapped = values[i];
      values[i++] = values[j];
      values[j--] = swapped;
    }
    if (j < place) low = i;
    if (place < i) high = j;
  }
}
