import { counted, quoted } from "../../base/messages/phrases.js";
import { describeLines, ROLES, rowsById, type CodedRows, type Role } from "./coded-rows.js";
import { isClearMinority, type LinkFault } from "./link-fault.js";
import { areMostlyNames, readsAsUnknown } from "./unknown-words.js";

/** An ID that is given both as a sire and as a dam. */
export interface BothSexes {
  readonly id: number;
  /** The role in which it is a slip, if that is clear. */
  readonly wrongRole?: Role;
  readonly fault: LinkFault;
}

const AS_CODE = "If the ID stands for an unknown parent, list it under unknownParents in the configuration.";
const AS_PLANT = "If one individual can be both parents, as in most plants, add --monoecious.";

export function findBothSexes(rows: CodedRows): BothSexes[] {
  const { file, ids, groups, animal, line } = rows;
  const roleBits = new Uint8Array(ids.size);
  ROLES.forEach((role, bit) => {
    const parent = rows[role];
    for (let row = 0; row < parent.length; row++)
      if (parent[row] >= groups && parent[row] !== animal[row]) roleBits[parent[row]] |= 1 << bit;
  });
  if (!roleBits.includes(3)) return [];

  const [asSire, asDam] = ROLES.map((role) => rowsById(rows[role], (id) => roleBits[id] === 3));
  const amongNames = areMostlyNames(ids);
  const offspringOn = (some: readonly number[]): number => new Set(some.map((row) => animal[row])).size;
  return [...asSire].map(([id, sired]) => {
    const rowsAs = { sire: sired, dam: asDam.get(id)! };
    const count = { sire: offspringOn(rowsAs.sire), dam: offspringOn(rowsAs.dam) };
    const [rarer, commoner]: Role[] = count.sire < count.dam ? ["sire", "dam"] : ["dam", "sire"];
    const isCode = readsAsUnknown(ids, id, {
      offspring: count.sire + count.dam,
      hasParents: false,
      amongNames,
    });
    const isSlip = !isCode && isClearMinority(count[rarer], count[commoner]);
    const [sire, dam] = ROLES.map(
      (role) => `${role} on ${counted(rowsAs[role].length, "row")} (${describeLines(rows, rowsAs[role])})`,
    );
    const fault = {
      file,
      line: line[rowsAs[rarer][0]],
      problem: `${quoted(ids.text(id))} is both a ${sire} and a ${dam}.`,
      remedy: isCode ? AS_CODE : `Correct the rows that are wrong. ${isSlip ? "" : `${AS_CODE} `}${AS_PLANT}`,
      outcome: isSlip
        ? `It stays a ${commoner}, and is taken as unknown where it is given as a ${rarer}.`
        : "It is taken as unknown in both roles.",
    };
    return { id, wrongRole: isSlip ? rarer : undefined, fault };
  });
}
