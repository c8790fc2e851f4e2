import { MISSING } from "../../base/columns/labels.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { counted, listed, quoted } from "../../base/messages/phrases.js";
import type { Births } from "./births.js";
import { findBothSexes, type BothSexes } from "./both-sexes.js";
import { describeLines, ROLES, rowsById, type CodedRows, type Parents, type Role } from "./coded-rows.js";
import { isClearMinority, type LinkFault } from "./link-fault.js";
import { dropLoops } from "./loops.js";

/** Each ID's parents, with the links at fault made unknown. */
export interface Links extends Parents {
  /** A list for each kind of fault. */
  readonly faults: readonly (readonly LinkFault[])[];
  /** The number of links in the file, and how many of them were made unknown. */
  readonly given: number;
  readonly dropped: number;
}

const CONFLICT = -2;

/** Which links are dropped never depends on the order of the rows. */
export function checkLinks(
  rows: CodedRows,
  { births, monoecious }: { readonly births?: Births; readonly monoecious?: boolean },
  feedback: Feedback,
): Links {
  const parents = { sire: mergeRows(rows, "sire"), dam: mergeRows(rows, "dam") };
  const given = countLinks(parents);
  const hasRepeats = rows.animal.length > rows.firstWithoutRow - rows.groups;
  if (hasRepeats) warnOfIncompleteRows(rows, parents, feedback);
  const conflicts = hasRepeats ? dropConflicts(rows, parents) : [];
  const ownParents = dropOwnParents(rows, parents);
  const bothSexes = monoecious ? [] : findBothSexes(rows);
  // A slip goes first, since a loop that it made would cost sound links too.
  dropRoles(parents, bothSexes, ({ wrongRole }, role) => role === wrongRole);
  const loops = dropLoops(rows, parents, births);
  dropRoles(parents, bothSexes, ({ wrongRole }) => wrongRole === undefined);
  const faults = [ownParents, loops, bothSexes.map(({ fault }) => fault), conflicts];
  return { ...parents, faults, given, dropped: given - countLinks(parents) };
}

function mergeRows(rows: CodedRows, role: Role): Int32Array {
  const merged = new Int32Array(rows.ids.size).fill(MISSING);
  const parent = rows[role];
  for (let row = 0; row < parent.length; row++) {
    const animal = rows.animal[row];
    if (parent[row] === MISSING || merged[animal] === parent[row]) continue;
    merged[animal] = merged[animal] === MISSING ? parent[row] : CONFLICT;
  }
  return merged;
}

function countLinks({ sire, dam }: Parents): number {
  let count = 0;
  for (let id = 0; id < sire.length; id++)
    count += Number(sire[id] !== MISSING) + Number(dam[id] !== MISSING);
  return count;
}

const inConflict = ({ sire, dam }: Parents, id: number): boolean =>
  sire[id] === CONFLICT || dam[id] === CONFLICT;

function warnOfIncompleteRows(rows: CodedRows, parents: Parents, feedback: Feedback): void {
  const incomplete = rows.animal.filter(
    (id, row) =>
      id !== MISSING &&
      (rows.sire[row] !== parents.sire[id] || rows.dam[row] !== parents.dam[id]) &&
      !inConflict(parents, id),
  );
  if (incomplete.length === 0) return;
  const [[animal, own]] = rowsById(rows.animal, (id) => id === incomplete[0]);
  feedback.warn({
    code: "incomplete-parents",
    message: `${rows.file}: for ${counted(new Set(incomplete).size, "animal")}, one row gives a parent that another leaves unknown, such as ${quoted(rows.ids.text(animal))} on ${describeLines(rows, own)}. The known parent is used.`,
    remedy: "Keep one row for each animal.",
  });
}

/** Where an ID's rows give different parents, the one that nearly all of them give stays, and otherwise none. */
function dropConflicts(rows: CodedRows, parents: Parents): LinkFault[] {
  const { file, ids, line } = rows;
  return [...rowsById(rows.animal, (id) => inConflict(parents, id))].map(([animal, own]) => {
    const disputed = ROLES.filter((role) => parents[role][animal] === CONFLICT);
    const disagreements = disputed.map((role) => {
      const claims = [
        ...rowsById(
          Int32Array.from(own, (row) => rows[role][row]),
          () => true,
        ),
      ];
      const total = claims.reduce((sum, [, some]) => sum + some.length, 0);
      const clear = claims.find(([, some]) => isClearMinority(total - some.length, some.length));
      parents[role][animal] = clear?.[0] ?? MISSING;
      const texts = claims.map(
        ([parent, [first]]) => `${quoted(ids.text(parent))} on line ${line[own[first]]}`,
      );
      return `${counted(claims.length, role)} (${listed(texts, 3)})`;
    });
    const outcomes = disputed.map((role) => {
      const kept = parents[role][animal];
      return `Its ${role} is taken as ${kept === MISSING ? "unknown" : `${quoted(ids.text(kept))}, as on most rows`}.`;
    });
    return {
      file,
      line: line[own[0]],
      problem: `${quoted(ids.text(animal))} has ${counted(own.length, "row")} with different parents: ${disagreements.join(" and ")}.`,
      remedy:
        "Keep one row for each animal. If an ID stands for several animals, such as untagged ones, give each its own; or list that ID under unknownParents and leave its records out with --bad-records skip. Otherwise their records count as one animal's.",
      outcome: outcomes.join(" "),
    };
  });
}

function dropOwnParents(rows: CodedRows, parents: Parents): LinkFault[] {
  const faults: LinkFault[] = [];
  for (let row = 0; row < rows.animal.length; row++) {
    const animal = rows.animal[row];
    if (animal === MISSING || (rows.sire[row] !== animal && rows.dam[row] !== animal)) continue;
    const roles = ROLES.filter((role) => rows[role][row] === animal);
    for (const role of roles) if (parents[role][animal] === animal) parents[role][animal] = MISSING;
    faults.push({
      file: rows.file,
      line: rows.line[row],
      problem: `${quoted(rows.ids.text(animal))} is its own ${roles.join(" and ")}.`,
      remedy: "Correct the parent, or write 0 for unknown.",
      outcome: "That link is taken as unknown.",
    });
  }
  return faults;
}

function dropRoles(
  parents: Parents,
  found: readonly BothSexes[],
  drops: (parent: BothSexes, role: Role) => boolean,
): void {
  for (const role of ROLES) {
    const ids = new Set(found.filter((parent) => drops(parent, role)).map(({ id }) => id));
    if (ids.size > 0) parents[role] = parents[role].map((id) => (ids.has(id) ? MISSING : id));
  }
}
