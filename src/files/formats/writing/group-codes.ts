import { MISSING } from "../../../base/columns/labels.js";
import type { Pedigree } from "../../../blup/pedigree/pedigree.js";
import type { Conventions } from "./conventions.js";

export interface GroupCodes {
  /** By genetic group, in the pedigree's order; 0 for one that is not written. */
  readonly codes: readonly number[];
  /** A further group, for the unknown parents that were given none. */
  readonly extra?: number;
  /** What stands for such a parent: 0, unless the solver wants a group there. */
  readonly unknownParent: number;
}

export const NO_GROUPS: GroupCodes = { codes: [], unknownParent: 0 };

/** `last` is the highest code of an animal. */
export function groupCodes(pedigree: Pedigree, last: number, style: Conventions["groups"]): GroupCodes {
  const { ids, animals, sire, dam } = pedigree;
  const groups = Array.from({ length: ids.size - animals }, (_, k) => k + 1);
  if (style !== "for-every-founder") {
    const codeOf = (k: number): number => ({ last: last + k, negative: -k, none: 0 })[style];
    return { codes: groups.map(codeOf), unknownParent: 0 };
  }

  const used = new Set<number>();
  for (const parents of [sire, dam])
    for (const id of parents.subarray(0, animals)) if (id === MISSING || id >= animals) used.add(id);
  let next = last;
  const codes = groups.map((k) => (used.has(animals + k - 1) ? ++next : 0));
  if (next === last) return { codes, unknownParent: 0 };
  // Every animal's shares in the groups then sum to 1, so the extra group only shifts all breeding values alike.
  if (used.has(MISSING)) return { codes, extra: next + 1, unknownParent: next + 1 };
  // That leaves at most animals without phenotypes or relatives, which can join any group without changing it.
  return { codes, unknownParent: last + 1 };
}

/** The codes of all the groups that the solver will see. */
export function writtenGroups({ codes, extra }: GroupCodes): number[] {
  return [...codes, extra ?? 0].filter((code) => code !== 0);
}
