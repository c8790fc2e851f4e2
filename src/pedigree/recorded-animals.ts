import { MISSING, type Labels } from "../columns/labels.js";
import type { Records } from "../columns/records.js";
import type { Feedback } from "../messages/feedback.js";
import type { Fault } from "../messages/input-error.js";
import { counted, listed, quoted } from "../messages/phrases.js";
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
    const [rewritten] = lookalikes(ids, inPedigree, plainNumber);
    const examples = absent.slice(0, 3).map((_, k) => describe(inPedigree + k));
    feedback.warn({
      message: `${counted(absent.length, "recorded animal is", "recorded animals are")} not in the pedigree ${file}, and taken as ${absent.length === 1 ? "a founder:" : "founders, such as"} ${listed(examples)}.`,
      remedy: rewritten
        ? `The records have ${describe(rewritten[0])} where the pedigree has ${quoted(ids.text(rewritten[1]))}. IDs are text: write them alike, with the same leading zeros and no decimals or exponent.`
        : "If their parents are known, add them to the pedigree.",
    });
  }
  return otherCase.slice(0, 1).map(([recorded, known]) => ({
    file,
    problem: `Only letter case keeps ${counted(otherCase.length, "recorded animal")} from matching the pedigree: the records have ${describe(recorded)} where the pedigree has ${quoted(ids.text(known))}.`,
    remedy: "IDs are matched exactly. Write them in the same case in both files.",
  }));
}

/** Warns of parents that have no row under their ID, but one under the same ID written in another way. */
export function checkParentSpelling({ file, ids, firstWithoutRow }: CodedRows, feedback: Feedback): void {
  const pairs = lookalikes(ids, firstWithoutRow, (id) => lowerCase(plainNumber(id)));
  if (pairs.length === 0) return;
  const [parent, known] = pairs[0].map((id) => ids.text(id));
  const difference = lowerCase(parent) === lowerCase(known) ? "letter case" : "how the number is written";
  feedback.warn({
    message: `${file}: ${counted(pairs.length, "parent")} without a row, such as ${quoted(parent)}, and another ID, ${quoted(known)}, differ only in ${difference}. They are taken as different animals.`,
    remedy: "If they are the same, write the ID in one way.",
  });
}

const CODE_FOR_UNKNOWN =
  /^(-\d+|-+|9{4,}|none|unk|unknown|missing|desconocid[oa]|desconhecid[oa]|inconnue?|unbekannt)$/i;

/** A code for an unknown parent that was not declared would make half-sibs of unrelated animals. */
export function checkParentCodes(
  { file, ids, firstWithoutRow, sire, dam }: CodedRows,
  feedback: Feedback,
): void {
  const offspring = new Uint32Array(ids.size - firstWithoutRow);
  for (const parents of [sire, dam])
    for (const id of parents) if (id >= firstWithoutRow) offspring[id - firstWithoutRow]++;
  const suspects: string[] = [];
  offspring.forEach((count, k) => {
    if (count > 1 && CODE_FOR_UNKNOWN.test(ids.text(firstWithoutRow + k)))
      suspects.push(`${quoted(ids.text(firstWithoutRow + k))} (${count} offspring)`);
  });
  if (suspects.length === 0) return;
  feedback.warn({
    message: `${file}: ${counted(suspects.length, "parent without a row looks like a code, but is", "parents without a row look like codes, but each is")} taken as an animal: ${listed(suspects, 10)}.`,
    remedy:
      "List a code for an unknown parent under unknownParents, and that of a group under geneticGroups.",
  });
}

const lowerCase = (id: string): string => id.toLowerCase();

/** Undoes what programs do to a numeric ID: 007, pandas' 7.0, and R's 1e+05. */
function plainNumber(id: string): string {
  if (id[0] !== "0" && !id.includes(".") && !id.includes("+")) return id;
  return /^\d+\.0+$|^\d(\.\d+)?e\+\d\d$/i.test(id) ? String(Number(id)) : id.replace(/^0+/, "");
}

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
