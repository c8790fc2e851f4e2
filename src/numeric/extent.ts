export interface Extent {
  readonly count: number;
  /** Infinity and -Infinity when the count is 0. */
  readonly least: number;
  readonly most: number;
}

/** 0 for NaN, else 1. Adding this costs less than a branch, since missing values come in no foreseeable order. */
export const present = (value: number): number => +(value <= Infinity);

const choices = new Float64Array(2);

/** `condition ? yes : no`, for a condition of 1 or 0. It costs less than a branch that cannot be foreseen. */
export function choose(condition: number, yes: number, no: number): number {
  choices[0] = no;
  choices[1] = yes;
  return choices[condition];
}

/** Of the values that are not NaN. */
export function extentOf(values: Float64Array): Extent {
  let count = 0;
  let least = Infinity;
  let most = -Infinity;
  for (let i = 0; i < values.length; i++) {
    count += present(values[i]);
    if (values[i] < least) least = values[i];
    if (values[i] > most) most = values[i];
  }
  return { count, least, most };
}
