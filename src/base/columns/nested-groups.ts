import { Labels, MISSING, type Factor } from "./labels.js";
import type { Records } from "./records.js";
import { sharedArray } from "./shared.js";

/**
 * The same records with each contemporary group taken within its herd, for codes that start afresh in every herd.
 * `names` are the groups' columns among the model's classes. `applies` picks some of the group columns.
 */
export function withGroupsWithinHerd(
  records: Records,
  names: readonly (string | undefined)[],
  applies: (group: Factor) => boolean = () => true,
): Records {
  const nested = new Map<Int32Array, Factor>();
  const nest = (group: Factor): Factor => {
    if (!applies(group)) return group;
    if (!nested.has(group.codes)) nested.set(group.codes, withinHerd(records.herd, group));
    return nested.get(group.codes) as Factor;
  };
  return {
    ...records,
    traits: records.traits.map((trait) => (trait.group ? { ...trait, group: nest(trait.group) } : trait)),
    classes: new Map(
      [...records.classes].map(([name, factor]) => [name, names.includes(name) ? nest(factor) : factor]),
    ),
  };
}

/** The codes of the groups that have records in more than one herd. */
export function groupsAcrossHerds(herd: Factor, { codes, labels }: Factor): Set<number> {
  const firstHerd = new Int32Array(labels.size).fill(MISSING);
  const shared = new Set<number>();
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row];
    if (code === MISSING || herd.codes[row] === MISSING) continue;
    if (firstHerd[code] === MISSING) firstHerd[code] = herd.codes[row];
    else if (firstHerd[code] !== herd.codes[row]) shared.add(code);
  }
  return shared;
}

/** A level for each pair of herd and group, called "herd:group". A colon in the herd's name is escaped, so none clash. */
export function withinHerd(herd: Factor, group: Factor): Factor {
  const labels = new Labels();
  const codes = sharedArray(Int32Array, group.codes.length).fill(MISSING);
  const ofPair = new Map<number, number>();
  group.codes.forEach((code, row) => {
    if (code === MISSING) return;
    const pair = (herd.codes[row] + 1) * group.labels.size + code;
    if (!ofPair.has(pair)) {
      const herdName = herd.labels.text(herd.codes[row]).replace(/[\\:]/g, "\\$&");
      ofPair.set(pair, labels.add(`${herdName}:${group.labels.text(code)}`));
    }
    codes[row] = ofPair.get(pair) as number;
  });
  return { codes, labels };
}
