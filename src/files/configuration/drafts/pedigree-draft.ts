import { MISSING, type Labels } from "../../../base/columns/labels.js";
import { openTable } from "../../input/table/open-table.js";
import { chooseColumns, ROLES } from "../../input/pedigree/columns.js";
import type { Table } from "../../input/table/table.js";
import type { Feedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import { counted, listed, quoted } from "../../../base/messages/phrases.js";
import { unknownParentCodes } from "../../../blup/pedigree/coded-rows.js";
import { withUsualName } from "./column-roles.js";
import { datesAmong, likely, surveyColumns, type SurveyedColumn } from "./column-survey.js";
import type { Drafting, Entry } from "./draft.js";
import { parentageOf, type Parentage } from "./id-columns.js";

const FEW_SLIPS = 2;
/** An ID that has no row, and is this often a sire and as often a dam, is no animal. */
const SURELY_A_CODE = 20;
const MOST_CODES = 3;
const LEFT_TO_RUN =
  "The pedigree has no columns named sire and dam. herdvar will work out which they are, and say so. To choose them yourself, give animal, sire and dam here.";

export interface DraftedPedigree {
  /** Its keys, with `date` among its columns if that is given. */
  readonly entries: (date?: string) => Entry[];
  readonly ids: Labels;
  readonly parentage: Parentage;
  /** Its column of birth dates. */
  readonly date?: string;
}

/** `records` is given when the records are their own pedigree. */
export async function draftPedigree(
  file: string,
  { reading, pathTo, feedback }: Drafting,
  records?: { readonly table: Table; readonly columns: readonly SurveyedColumn[] },
): Promise<DraftedPedigree> {
  const table = records?.table ?? (await openTable(file, reading, feedback, { roles: ROLES }));
  const columns = records?.columns ?? (await surveyColumns(table, feedback));
  const found: (SurveyedColumn | undefined)[] = [];
  const free = (): SurveyedColumn[] => columns.filter((column) => !found.includes(column));
  for (const role of ROLES) {
    const candidates = withUsualName(table, role, free());
    found.push(candidates.length === 1 ? candidates[0] : undefined);
  }
  const ids = free().filter(({ kind }) => kind === "text" || kind === "whole numbers");
  const [animal, sire, dam] = found;

  const named = ROLES.map((key, k) => ({
    key,
    value: found[k]?.name,
    todo: `the pedigree's column of the ${key}. ${likely(ids)}`,
  }));
  // A run checks its own guess of the columns against the records, but trusts those that the configuration names.
  const guessed = !sire && !dam ? guessedColumns(table, columns) : undefined;
  const isLeftToRun = guessed !== undefined;

  const faults = sire && dam ? unknownParentsEntry(animal, sire, dam, feedback) : [];
  const entries = (date?: string): Entry[] => [
    {
      key: "pedigree",
      comments: [
        records
          ? "The records name each animal's sire and dam, so they serve as the pedigree."
          : "The pedigree is needed to solve the animal model, and can supply birth dates that the records lack.",
      ],
      value: pathTo(file),
    },
    {
      key: "pedigreeColumns",
      comments: isLeftToRun ? [LEFT_TO_RUN] : [],
      entries: [...(isLeftToRun ? [] : named), { key: "date", value: date }],
    },
    ...faults,
  ];
  return {
    entries,
    ids: (animal ?? columns[0]).cells.labels,
    parentage: parentageOf(guessed ?? found),
    date: withUsualName(table, "date", datesAmong(free())).at(0)?.name,
  };
}

/** Those that a run would take for the animal, sire and dam, if it can tell. */
function guessedColumns(
  table: Table,
  columns: readonly SurveyedColumn[],
): (SurveyedColumn | undefined)[] | undefined {
  try {
    return chooseColumns(table, {}, false).chosen.map((index) =>
      index === undefined ? undefined : columns.at(index),
    );
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** An ID that is both a sire and a dam stops a run, and is often the file's code for an unknown parent. */
function unknownParentsEntry(
  animal: SurveyedColumn | undefined,
  sire: SurveyedColumn,
  dam: SurveyedColumn,
  feedback: Feedback,
): Entry[] {
  const both = sireAndDam(sire, dam);
  if (both.length === 0) return [];
  const texts = both.map(({ text }) => text);
  const message = `In the pedigree, ${counted(both.length, "ID is", "IDs are")} both a sire and a dam: ${listed(texts, 5)}.`;
  // A real sire that was once mistyped as a dam must not be offered as a code.
  const often = both.filter(({ fewer }) => fewer > FEW_SLIPS);
  const code = often.find(({ id }) => animal?.cells.labels.find(id) === MISSING);
  const isSure = both.length === 1 && code !== undefined && code.fewer >= SURELY_A_CODE;
  const remedy = isSure
    ? "It has no row of its own, so it is listed under unknownParents as a code for an unknown parent. Check that."
    : "To solve the model, mend the rows, list a code for an unknown parent under unknownParents, or set badLinks: unknown to drop the links. For plants, set monoecious: true.";
  feedback.warn({ code: "draft-pedigree", message, remedy });
  const entry = { key: "unknownParents", comments: [`${message} ${remedy}`] };
  if (often.length > MOST_CODES)
    return [
      {
        ...entry,
        key: "monoecious",
        todo: "true if these are plants, of which one can be a sire and a dam.",
      },
    ];
  if (!code) return [{ ...entry, value: [], keepEmpty: true }];
  if (isSure) return [{ ...entry, value: [code.id] }];
  return [{ ...entry, todo: `any codes for an unknown parent, in brackets. Likely: ${code.text}.` }];
}

/** The IDs in both columns, with the most prolific first. `fewer` counts the offspring in the rarer role. */
function sireAndDam(
  sire: SurveyedColumn,
  dam: SurveyedColumn,
): { id: string; fewer: number; text: string }[] {
  const offspring = ({ cells: { codes }, levels }: SurveyedColumn): Uint32Array => {
    const counts = new Uint32Array(levels);
    for (const code of codes) if (code !== MISSING) counts[code]++;
    return counts;
  };
  const [asSire, asDam] = [offspring(sire), offspring(dam)];
  const { labels } = sire.cells;
  const unknown = unknownParentCodes(labels, []);
  return Array.from(asSire, (sired, code) => ({
    code,
    sired,
    borne: asDam[dam.cells.labels.findFrom(labels, code)] ?? 0,
  }))
    .filter(({ code, borne }) => borne > 0 && !unknown.has(code))
    .sort((a, b) => b.sired + b.borne - a.sired - a.borne)
    .map(({ code, sired, borne }) => ({
      id: labels.text(code),
      fewer: Math.min(sired, borne),
      text: `${quoted(labels.text(code))} (sire of ${sired}, dam of ${borne})`,
    }));
}
