import { recordFeedback, type Feedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import { listed, quoted } from "../../../base/messages/phrases.js";
import type { Settings } from "../../../base/settings/settings.js";
import { isWholeDate } from "../dates/text.js";
import { readColumns } from "../table/read-columns.js";
import type { Table } from "../table/table.js";
import { findByUsualName, nameKey, noColumnFor } from "../usual-names.js";

export const ROLES = ["animal", "sire", "dam"] as const;

/** The columns of ROLES, in that order. */
export type Chosen = readonly [animal: number, sire: number | undefined, dam: number | undefined];

export interface Choice {
  readonly chosen: Chosen;
  /** What tells the sire from the dam. `numbered` is a header such as Parent1, Parent2, which does not. */
  readonly parentsBy: "name" | "position" | "numbered";
}

const PARENT = "(?:parent|par|p|progenitor|genitor|elter|elternteil)";
/** Names for the two parents that are common in plant breeding. */
const PARENT_PAIRS: readonly (readonly [RegExp, RegExp, Choice["parentsBy"]])[] = [
  [/^(male|pollen)(parent)?$/, /^(female|seed)(parent)?$/, "name"],
  [new RegExp(`^${PARENT}[1a]$`), new RegExp(`^${PARENT}[2b]$`), "numbered"],
];

/** Chooses by the settings, then by the header, and without one by position. */
function chooseColumns(table: Table, names: Settings["pedigreeColumns"], isRecords: boolean): Choice {
  const indices = ROLES.map((role) => {
    const name = names[role];
    return name === undefined ? undefined : table.require(name, `pedigreeColumns.${role}`);
  });
  // Positions are assumed only in a file of its own where no number that was given says otherwise.
  const inUsualOrder = !hasNames(table) && !isRecords && indices.every((index, i) => (index ?? i) === i);
  ROLES.forEach((role, i) => {
    if (inUsualOrder) indices[i] = i < table.columnCount ? i : undefined;
    else indices[i] ??= findByUsualName(table, role, `pedigreeColumns.${role}`, indices);
  });
  const [animal, sire, dam] = indices;
  if (animal === undefined) throw noColumnFor(table, "the animal", "pedigreeColumns.animal");
  if (sire === undefined && dam === undefined) return findParentPair(table, animal);
  if (sire === animal || dam === animal || sire === dam) {
    throw new InputError({
      file: table.path,
      problem: "One column is given for two of animal, sire and dam.",
      remedy: "Give each its own column in pedigreeColumns.",
    });
  }
  const isGuessed = inUsualOrder && names.sire === undefined && names.dam === undefined;
  return { chosen: [animal, sire, dam], parentsBy: isGuessed ? "position" : "name" };
}

/** As `chooseColumns` or, where the headings are not known, by the columns' values. */
export async function findColumns(
  table: Table,
  names: Settings["pedigreeColumns"],
  isRecords: boolean,
  feedback: Feedback,
): Promise<Choice> {
  try {
    return chooseColumns(table, names, isRecords);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const named: (number | undefined)[] = [];
    for (const role of ROLES) {
      const [name, setting] = [names[role], `pedigreeColumns.${role}`];
      named.push(
        name === undefined ? findByUsualName(table, role, setting, named) : table.require(name, setting),
      );
    }
    if (!named.includes(undefined)) throw error;
    const [{ surveyColumns }, { findTrio }] = await Promise.all([
      import("../survey/survey.js"),
      import("../survey/parents.js"),
    ]);
    const columns = await surveyColumns(
      { ...table, read: (request) => readColumns(table, request, recordFeedback()) },
      feedback,
    );
    const free = columns.filter(({ index }) => !named.includes(index));
    const trio = findTrio(
      named.map((index) => columns[index ?? -1]),
      free,
      isRecords ? "needed" : "sure",
    );
    if (!trio) throw error;
    const [animal, sire, dam] = trio.map((column) => column!.index);
    feedback.notice(
      `${table.path}: by their values, the animal, sire and dam are columns ${listed([animal, sire, dam].map((index) => quoted(table.nameOf(index))))}. pedigreeColumns can say otherwise.`,
    );
    // Where there are about as many sires as dams, nothing tells which is which.
    const isOrdered = (named[1] ?? named[2]) !== undefined || 1.2 * trio[1]!.levels < trio[2]!.levels;
    return { chosen: [animal, sire, dam], parentsBy: isOrdered ? "name" : "numbered" };
  }
}

/** R heads a table that had no names with V1, V2, V3, which say no more than positions do. */
function hasNames({ header }: Table): boolean {
  return !!header?.some((name, index) => !new RegExp(`^(?:v|x|col|column)${index + 1}$`).test(nameKey(name)));
}

function findParentPair(table: Table, animal: number): Choice {
  const keys = (table.header ?? []).map(nameKey);
  for (const [first, second, parentsBy] of PARENT_PAIRS) {
    const [sire, dam] = [first, second].map((name) => keys.findIndex((key) => name.test(key)));
    if (sire >= 0 && dam >= 0) return { chosen: [animal, sire, dam], parentsBy };
  }
  throw noColumnFor(table, "a parent", "pedigreeColumns.sire or pedigreeColumns.dam");
}

/** Without a header: the number of the one column, after the third, whose first rows all hold dates or years. */
export function unnamedDateColumn({ header, layout, columnCount, dialect }: Table): string | undefined {
  const holdsDates = (index: number): boolean => {
    const cells = layout.sample
      .map((row) => row[index] ?? "")
      .filter((cell) => cell !== "0" && !dialect.missing.hasWord(cell));
    return cells.length >= 10 && cells.every((cell) => /^(19|20)\d\d$/.test(cell) || isWholeDate(cell));
  };
  if (header) return undefined;
  const found = Array.from({ length: columnCount }, (_, index) => index).filter(holdsDates);
  return found.length === 1 && found[0] >= 3 ? String(found[0] + 1) : undefined;
}

/** A parent's column under a name that is not known would otherwise drop half the relationships unseen. */
export function warnOfUnusedColumns(
  table: Table,
  chosen: Chosen,
  isRecords: boolean,
  feedback: Feedback,
): void {
  const role = ROLES[chosen.indexOf(undefined)];
  if (role === undefined) return;
  const resembles = role === "sire" ? /sire|father|bull|padre|pere|vater/i : /dam|mother|madre|mere|mutter/i;
  const unused = (table.header ?? []).filter(
    (name, index) =>
      name !== "" &&
      !chosen.includes(index) &&
      ((table.columnCount === 3 && !isRecords) || resembles.test(name)),
  );
  if (unused.length === 0) return;
  feedback.warn({
    code: "unknown-parent-column",
    message: `${table.path}: every ${role} is taken as unknown, and ${listed(unused.map(quoted))} is not used.`,
    remedy: `If the ${role} is there, name the column as pedigreeColumns.${role}.`,
  });
}
