import { MISSING } from "../columns/labels.js";
import { compareLabels } from "../columns/natural-order.js";
import type { Feedback } from "../messages/feedback.js";
import type { Fault } from "../messages/input-error.js";
import { counted, formatCount, listed, quoted } from "../messages/phrases.js";
import { ancestralOrder, shortestLoop } from "./ancestral-order.js";
import type { CodedRows } from "./coded-rows.js";

/** Each ID's parents, with the links at fault made unknown. */
export interface Links {
  readonly sire: Int32Array;
  readonly dam: Int32Array;
  /** A list for each kind of fault. */
  readonly faults: readonly (readonly Fault[])[];
}

type Role = "sire" | "dam";
const ROLES = ["sire", "dam"] as const;
const CONFLICT = -2;
const LOOP_SHOWN = 30;

/** Which links are dropped never depends on the order of the rows: where two disagree, both go. */
export function checkLinks(rows: CodedRows, feedback: Feedback): Links {
  const parents = { sire: mergeRows(rows, "sire"), dam: mergeRows(rows, "dam") };
  const conflicts = dropConflicts(rows, parents, feedback);
  const ownParents = dropOwnParents(rows, parents);
  const loops = dropLoops(rows, parents);
  const bothSexes = dropBothSexes(rows, parents);
  return { ...parents, faults: [ownParents, loops, bothSexes, conflicts] };
}

function mergeRows(rows: CodedRows, role: Role): Int32Array {
  const merged = new Int32Array(rows.ids.size).fill(MISSING);
  rows[role].forEach((parent, row) => {
    const animal = rows.animal[row];
    if (parent === MISSING || merged[animal] === parent) return;
    merged[animal] = merged[animal] === MISSING ? parent : CONFLICT;
  });
  return merged;
}

/** The rows on which `column` holds each ID that is `wanted`. */
function rowsById(column: Int32Array, wanted: (id: number) => boolean): Map<number, number[]> {
  const found = new Map<number, number[]>();
  column.forEach((id, row) => {
    if (id === MISSING || !wanted(id)) return;
    if (found.has(id)) found.get(id)!.push(row);
    else found.set(id, [row]);
  });
  return found;
}

function describeLines({ line }: CodedRows, rows: readonly number[]): string {
  const lines = rows.map((row) => String(line[row]));
  return `${lines.length === 1 ? "line" : "lines"} ${listed(lines, 5)}`;
}

function dropConflicts(rows: CodedRows, parents: Record<Role, Int32Array>, feedback: Feedback): Fault[] {
  const { file, ids, line } = rows;
  const inConflict = (id: number): boolean => parents.sire[id] === CONFLICT || parents.dam[id] === CONFLICT;
  const faults = [...rowsById(rows.animal, inConflict)].map(([animal, own]) => {
    const disagreements = ROLES.filter((role) => parents[role][animal] === CONFLICT).map((role) => {
      const firstRows = new Map(own.toReversed().map((row) => [rows[role][row], row]));
      firstRows.delete(MISSING);
      const claims = [...firstRows]
        .sort((a, b) => a[1] - b[1])
        .map(([parent, row]) => `${quoted(ids.text(parent))} on line ${line[row]}`);
      return `${counted(claims.length, role)} (${listed(claims, 3)})`;
    });
    return {
      file,
      line: line[own[0]],
      problem: `${quoted(ids.text(animal))} has ${counted(own.length, "row")} with different parents: ${disagreements.join(" and ")}.`,
      remedy:
        "Keep one row for each animal. Where an ID stands for several animals, such as untagged ones, give each its own or remove those rows; else their records count as one animal's.",
    };
  });

  const incomplete = rows.animal.filter(
    (id, row) =>
      id !== MISSING &&
      (rows.sire[row] !== parents.sire[id] || rows.dam[row] !== parents.dam[id]) &&
      !inConflict(id),
  );
  if (incomplete.length > 0) {
    const [[animal, own]] = rowsById(rows.animal, (id) => id === incomplete[0]);
    feedback.warn({
      message: `${file}: for ${counted(new Set(incomplete).size, "animal")}, one row gives a parent that another leaves unknown, such as ${quoted(ids.text(animal))} on ${describeLines(rows, own)}. The known parent is used.`,
      remedy: "Keep one row for each animal.",
    });
  }
  for (const role of ROLES) parents[role] = parents[role].map((id) => (id === CONFLICT ? MISSING : id));
  return faults;
}

function dropOwnParents(rows: CodedRows, parents: Record<Role, Int32Array>): Fault[] {
  const faults: Fault[] = [];
  rows.animal.forEach((animal, row) => {
    if (animal === MISSING || (rows.sire[row] !== animal && rows.dam[row] !== animal)) return;
    const roles = ROLES.filter((role) => rows[role][row] === animal);
    for (const role of roles) parents[role][animal] = MISSING;
    faults.push({
      file: rows.file,
      line: rows.line[row],
      problem: `${quoted(rows.ids.text(animal))} is its own ${roles.join(" and ")}.`,
      remedy: "Correct the parent, or write 0 for unknown.",
    });
  });
  return faults;
}

function dropLoops(rows: CodedRows, { sire, dam }: Record<Role, Int32Array>): Fault[] {
  const { file, ids, line } = rows;
  const everyone = sire.map((_, id) => id);
  const { tangles } = ancestralOrder(sire, dam, everyone);
  const tangled = new Set(tangles.flatMap((tangle) => [...tangle]));
  const ownRows = rowsById(rows.animal, (id) => tangled.has(id));
  const name = (id: number): string => quoted(ids.text(id));

  return tangles.map((tangle) => {
    const members = [...tangle].sort((a, b) => compareLabels(ids, a, b));
    const loop = shortestLoop(sire, dam, members);
    const steps = loop.map((animal, k) => {
      const parent = loop[(k + 1) % loop.length];
      const role = sire[animal] === parent ? "sire" : "dam";
      const row = ownRows.get(animal)!.find((own) => rows[role][own] === parent)!;
      return { line: line[row], text: `${name(animal)} has ${role} ${name(parent)} (line ${line[row]})` };
    });
    const inside = new Set(members);
    for (const animal of members)
      for (const parent of [sire, dam]) if (inside.has(parent[animal])) parent[animal] = MISSING;
    const texts = steps.map(({ text }) => text);
    const others =
      members.length > loop.length ? ` Loops join ${formatCount(members.length)} animals here.` : "";
    return {
      file,
      line: steps[0].line,
      problem: `${name(loop[0])} is its own ancestor: ${listed(texts, LOOP_SHOWN)}.${others}`,
      remedy: "Correct the wrong link of each loop. An ID that was used again is a common cause.",
    };
  });
}

function dropBothSexes(rows: CodedRows, parents: Record<Role, Int32Array>): Fault[] {
  const roleBits = new Uint8Array(rows.ids.size);
  ROLES.forEach((role, bit) => {
    rows[role].forEach((parent, row) => {
      if (parent >= rows.groups && parent !== rows.animal[row]) roleBits[parent] |= 1 << bit;
    });
  });
  const isBoth = (id: number): boolean => id !== MISSING && roleBits[id] === 3;
  for (const role of ROLES) parents[role] = parents[role].map((id) => (isBoth(id) ? MISSING : id));

  const asDam = rowsById(rows.dam, isBoth);
  const describe = (role: Role, found: number[]): string =>
    `${role} on ${counted(found.length, "row")} (${describeLines(rows, found)})`;
  return [...rowsById(rows.sire, isBoth)].map(([id, sired]) => {
    const borne = asDam.get(id)!;
    return {
      file: rows.file,
      line: rows.line[(sired.length < borne.length ? sired : borne)[0]],
      problem: `${quoted(rows.ids.text(id))} is both a ${describe("sire", sired)} and a ${describe("dam", borne)}.`,
      remedy:
        "Correct the rows that are wrong. If the ID means an unknown parent, list it under unknownParents.",
    };
  });
}
