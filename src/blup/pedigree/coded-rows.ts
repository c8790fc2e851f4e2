import { Labels, MISSING, type Factor } from "../../base/columns/labels.js";
import type { PedigreeRows } from "../../base/columns/pedigree-rows.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { FaultList } from "../../base/messages/input-error.js";
import { counted, listed, quoted } from "../../base/messages/phrases.js";
import type { Settings } from "../../base/settings/settings.js";

export type ParentCodes = Pick<Settings, "unknownParents" | "geneticGroups">;

export const ROLES = ["sire", "dam"] as const;
export type Role = (typeof ROLES)[number];

/** Each ID's sire and dam, or MISSING. */
export type Parents = Record<Role, Int32Array>;

const NOT_YET_ADDED = -2;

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

  const add = (column: Factor, animals?: Int32Array): Int32Array =>
    addIds(ids, column, unknownCodes(column.labels, ids, groups, settings), animals);
  const animal = add(rows.animal);
  const firstWithoutRow = ids.size;
  const sire = add(rows.sire, animal);
  const dam = add(rows.dam, animal);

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
      code: "pedigree-rows-without-id",
      message: `${file}: left out ${counted(nameless.length, "row")} with no animal ID, or with a code for a missing value or an unknown parent in its place (${nameless.length === 1 ? "line" : "lines"} ${listed(nameless, 10)}).`,
      remedy: "Give each animal an ID of its own, or remove these rows.",
    });
  }
  return { file, line, ids, groups, firstWithoutRow, animal, sire, dam };
}

/** A code that is listed as a genetic group is that group, even if it is 0. */
function unknownCodes(labels: Labels, ids: Labels, groups: number, settings: ParentCodes): Set<number> {
  const unknown = unknownParentCodes(labels, settings.unknownParents);
  for (const code of unknown) {
    const id = ids.findFrom(labels, code);
    if (id !== MISSING && id < groups) unknown.delete(code);
  }
  return unknown;
}

/** Adds a column's labels to `ids`, and returns each row's code there. Rows without one of `animals` are passed over. */
function addIds(
  ids: Labels,
  { codes, labels }: Factor,
  unknown: Set<number>,
  animals?: Int32Array,
): Int32Array {
  const idOf = new Int32Array(labels.size).fill(NOT_YET_ADDED);
  for (const code of unknown) idOf[code] = MISSING;
  const column = new Int32Array(codes.length).fill(MISSING);
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row];
    if (code === MISSING || animals?.[row] === MISSING) continue;
    if (idOf[code] === NOT_YET_ADDED) idOf[code] = ids.addFrom(labels, code);
    column[row] = idOf[code];
  }
  return column;
}

/** The rows on which `column` holds each ID that is `wanted`. */
export function rowsById(column: Int32Array, wanted: (id: number) => boolean): Map<number, number[]> {
  const found = new Map<number, number[]>();
  column.forEach((id, row) => {
    if (id === MISSING || !wanted(id)) return;
    if (found.has(id)) found.get(id)!.push(row);
    else found.set(id, [row]);
  });
  return found;
}

export function describeLines({ line }: Pick<CodedRows, "line">, rows: readonly number[]): string {
  const lines = rows.map((row) => String(line[row]));
  return `${lines.length === 1 ? "line" : "lines"} ${listed(lines, 5)}`;
}
