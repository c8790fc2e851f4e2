import { median, MAD_TO_SD } from "../../base/statistics/median.js";
import type { GrossError } from "./series.js";

/** The median absolute deviation of fewer records is too often far too small. */
const FEWEST_FOR_OWN_SD = 20;
/** Up to this many, it is still too small often enough to make ordinary records look wild. */
const FEWEST_FOR_SURE_SD = 100;
/** A run is this many gross errors or more, each within `RUN_GAP` records of the last. Slips seldom fall so close. */
const SHORTEST_RUN = 3;
const RUN_GAP = 20;

export interface RobustSpread {
  readonly centre: number;
  readonly sd: number;
}

/** About zero, and leaving out exact zeros, which lone records have by construction. Overwrites `space`. */
export function overallRobustSd(residual: Float64Array, space: Float64Array): number {
  let count = 0;
  for (let row = 0; row < residual.length; row++) {
    const size = Math.abs(residual[row]);
    if (size > 0) space[count++] = size;
  }
  return MAD_TO_SD * median(space.subarray(0, count));
}

/** The median of a series and its robust standard deviation, which is NaN if nothing varies. Overwrites `values`. */
export function robustSpread(values: Float64Array, overallSd: number): RobustSpread {
  const count = values.length;
  if (count < 3) return { centre: 0, sd: overallSd };
  const centre = median(values);
  for (let i = 0; i < count; i++) values[i] = Math.abs(values[i] - centre);
  const sd = MAD_TO_SD * median(values);
  if (count < FEWEST_FOR_OWN_SD) return { centre, sd: Math.max(sd, overallSd) };

  // When over half the values are heaped on one spot, as with a yes-or-no trait, the rest are not errors.
  let far = 0;
  for (let i = 0; i < count; i++) if (values[i] > 8 * sd) values[far++] = values[i];
  const heaped = sd === 0 || far > count / 5;
  return { centre, sd: heaped ? MAD_TO_SD * median(values.subarray(0, far)) : sd };
}

/** What a gross error is judged by: a short series' own `sd`, drawn up towards the overall one if it is smaller. */
export function cautiousSd(sd: number, count: number, overallSd: number): number {
  const doubt = (FEWEST_FOR_SURE_SD - count) / (FEWEST_FOR_SURE_SD - FEWEST_FOR_OWN_SD);
  return doubt > 0 && sd < overallSd ? sd * (overallSd / sd) ** Math.min(1, doubt) : sd;
}

/** How many of a series' gross errors lie in runs. */
export function countInRuns(errors: readonly GrossError[]): number {
  let count = 0;
  for (let start = 0, end = 1; start < errors.length; start = end++) {
    while (end < errors.length && errors[end].place - errors[end - 1].place <= RUN_GAP) end++;
    if (end - start >= SHORTEST_RUN) count += end - start;
  }
  return count;
}
