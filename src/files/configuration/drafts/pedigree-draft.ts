import { MISSING } from "../../../base/columns/labels.js";
import { countCodes } from "../../../base/columns/recode.js";
import { recordFeedback, type Feedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import { counted, listed, quoted } from "../../../base/messages/phrases.js";
import { unknownParentCodes } from "../../../blup/pedigree/coded-rows.js";
import { findColumns, ROLES } from "../../input/pedigree/columns.js";
import { couldBeIds, parentageOf, type Parentage } from "../../input/survey/id-columns.js";
import { findTrio, type Trio } from "../../input/survey/parents.js";
import { surveyColumns, type SurveyedColumn } from "../../input/survey/survey.js";
import { openTable } from "../../input/table/open-table.js";
import type { Table } from "../../input/table/table.js";
import { hasSureName } from "../../input/usual-names.js";
import { datesAmong, hasEffectName } from "./column-kinds.js";
import { withUsualName } from "./column-roles.js";
import { likely, type Drafting, type Entry } from "./draft.js";

const FEW_SLIPS = 2;
/** An ID that has no row, and is this often a sire and as often a dam, is no animal. */
const SURELY_A_CODE = 20;
const MOST_CODES = 3;

export interface DraftedPedigree {
  /** Its keys, with `date` among its columns if that is given. */
  readonly entries: (date?: string) => Entry[];
  readonly columns: Trio;
  readonly parentage: Parentage;
  /** Its column of birth dates. */
  readonly date?: string;
}

export async function pedigreeInFile(file: string, drafting: Drafting): Promise<DraftedPedigree> {
  const table = await openTable(file, drafting.reading, drafting.feedback, { roles: ROLES });
  const columns = await surveyColumns(table, drafting.feedback);
  const choice = await findColumns(table, {}, false, recordFeedback()).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
  });
  const named = ROLES.map((role, k) =>
    choice ? columns[choice.chosen[k] ?? -1] : withUsualName(table, role, columns).at(0),
  );
  const free = columns.filter((column) => !named.includes(column));
  const found = (named.includes(undefined) && findTrio(named, free, "sure")) || named;
  const others = free.filter((column) => couldBeIds(column) && column.levels > 2 && !hasEffectName(column));
  // A run checks its own guess of the columns against the records, but trusts those that the configuration names.
  const entries = ROLES.map((key, k) => ({
    key,
    value: found[k]?.name,
    todo:
      choice && others.length === 0 ? undefined : `the pedigree's column of the ${key}. ${likely(others)}`,
  }));
  const date = withUsualName(table, "date", datesAmong(free)).at(0)?.name;
  return { ...drafted(file, found, choice && choice.parentsBy !== "name" ? [] : entries, drafting), date };
}

/** The records are their own pedigree if they hold each animal's parents. */
export function pedigreeInRecords(
  table: Table,
  free: readonly SurveyedColumn[],
  animal: SurveyedColumn | undefined,
  hasResiduals: boolean,
  drafting: Drafting,
): DraftedPedigree | undefined {
  const named = [animal];
  const rest = (): SurveyedColumn[] => free.filter((column) => !named.includes(column));
  for (const role of ["sire", "dam"] as const) named.push(withUsualName(table, role, rest()).at(0));
  const isSure =
    !!animal && (["sire", "dam"] as const).some((role, k) => hasSureName(named[k + 1]?.title ?? "", role));
  const unnamed = rest().filter((column) => !hasEffectName(column));
  const found = named.includes(undefined)
    ? (findTrio(named, unnamed, hasResiduals ? "possible" : "needed") ?? (isSure && named))
    : named;
  if (!found) return undefined;
  const entries = ROLES.map((key, k): Entry => ({ key, value: found[k]?.name }));
  if (found.slice(1).some((column) => !named.includes(column))) {
    const doubt = `By their values, the sire and dam are columns ${quoted(found[1]!.name)} and ${quoted(found[2]!.name)}.`;
    drafting.feedback.notice(doubt);
    entries[1] = { ...entries[1], comments: [doubt] };
  }
  return drafted(table.path, found, entries, drafting);
}

function drafted(
  file: string,
  columns: Trio,
  named: readonly Entry[],
  { pathTo, feedback }: Drafting,
): DraftedPedigree {
  const [animal, sire, dam] = columns;
  const faults = sire && dam ? unknownParentsEntry(animal, sire, dam, feedback) : [];
  return {
    entries: (date) => [
      { key: "pedigree", value: pathTo(file) },
      ...(named.length > 0 || date
        ? [{ key: "pedigreeColumns", entries: [...named, { key: "date", value: date }] }]
        : []),
      ...faults,
    ],
    columns,
    parentage: parentageOf(columns.map((column) => column?.cells)),
  };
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
    ? "It has no row, so unknownParents takes it for an unknown parent. Check that."
    : "To solve the model, mend the rows, list a code for an unknown parent under unknownParents, or set badLinks: unknown to drop the links. For plants, set monoecious: true.";
  feedback.warn({ code: "draft-pedigree", message, remedy });
  const entry = { key: "unknownParents", comments: [`${message} ${remedy}`] };
  const todo = "true if these are plants, of which one can be a sire and a dam.";
  if (often.length > MOST_CODES) return [{ ...entry, key: "monoecious", todo }];
  if (!code) return [{ ...entry, value: [], keepEmpty: true }];
  if (isSure) return [{ ...entry, value: [code.id] }];
  return [{ ...entry, todo: `any codes for an unknown parent, in brackets. Likely: ${code.text}.` }];
}

/** The IDs in both columns, with the most prolific first. `fewer` counts the offspring in the rarer role. */
function sireAndDam(
  sire: SurveyedColumn,
  dam: SurveyedColumn,
): { id: string; fewer: number; text: string }[] {
  const [asSire, asDam] = [sire, dam].map(({ cells, levels }) => countCodes(cells.codes, levels));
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
