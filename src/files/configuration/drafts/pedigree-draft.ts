import { MISSING, type Labels } from "../../../base/columns/labels.js";
import { openTable } from "../../input/table/open-table.js";
import { chooseColumns, ROLES } from "../../input/pedigree/columns.js";
import type { Table } from "../../input/table/table.js";
import { InputError } from "../../../base/messages/input-error.js";
import { counted, listed, quoted } from "../../../base/messages/phrases.js";
import { unknownParentCodes } from "../../../blup/pedigree/coded-rows.js";
import { withUsualName } from "./column-roles.js";
import { datesAmong, likely, surveyColumns, type SurveyedColumn } from "./column-survey.js";
import type { Drafting, Entry } from "./draft.js";

const FEW_SLIPS = 2;
const LEFT_TO_RUN =
  "The pedigree has no columns named sire and dam. herdvar will work out which they are, and say so. To choose them yourself, give animal, sire and dam here.";

export interface DraftedPedigree {
  /** Its keys, with `date` among its columns if that is given. */
  readonly entries: (date?: string) => Entry[];
  readonly ids?: Labels;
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
  const isLeftToRun = !sire && !dam && isGuessable(table);

  const faults: Entry[] = [];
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
  const both = sire && dam ? sireAndDam(sire, dam) : [];
  if (both.length > 0) {
    const message = `In the pedigree, ${counted(both.length, "ID is", "IDs are")} both a sire and a dam: ${listed(
      both.map(({ text }) => text),
      5,
    )}.`;
    const remedy =
      "To solve the model, mend the rows, list a code for an unknown parent under unknownParents, or set badLinks: unknown to drop the links. For plants, set monoecious: true.";
    feedback.warn({ message, remedy });
    // A real sire that was once mistyped as a dam must not be offered as a code.
    const code = both.find(({ id, fewer }) => fewer > FEW_SLIPS && animal?.cells.labels.find(id) === MISSING);
    const todo = code && `any codes for an unknown parent, in brackets. Likely: ${code.text}.`;
    faults.push({
      key: "unknownParents",
      comments: [`${message} ${remedy}`],
      todo,
      value: code ? undefined : [],
      keepEmpty: !code,
    });
  }
  return {
    entries,
    ids: (animal ?? columns[0]).cells.labels,
    date: withUsualName(table, "date", datesAmong(free())).at(0)?.name,
  };
}

function isGuessable(table: Table): boolean {
  try {
    chooseColumns(table, {}, false);
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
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
