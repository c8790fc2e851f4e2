export interface Extent {
  readonly count: number;
  /** Infinity and -Infinity when the count is 0. */
  readonly least: number;
  readonly most: number;
}

/** Of the values that are not NaN. */
export function extentOf(values: Float64Array): Extent {
  let count = 0;
  let least = Infinity;
  let most = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (!Number.isNaN(values[i])) count++;
    if (values[i] < least) least = values[i];
    if (values[i] > most) most = values[i];
  }
  return { count, least, most };
}

/** `value`, held between -limit and limit. */
export const within = (value: number, limit: number): number => Math.min(limit, Math.max(-limit, value));
