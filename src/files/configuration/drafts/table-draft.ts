import { MISSING } from "../../../base/columns/labels.js";
import { countCodes } from "../../../base/columns/recode.js";
import { recordFeedback, type Feedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import { counted, listed, quoted } from "../../../base/messages/phrases.js";
import { holdsIds, shareOfLinks } from "../../input/survey/id-columns.js";
import { isCentred, isPeaked, surveyColumns, type SurveyedColumn } from "../../input/survey/survey.js";
import { cross, inPeriods } from "../../input/table/derived.js";
import { LIMITS } from "../../input/table/limits.js";
import { openTable } from "../../input/table/open-table.js";
import { isUsualName } from "../../input/usual-names.js";
import { dayNumbersAmong, gapsIn, herdsAmong, isGeneration, isYear, MOST_CODES } from "./column-kinds.js";
import { animalsAmong, familiesOf, givenTraits, withUsualName } from "./column-roles.js";
import { draftDate } from "./date-draft.js";
import {
  AUTO_PRESET,
  dateToFill,
  described,
  ESTIMATE_COVARIANCES,
  herdToFill,
  readingEntries,
  type Draft,
  type Drafting,
  type Entry,
} from "./draft.js";
import type { Design, Effect } from "./group-guess.js";
import { guessModel, type GuessedTrait } from "./model-guess.js";
import { pedigreeInFile, pedigreeInRecords } from "./pedigree-draft.js";

/** The codes that a run refuses to take as measurements. */
const MISSING_CODES = [-999, -9999];

/** A starting point for a table of records: whatever its values and names tell, and marked lines for the rest. */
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
  const given = givenTraits(table, columns, drafting.traits);
  const hasResiduals = !!given.traits?.some(({ residual }) => residual);
  let free = columns.filter((column) => column.filled > 0 && !given.taken.includes(column));
  const take = (some: readonly (SurveyedColumn | undefined)[]): void =>
    void (free = free.filter((column) => !some.includes(column)));

  // Herds are sometimes coded as animals are, so a herd's name counts for more than its values.
  const namedHerds = withUsualName(table, "herd", free);
  take(namedHerds);
  const namedAnimals = withUsualName(table, "animal", free);
  const pedigree =
    pedigreeFile === undefined
      ? pedigreeInRecords(table, free, namedAnimals.at(0), hasResiduals, drafting)
      : await pedigreeInFile(pedigreeFile, drafting);
  const own = pedigreeFile === undefined ? (pedigree?.columns ?? []) : [];
  take(own);
  const animals = own[0] ? [own[0]] : animalsAmong(free, namedAnimals, pedigree?.columns[0]?.cells);
  const animal = animals.at(0);
  take([animal]);
  const ids = animal ? free.filter(holdsIds(animal, pedigree?.parentage)) : [];
  take(ids);
  const date = await draftDate(table, free, feedback);
  const pedigreeDate = date ? undefined : pedigree?.date;
  const family = animal && pedigree && familiesOf(animal, pedigree.parentage);
  const dates = free.filter(({ kind }) => kind === "dates");
  const design = { animal, parentage: pedigree?.parentage, family, dates, date: date?.read, hasResiduals };
  const herds =
    namedHerds.length > 0
      ? namedHerds
      : herdsAmong([...free, ...ids], design).filter((column) => isHerd(column, design));
  take(namedHerds.length > 0 ? herds : [herds[0]]);

  const candidates = free.filter(
    (column) => !table.header || (column.title !== "" && (isYear(column) || !isUsualName(column.title))),
  );
  const model = guessModel(candidates, { ...design, herd: herds.at(0) }, given.traits);
  // Families and tanks that are numbered through rise with the generations, but have more levels.
  const generations = free
    .filter((column) => isGeneration(column, design))
    .sort((a, b) => a.levels - b.levels)
    .slice(0, 1)
    .filter(({ levels }) => levels <= 2 * MOST_CODES);
  const [group, traits] = [model.group?.column, model.traits.slice(0, LIMITS.traits)];
  const effectsOf = ({ fixed, covariates, random }: GuessedTrait): Effect[] =>
    [group ?? [], fixed, covariates, random].flat();
  const effects = [...new Set(traits.flatMap(effectsOf))];
  // A derived class may not have the name of a column.
  const nameOf = ({ name, parts }: Effect): string =>
    parts && table.find(name) !== undefined ? `${name}_derived` : name;
  const possibleHerds = herdsAmong(free, design).filter(
    (column) =>
      !traits.some(({ phenotype, random, covariates }) =>
        [phenotype, ...random, ...covariates].includes(column),
      ),
  );
  take([
    ...effects,
    ...traits.map(({ phenotype }) => phenotype),
    ...(date?.indices ?? []).map((index) => columns[index]),
  ]);

  if (given.notResiduals.length > 0)
    feedback.notice(
      `These are named like residuals, but do not lie on both sides of zero: ${described(given.notResiduals, 5)}.`,
    );
  const chosen = (
    key: string,
    [first, ...others]: readonly SurveyedColumn[],
    named: readonly SurveyedColumn[],
  ): Entry | undefined => {
    if (!first || (others.length === 0 && named.includes(first))) return first && { key, value: first.name };
    const doubt = `The ${key} is taken from column ${described([first], 1)}, which is a guess.${others.length > 0 ? ` It could also be ${described(others, 3)}.` : ""}`;
    feedback.notice(doubt);
    return { key, comments: [doubt], value: first.name };
  };
  const codes = missingCodes(traits);
  const isSolvable =
    (pedigree !== undefined || !hasResiduals) &&
    traits.length > 0 &&
    traits.every(({ phenotype }) => phenotype);
  const isRepeated = traits.some(({ random }) => random.includes(animal!));
  const derived = effects.flatMap((effect) =>
    effect.parts ? { key: nameOf(effect), value: effect.parts } : [],
  );
  const centred = [...free, ...traits.flatMap(({ phenotype }) => phenotype ?? [])].filter(isCentred);
  const comments = [
    hasResiduals
      ? "The effects are guesses: make them those of your evaluation."
      : "The effects are guesses. For a maternal trait, add `genetic: [direct, maternal]` and `random: [dam]`.",
    !hasResiduals &&
      centred.length > 0 &&
      `If these are residuals, give each as a trait's \`residual\`: ${namesOf(centred)}.`,
    !group && "No contemporary `group` was found.",
    free.length > 0 && `Not used: ${namesOf(free)}.`,
  ].filter((comment) => comment !== false);

  return {
    summary:
      traits.length === 0
        ? "no column looks like a trait."
        : `${counted(traits.length, "trait")} (${listed(traits.map(({ name }) => quoted(name)))}), ${hasResiduals ? "with" : "without"} residuals.`,
    heading: ["Guessed by herdvar init: check each line. Paths start from this file's folder."],
    entries: [
      { key: "records", value: pathTo(file) },
      {
        key: "columns",
        entries: [
          chosen("animal", animals, namedAnimals) ?? {
            key: "animal",
            todo: "the column of the animal's ID.",
          },
          chosen("herd", herds, namedHerds) ?? herdToFill(possibleHerds),
          date?.entry ??
            (pedigreeDate
              ? { key: "date" }
              : dateToFill([
                  ...generations,
                  ...dayNumbersAmong(free).filter((column) => !isPeaked(column) && !herds.includes(column)),
                ])),
        ],
      },
      ...readingEntries(reading).filter(({ key }) => key !== "missing" || codes.length === 0),
      ...(codes.length > 0 ? [missingEntry(codes, drafting)] : []),
      ...(date?.format && reading.dateFormat === undefined ? [date.format] : []),
      ...incompleteRecords(traits, (trait) => [animal ?? [], effectsOf(trait)].flat(), feedback),
      ...(model.group?.herd === "within" ? [GROUP_WITHIN_HERD] : []),
      ...(pedigree?.entries(pedigreeDate) ??
        (hasResiduals ? [] : [isRepeated ? MAY_LACK_PEDIGREE : NO_PEDIGREE])),
      { key: "derived", entries: derived.length > 0 ? derived : undefined },
      {
        key: "traits",
        comments,
        todo:
          traits.length > 0 ? undefined : "each trait with its columns, as in { milk: { residual: e_milk } }",
        entries: traits.map((trait) => ({
          key: trait.name,
          entries: [
            { key: "phenotype", value: trait.phenotype?.name },
            { key: "residual", value: trait.residual?.name },
            { key: "group", value: group && nameOf(group) },
            ...(["fixed", "covariates", "random"] as const).map((key) => ({
              key,
              value: trait[key].map(nameOf),
            })),
          ],
        })),
      },
      ...(isSolvable ? [ESTIMATE_COVARIANCES] : []),
      AUTO_PRESET,
    ],
  };
}

const namesOf = (columns: readonly SurveyedColumn[]): string =>
  listed(
    columns.map(({ name }) => name),
    30,
  );

/** Animals stay in their dam's herd, and herds are recorded on days of their own, as no other class is. */
function isHerd(column: SurveyedColumn, design: Design): boolean {
  const { cells, levels, filled } = column;
  const byChance = countCodes(cells.codes, levels).reduce((sum, count) => sum + count ** 2, 0) / filled ** 2;
  if (levels > 2 && shareOfLinks(column, design, [2], (own, dams) => own === dams) > 0.75 + byChance / 4)
    return true;
  const { animal, date } = design;
  if (!animal || !date || animal.filled < 2 * animal.levels) return false;
  const days = inPeriods(date.dates, "day");
  return 2 * cross(days, cells).labels.size <= Math.min(filled / 4, levels * days.labels.size);
}

/** The table is read more than once, and the run will give its own account of it. */
const withoutNotices = (feedback: Feedback): Feedback => ({
  ...recordFeedback(),
  progress: (stage, fraction) => feedback.progress(stage, fraction),
});

const NO_PEDIGREE: Entry = { key: "pedigree", todo: "the path of a table of animal, sire and dam" };
const MAY_LACK_PEDIGREE: Entry = {
  key: "pedigree",
  comments: ["Without a pedigree, genes cannot be told from permanent environment."],
  entries: [],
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

/** A few records that lack their animal or an effect are left out, so that the others keep it. */
function incompleteRecords(
  traits: readonly GuessedTrait[],
  needed: (trait: GuessedTrait) => SurveyedColumn[],
  feedback: Feedback,
): Entry[] {
  const most = new Map<string, number>();
  for (const trait of traits) {
    for (const column of needed(trait)) {
      const gaps = gapsIn(column, trait.residual ?? trait.phenotype!);
      if (gaps > (most.get(column.name) ?? 0)) most.set(column.name, gaps);
    }
  }
  if (most.size === 0) return [];
  const gaps = [...most].map(([name, count]) => `${counted(count, "record has", "records have")} no ${name}`);
  const reason = `${listed(gaps)}. With badRecords: skip, each command lists such records and leaves them out.`;
  feedback.notice(reason);
  return [{ key: "badRecords", comments: [reason], value: "skip" }];
}
