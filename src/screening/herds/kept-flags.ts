import { MISSING, type Labels } from "../../base/columns/labels.js";

/** The herds that an earlier run tested, by name. */
export interface KeptFlags {
  readonly flagged: readonly string[];
  readonly unflagged: readonly string[];
}

/**
 * A herd's flag decides whether all its weights follow a fitted process. One new record can tip a p-value over the level,
 * so a kept flag changes only when the p-value lies beyond the level by this factor.
 */
const MARGIN = 4;

/** By herd code: the p-value below which it is flagged. A herd that is new has the usual `level`. */
export function levelsUnderKeptFlags(
  herds: Labels,
  level: number,
  { flagged, unflagged }: KeptFlags,
): Float64Array {
  const levels = new Float64Array(herds.size).fill(level);
  for (const [names, own] of [
    [flagged, level * MARGIN],
    [unflagged, level / MARGIN],
  ] as const) {
    for (const code of names.map((name) => herds.find(name))) if (code !== MISSING) levels[code] = own;
  }
  return levels;
}
