import { Labels, MISSING, type Factor } from "../columns/labels.js";
import type { PedigreeRows } from "../columns/pedigree-rows.js";
import type { Feedback } from "../messages/feedback.js";
import { FaultList } from "../messages/input-error.js";
import { counted, listed, quoted } from "../messages/phrases.js";
import type { Settings } from "../settings/settings.js";

export type ParentCodes = Pick<Settings, "unknownParents" | "geneticGroups">;

/** A pedigree's rows with their three columns in one set of IDs. */
export interface CodedRows {
  readonly file: string;
  readonly line: Uint32Array;
  /** The genetic groups, then the animals that have a row, then the parents that have none. */
  readonly ids: Labels;
  readonly groups: number;
  readonly firstWithoutRow: number;
  /** MISSING for a row that is passed over. */
  readonly animal: Int32Array;
  readonly sire: Int32Array;
  readonly dam: Int32Array;
}

/** The labels that stand for an unknown parent. Fixed-width files pad their 0, and spreadsheets give it decimals. */
export function unknownParentCodes(labels: Labels, unknownParents: readonly string[]): Set<number> {
  const codes = new Set(unknownParents.map((text) => labels.find(text)));
  const { bytes, offsets } = labels;
  const isZero = (at: number): boolean => bytes[at] === 0x30;
  for (let code = 0; code < labels.size; code++) {
    if (isZero(offsets[code]) && isZero(offsets[code + 1] - 1) && /^0+([.,]0+)?$/.test(labels.text(code)))
      codes.add(code);
  }
  codes.delete(MISSING);
  return codes;
}

export function codeRows(rows: PedigreeRows, settings: ParentCodes, feedback: Feedback): CodedRows {
  const { file, line, count } = rows;
  const ids = new Labels();
  for (const group of settings.geneticGroups) ids.add(group);
  const groups = ids.size;

  const recode = ({ codes, labels }: Factor, wanted: (row: number) => boolean): Int32Array => {
    const unknown = unknownParentCodes(labels, settings.unknownParents);
    const known = new Int32Array(labels.size).fill(MISSING);
    for (let group = 0; group < groups; group++) unknown.delete(labels.findFrom(ids, group));
    return Int32Array.from({ length: count }, (_, row) => {
      const code = codes[row];
      if (code === MISSING || !wanted(row) || unknown.has(code)) return MISSING;
      if (known[code] === MISSING) known[code] = ids.addFrom(labels, code);
      return known[code];
    });
  };
  const animal = recode(rows.animal, () => true);
  const firstWithoutRow = ids.size;
  const sire = recode(rows.sire, (row) => animal[row] !== MISSING);
  const dam = recode(rows.dam, (row) => animal[row] !== MISSING);

  const faults = new FaultList();
  const nameless: string[] = [];
  for (let row = 0; row < count; row++) {
    if (animal[row] === MISSING) nameless.push(String(line[row]));
    else if (animal[row] < groups) {
      if (sire[row] !== MISSING || dam[row] !== MISSING) {
        faults.add({
          file,
          line: line[row],
          problem: `${quoted(ids.text(animal[row]))} is a genetic group, yet this row gives it a parent.`,
          remedy: "Remove the row or, if this is an animal, take its ID out of geneticGroups.",
        });
      }
      animal[row] = sire[row] = dam[row] = MISSING;
    }
  }
  faults.throwIfAny();
  if (nameless.length > 0) {
    feedback.warn({
      message: `${file}: left out ${counted(nameless.length, "row")} with no animal ID, or with an unknown-parent code for one (${nameless.length === 1 ? "line" : "lines"} ${listed(nameless, 10)}).`,
      remedy: "Give each animal an ID of its own, or remove these rows.",
    });
  }
  return { file, line, ids, groups, firstWithoutRow, animal, sire, dam };
}
