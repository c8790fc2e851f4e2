/** The least-squares line of residuals on the root of the day (Cantet et al. 2007). */
export interface Trend {
  readonly meanRoot: number;
  readonly mean: number;
  readonly slope: number;
}

/** `roots` ascend. If they are all equal, the line is the mean. */
export function fitTrend(roots: Float64Array, values: Float64Array): Trend {
  const count = values.length;
  if (count === 0) return { meanRoot: 0, mean: 0, slope: 0 };
  let meanRoot = 0;
  let mean = 0;
  for (let i = 0; i < count; i++) {
    meanRoot += roots[i];
    mean += values[i];
  }
  meanRoot /= count;
  mean /= count;
  if (roots[0] === roots[count - 1]) return { meanRoot, mean, slope: 0 };
  let squares = 0;
  let products = 0;
  for (let i = 0; i < count; i++) {
    const t = roots[i] - meanRoot;
    squares += t * t;
    products += t * (values[i] - mean);
  }
  return { meanRoot, mean, slope: products / squares };
}

export function removeTrend(
  { meanRoot, mean, slope }: Trend,
  roots: Float64Array,
  values: Float64Array,
): void {
  for (let i = 0; i < values.length; i++) values[i] = values[i] - mean - slope * (roots[i] - meanRoot);
}
