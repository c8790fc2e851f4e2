import { MISSING, type Labels } from "../columns/labels.js";
import type { Records } from "../columns/records.js";
import type { Feedback } from "../feedback.js";
import type { Fault } from "../input-error.js";
import { counted, listed, quoted } from "../phrases.js";
import { unknownParentCodes, type CodedRows, type ParentCodes } from "./coded-rows.js";

/**
 * Adds the recorded animals that the pedigree lacks to its IDs, as founders. Those that it has in another letter
 * case are a fault, since going on would quietly cut them off from their relatives.
 */
export function addRecordedAnimals(
  rows: CodedRows,
  { animal, line }: Pick<Records, "animal" | "line">,
  settings: ParentCodes,
  feedback: Feedback,
): Fault[] {
  const { file, ids } = rows;
  const inPedigree = ids.size;
  const unknown = unknownParentCodes(animal.labels, settings.unknownParents);
  const absent: number[] = [];
  animal.codes.forEach((code, row) => {
    const before = ids.size;
    if (code !== MISSING && !unknown.has(code) && ids.addFrom(animal.labels, code) === before)
      absent.push(row);
  });
  if (absent.length === 0) return [];

  const describe = (id: number): string => `${quoted(ids.text(id))} (line ${line[absent[id - inPedigree]]})`;
  const otherCase = lookalikes(ids, inPedigree, lowerCase);
  if (otherCase.length < absent.length) {
    const [padded] = lookalikes(ids, inPedigree, (id) => id.replace(/^0+/, ""));
    const examples = absent.slice(0, 3).map((_, k) => describe(inPedigree + k));
    feedback.warn({
      message: `${counted(absent.length, "recorded animal is", "recorded animals are")} not in the pedigree ${file}, and taken as ${absent.length === 1 ? "a founder:" : "founders, such as"} ${listed(examples)}.`,
      remedy: padded
        ? `The records have ${describe(padded[0])} where the pedigree has ${quoted(ids.text(padded[1]))}. IDs are text: write them with the same leading zeros.`
        : "If their parents are known, add them to the pedigree.",
    });
  }
  return otherCase.slice(0, 1).map(([recorded, known]) => ({
    file,
    problem: `Only letter case keeps ${counted(otherCase.length, "recorded animal")} from matching the pedigree: the records have ${describe(recorded)} where the pedigree has ${quoted(ids.text(known))}.`,
    remedy: "IDs are matched exactly. Write them in the same case in both files.",
  }));
}

/** Warns of parents that have no row under their ID, but one under the same ID in another letter case. */
export function checkParentCase({ file, ids, firstWithoutRow }: CodedRows, feedback: Feedback): void {
  const pairs = lookalikes(ids, firstWithoutRow, lowerCase);
  if (pairs.length === 0) return;
  const [parent, known] = pairs[0].map((id) => quoted(ids.text(id)));
  feedback.warn({
    message: `${file}: ${counted(pairs.length, "parent")} without a row, such as ${parent}, and another ID, ${known}, differ only in letter case. They are taken as different animals.`,
    remedy: "If they are the same, write the ID in one way.",
  });
}

const lowerCase = (id: string): string => id.toLowerCase();

/** Pairs of an ID from `first` on and an earlier one that `simplify` makes equal. */
function lookalikes(ids: Labels, first: number, simplify: (id: string) => string): [number, number][] {
  const later = new Map<string, number>();
  for (let id = first; id < ids.size; id++) later.set(simplify(ids.text(id)), id);
  const pairs: [number, number][] = [];
  for (let id = 0; id < first && later.size > 0; id++) {
    const key = simplify(ids.text(id));
    if (later.has(key)) pairs.push([later.get(key)!, id]);
    later.delete(key);
  }
  return pairs;
}
