import { isSameLabel, MISSING } from "../../base/columns/labels.js";
import type { Records } from "../../base/columns/records.js";
import type { Feedback } from "../../base/messages/feedback.js";
import type { Fault } from "../../base/messages/input-error.js";
import { counted, listed, quoted } from "../../base/messages/phrases.js";
import { unknownParentCodes, type CodedRows, type ParentCodes } from "./coded-rows.js";
import { lookalikes, lowerCase, plainId, plainNumber } from "./id-spelling.js";

export interface RecordedAnimals {
  /** Each record's animal among the pedigree's IDs. MISSING where its ID is missing or stands for an unknown parent. */
  readonly animal: Int32Array;
  /** IDs that the pedigree has in another letter case. Going on would cut those animals off from their relatives. */
  readonly caseFault?: Fault;
}

/** Adds the recorded animals that the pedigree lacks to its IDs, as founders. */
export function addRecordedAnimals(
  rows: CodedRows,
  records: Pick<Records, "animal" | "line">,
  settings: ParentCodes,
  feedback: Feedback,
): RecordedAnimals {
  const { file, ids } = rows;
  const { codes, labels } = records.animal;
  const inPedigree = ids.size;
  const unknown = unknownParentCodes(labels, settings.unknownParents);
  const animal = new Int32Array(codes.length).fill(MISSING);
  const absent: number[] = [];
  for (let row = 0, next = 0; row < codes.length; row++) {
    if (codes[row] === MISSING || (unknown.size > 0 && unknown.has(codes[row]))) continue;
    // Both files are often in one order, and trying the pedigree's next ID is far quicker than a search.
    animal[row] =
      next < ids.size && isSameLabel(labels, codes[row], ids, next) ? next : ids.addFrom(labels, codes[row]);
    next = animal[row] + 1;
    if (animal[row] === inPedigree + absent.length) absent.push(row);
  }
  if (absent.length === 0) return { animal };

  const describe = (id: number): string =>
    `${quoted(ids.text(id))} (line ${records.line[absent[id - inPedigree]]})`;
  const otherCase = lookalikes(ids, inPedigree, lowerCase);
  if (otherCase.length < absent.length) {
    const [rewritten] = lookalikes(ids, inPedigree, plainNumber);
    const examples = absent.slice(0, 3).map((_, k) => describe(inPedigree + k));
    feedback.warn({
      code: "not-in-pedigree",
      message: `${counted(absent.length, "recorded animal is", "recorded animals are")} not in the pedigree ${file}, and taken as ${absent.length === 1 ? "a founder:" : "founders, such as"} ${listed(examples)}.`,
      remedy: rewritten
        ? `The records have ${describe(rewritten[0])} where the pedigree has ${quoted(ids.text(rewritten[1]))}. IDs are text: write them alike, with the same leading zeros and no decimals or exponent.`
        : "If their parents are known, add them to the pedigree.",
    });
  }
  if (otherCase.length === 0) return { animal };
  const [recorded, known] = otherCase[0];
  const caseFault = {
    file,
    problem: `Only letter case keeps ${counted(otherCase.length, "recorded animal")} from matching the pedigree: the records have ${describe(recorded)} where the pedigree has ${quoted(ids.text(known))}.`,
    remedy:
      "Add --id-case ignore to match them. If they are different animals, give each its own row in the pedigree.",
  };
  return { animal, caseFault };
}

/** Warns of parents that have no row under their ID, but one under the same ID written in another way. */
export function checkParentSpelling({ file, ids, firstWithoutRow }: CodedRows, feedback: Feedback): void {
  const pairs = lookalikes(ids, firstWithoutRow, plainId);
  if (pairs.length === 0) return;
  const [parent, known] = pairs[0].map((id) => ids.text(id));
  const inCase = lowerCase(parent) === lowerCase(known);
  feedback.warn({
    code: "id-spelling",
    message: `${file}: ${counted(pairs.length, "parent")} without a row, such as ${quoted(parent)}, and another ID, ${quoted(known)}, differ only in ${inCase ? "letter case" : "how the number is written"}. They are taken as different animals.`,
    remedy: `If they are the same, ${inCase ? "add --id-case ignore" : "write the ID in one way"}.`,
  });
}
