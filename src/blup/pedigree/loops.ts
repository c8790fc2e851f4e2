import { MISSING } from "../../base/columns/labels.js";
import { compareLabels } from "../../base/columns/natural-order.js";
import { everyCode } from "../../base/columns/recode.js";
import { formatCount, listed, quoted } from "../../base/messages/phrases.js";
import { ancestralOrder, shortestLoop } from "./ancestral-order.js";
import type { Births } from "./births.js";
import { ROLES, rowsById, type CodedRows, type Parents } from "./coded-rows.js";
import type { LinkFault } from "./link-fault.js";

const LOOP_SHOWN = 30;

/** Breaks every loop. Birth dates show which link is wrong; a loop that they do not break loses all its links. */
export function dropLoops(rows: CodedRows, parents: Parents, births: Births | undefined): LinkFault[] {
  const findTangles = (): readonly Int32Array[] =>
    ancestralOrder(parents.sire, parents.dam, everyCode(rows.ids.size)).tangles;
  const dropWithin = (tangle: Int32Array, isWrong: (animal: number, parent: number) => boolean): void => {
    const inside = new Set(tangle);
    for (const animal of tangle)
      for (const parent of [parents.sire, parents.dam])
        if (inside.has(parent[animal]) && isWrong(animal, parent[animal])) parent[animal] = MISSING;
  };

  const tangles = findTangles();
  if (tangles.length === 0) return [];
  const faults = describeLoops(rows, parents, tangles);
  if (births?.areCertain)
    for (const tangle of tangles)
      dropWithin(tangle, (animal, parent) => births.days[parent] >= births.days[animal]);
  const left = findTangles();
  for (const tangle of left) dropWithin(tangle, () => true);

  const unresolved = new Set(left.flatMap((tangle) => [...tangle]));
  return faults.map((fault, k) => ({
    ...fault,
    outcome: tangles[k].some((animal) => unresolved.has(animal))
      ? "The links of the loop are taken as unknown."
      : "The parent that is not older than its offspring is taken as unknown.",
  }));
}

function describeLoops(
  rows: CodedRows,
  { sire, dam }: Parents,
  tangles: readonly Int32Array[],
): Omit<LinkFault, "outcome">[] {
  const { file, ids, line } = rows;
  const tangled = new Set(tangles.flatMap((tangle) => [...tangle]));
  const ownRows = rowsById(rows.animal, (id) => tangled.has(id));
  const name = (id: number): string => quoted(ids.text(id));

  return tangles.map((tangle) => {
    const members = [...tangle].sort((a, b) => compareLabels(ids, a, b));
    const loop = shortestLoop(sire, dam, members);
    const steps = loop.map((animal, k) => {
      const parent = loop[(k + 1) % loop.length];
      const role = ROLES[sire[animal] === parent ? 0 : 1];
      const row = ownRows.get(animal)!.find((own) => rows[role][own] === parent)!;
      return { line: line[row], text: `${name(animal)} has ${role} ${name(parent)} (line ${line[row]})` };
    });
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
