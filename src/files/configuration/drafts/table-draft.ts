import { MISSING } from "../../../base/columns/labels.js";
import { LIMITS } from "../../input/table/limits.js";
import { openTable } from "../../input/table/open-table.js";
import { recordFeedback, type Feedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import { counted, listed, quoted } from "../../../base/messages/phrases.js";
import { covers } from "./column-kinds.js";
import { guessRoles, isCentred, type Candidates, type GuessedTrait, type Roles } from "./column-roles.js";
import {
  dayNumbersAmong,
  described,
  isClassLike,
  likely,
  surveyColumns,
  type SurveyedColumn,
} from "./column-survey.js";
import { draftDate } from "./date-draft.js";
import {
  AUTO_PRESET,
  dateToFill,
  ESTIMATE_COVARIANCES,
  HERD_TO_FILL,
  readingEntries,
  type Draft,
  type Drafting,
  type Entry,
} from "./draft.js";
import { draftPedigree } from "./pedigree-draft.js";

/** The codes that a run refuses to take as measurements. */
const MISSING_CODES = [-999, -9999];

/** A starting point for a table of records: whatever its names and contents tell, and marked lines for the rest. */
export async function draftFromTable(
  file: string,
  pedigreeFile: string | undefined,
  drafting: Drafting,
): Promise<Draft> {
  const { reading, pathTo, feedback } = drafting;
  const table = await openTable(file, reading, withoutNotices(feedback), {
    roles: ["animal", "herd", "date"],
  });
  const columns = await surveyColumns(table, feedback);
  if (columns.every(({ filled }) => filled === 0))
    throw new InputError({
      file,
      problem: "There are no records.",
      remedy: "Check that the file was saved whole.",
    });
  let pedigree = pedigreeFile === undefined ? undefined : await draftPedigree(pedigreeFile, drafting);
  const roles = guessRoles(table, columns, { pedigree, traits: drafting.traits });
  if (roles.hasParents) pedigree ??= await draftPedigree(file, drafting, { table, columns });

  const { animal, herd } = roles;
  const date = await draftDate(table, roles.undated, feedback);
  const pedigreeDate = date ? undefined : pedigree?.date;
  const traits = roles.traits.slice(0, LIMITS.traits);
  const names = traits.map(({ name }) => name);
  const hasResiduals = traits.some(({ residual }) => residual);
  const isSolvable =
    (pedigree !== undefined || !hasResiduals) &&
    traits.length > 0 &&
    traits.every(({ phenotype }) => phenotype);
  if (roles.notResiduals.length > 0) {
    feedback.notice(
      `These are named like residuals, but are not taken for them, as they are not numbers on both sides of zero: ${described(roles.notResiduals, 5)}.`,
    );
  }
  const codes = missingCodes(traits);
  const unused = [
    ...roles.unused.filter(({ index }) => !date?.indices.includes(index)),
    ...roles.traits.slice(LIMITS.traits).map((trait) => trait.residual ?? trait.phenotype!),
  ];
  const isUnused = (column: SurveyedColumn): boolean => unused.includes(column);
  const chosen = (key: string, what: string, candidates: Candidates): Entry => {
    const { columns, byName } = candidates;
    if (columns.length === 0 || (key === "herd" && !byName))
      return { key, todo: `${what} ${likely(columns)}` };
    if (byName && columns.length === 1) return { key, value: columns[0].name };
    const others = columns.length > 1 ? ` It could also be ${described(columns.slice(1), 4)}.` : "";
    const doubt = `The ${key} is taken from column ${described(columns.slice(0, 1), 1)}, which is a guess.${others}`;
    feedback.notice(doubt);
    return { key, comments: [doubt], value: columns[0].name };
  };

  return {
    summary:
      traits.length === 0
        ? "no column looks like a trait."
        : `${counted(traits.length, "trait")} (${listed(names.map(quoted))}), ${hasResiduals ? "with" : "without"} residuals.`,
    heading: [
      `A starting point that herdvar init guessed from the names and contents of the columns of ${pathTo(file)}. Check each line, and fill in any that are marked. Paths start from this file's folder.`,
    ],
    entries: [
      { key: "records", value: pathTo(file) },
      {
        key: "columns",
        entries: [
          chosen("animal", "the column of the animal's ID.", animal),
          chosen("herd", HERD_TO_FILL, herd),
          date?.entry ??
            (pedigreeDate ? { key: "date" } : dateToFill(dayNumbersAmong(roles.undated).filter(isUnused))),
        ],
      },
      ...readingEntries(reading).filter(({ key }) => key !== "missing" || codes.length === 0),
      ...(codes.length > 0 ? [missingEntry(codes, drafting)] : []),
      ...(date?.format && reading.dateFormat === undefined ? [date.format] : []),
      ...incompleteRecords({ ...roles, traits }, feedback),
      ...(roles.group?.herd === "within" ? [GROUP_WITHIN_HERD] : []),
      ...(pedigree?.entries(pedigreeDate) ?? (hasResiduals ? [] : [NO_PEDIGREE])),
      traitsEntry({ ...roles, traits, unused }, hasResiduals),
      ...(isSolvable ? [ESTIMATE_COVARIANCES] : []),
      AUTO_PRESET,
    ],
  };
}

/** The table is read more than once, and the run will give its own account of it. */
const withoutNotices = (feedback: Feedback): Feedback => ({
  ...recordFeedback(),
  progress: (stage, fraction) => feedback.progress(stage, fraction),
});

const NO_PEDIGREE: Entry = {
  key: "pedigree",
  comments: ["The pedigree is needed only if herdvar is to solve the animal model."],
  todo: "the path of a table of animal, sire and dam",
};

const GROUP_WITHIN_HERD: Entry = {
  key: "groupWithinHerd",
  comments: ["The group's codes recur in several herds, so each herd gets its own groups."],
  value: true,
};

function missingCodes(traits: readonly GuessedTrait[]): string[] {
  const measured = traits.flatMap(({ phenotype, residual, covariates }) =>
    [phenotype ?? [], residual ?? [], covariates].flat(),
  );
  const isCodeIn = (code: number, { cells, numbers }: SurveyedColumn): boolean =>
    ["", ".0", ".00", ".000", ".0000", ".000000", ",0", ",00"].some(
      (end) => cells.labels.find(code + end) !== MISSING,
    ) &&
    // Residuals of lactation yields, say, do reach -999.
    numbers.every((value) => MISSING_CODES.includes(value) || value > code / 2);
  return MISSING_CODES.filter((code) => measured.some((column) => isCodeIn(code, column))).map(String);
}

function missingEntry(codes: readonly string[], { reading, feedback }: Drafting): Entry {
  const reason = `${codes.join(" and ")}, far below all other values, is taken as a code for a missing value.`;
  feedback.notice(reason);
  return { key: "missing", comments: [reason], value: [...new Set([...(reading.missing ?? []), ...codes])] };
}

/** An effect with gaps is left out of the model, but the animal and the group cannot be. */
function incompleteRecords({ animal, group, traits }: Roles, feedback: Feedback): Entry[] {
  const id = animal.columns.at(0);
  const withoutId = id ? id.cells.codes.length - id.filled : 0;
  const lacksGroup =
    group && traits.some((trait) => !covers(group.column, trait.phenotype ?? trait.residual!));
  const gaps = [
    ...(withoutId > 0 ? [`${counted(withoutId, "record has", "records have")} no animal ID.`] : []),
    ...(lacksGroup ? [`Some records have no group in column ${group.column.name}.`] : []),
  ];
  if (gaps.length === 0) return [];
  const reason = `${gaps.join(" ")} With badRecords: skip, a run lists such records and leaves them out.`;
  feedback.notice(reason);
  return [{ key: "badRecords", comments: [reason], value: "skip" }];
}

function traitsEntry({ traits, group, unused }: Roles, hasResiduals: boolean): Entry {
  const namesOf = (columns: readonly SurveyedColumn[]): string[] => columns.map(({ name }) => name);
  const centred = unused.concat(traits.flatMap(({ phenotype }) => phenotype ?? [])).filter(isCentred);
  const comments = [
    hasResiduals
      ? "Each trait has the residuals of your evaluation. Its fixed classes and covariates are guesses: make them those of that evaluation, since herdvar tries them as causes of unequal variance."
      : "No column of residuals, such as e_milk or milk_resid, was found. If there is one, give it as `residual` under its trait. Otherwise herdvar solves the model below for residuals, so delete the traits that you do not want, and correct the effects, which are guesses.",
  ];
  comments.push(
    "Under `random`, the animal's column is its permanent environment. For a trait that depends on the dam, such as weaning weight, add `genetic: [direct, maternal]` and `random: [dam]`.",
  );
  if (!hasResiduals && centred.length > 0)
    comments.push(`These columns lie around zero, as residuals do: ${described(centred, 10)}.`);
  if (!group)
    comments.push(
      `Give each trait its contemporary group as \`group\`. ${likely(unused.filter(isClassLike).sort((a, b) => b.levels - a.levels))}`,
    );
  if (unused.length > 0)
    comments.push(`Columns not used, among them any class or covariate with gaps: ${described(unused, 30)}.`);
  if (traits.length === 0)
    return {
      key: "traits",
      comments,
      todo: "each trait with its columns, as in { milk: { residual: e_milk } }",
    };
  return {
    key: "traits",
    comments,
    entries: traits.map(({ name, phenotype, residual, fixed, covariates, random }) => ({
      key: name,
      entries: [
        { key: "phenotype", value: phenotype?.name },
        { key: "residual", value: residual?.name },
        { key: "group", value: group?.column.name },
        { key: "fixed", value: namesOf(fixed) },
        { key: "covariates", value: namesOf(covariates) },
        { key: "random", value: namesOf(random) },
      ],
    })),
  };
}
