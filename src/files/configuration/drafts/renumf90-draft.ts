import { isUsualName, type Role } from "../../input/usual-names.js";
import { recordFeedback } from "../../../base/messages/feedback.js";
import { counted } from "../../../base/messages/phrases.js";
import { placesOf, type Places } from "../../formats/renumf90/added-columns.js";
import { modelOf, type Model, type Term } from "../../formats/renumf90/model.js";
import { readParameters, type Parameters } from "../../formats/renumf90/parameter-file.js";
import { depthRemarks, isHeaderOfPedigree, readPedigree } from "../../formats/renumf90/pedigree.js";
import { rawFile, type RawFile } from "../../formats/renumf90/raw-file.js";
import { isHeaderOfRecords, readRecords, type RawRecords } from "../../formats/renumf90/records.js";
import type { Remark } from "../../formats/renumf90/remarks.js";
import {
  datesAmong,
  dayNumbersAmong,
  herdsAmong,
  likely,
  surveyColumns,
  type SurveyedColumn,
} from "./column-survey.js";
import {
  AUTO_PRESET,
  DATE_TO_FILL,
  HERD_TO_FILL,
  matrixToFill,
  readingEntries,
  type Draft,
  type Drafting,
  type Entry,
} from "./draft.js";
import { pedigreeFor, recordsFor, type RecordsInDraft } from "./renumf90-files.js";

/** A class with fewer levels, such as the sex or a mean, is not taken for the contemporary group. */
const FEWEST_GROUPS = 4;

/** The configuration of the model that renumf90 builds from a parameter file. */
export async function draftFromRenumf90(file: string, drafting: Drafting): Promise<Draft> {
  const { pathTo, feedback } = drafting;
  const parameters = await readParameters(file, drafting.reading.encoding);
  const missing = [...new Set([String(parameters.missing), ...(drafting.reading.missing ?? [])])];
  const reading = { ...drafting.reading, delimiter: "space", decimal: ".", missing };
  const model = modelOf(parameters);
  const { genetics } = model;
  const recordsFile = rawFile(parameters.head, "DATAFILE", reading, (fields) =>
    isHeaderOfRecords(fields, parameters),
  );
  const pedigreeFile = genetics && rawFile(genetics.effect.section, "FILE", reading, isHeaderOfPedigree);
  const pedigree =
    genetics && pedigreeFile?.exists ? await readPedigree(pedigreeFile, parameters, genetics) : undefined;
  const records = recordsFile.exists
    ? await readRecords(recordsFile, parameters, model, pedigree)
    : undefined;
  const places = placesOf(parameters, model, records);
  const inRecords = recordsFor(recordsFile, records, { parameters, model, places }, drafting);
  const inPedigree =
    genetics &&
    pedigreeFile &&
    pedigreeFor(pedigreeFile, pedigree, { parameters, genetics, records }, drafting);
  const surveyed = records?.table ? await surveyColumns(records.table, recordFeedback()) : [];

  const remarks = [
    ...[recordsFile, pedigreeFile].flatMap((raw) => (raw?.exists === false ? [absent(raw, drafting)] : [])),
    ...[model, places, records, pedigree, inRecords, inPedigree].flatMap((part) => part?.remarks ?? []),
    ...(genetics
      ? depthRemarks(genetics.effect.section, pedigree && records && { pedigree, recorded: records.recorded })
      : [NO_ANIMAL]),
  ].sort((a, b) => Number(!a.remedy) - Number(!b.remedy));
  for (const { text, remedy, line } of remarks) {
    const message = `${file}${line ? `, line ${line}` : ""}: ${text}`;
    if (remedy) feedback.warn({ message, remedy });
    else feedback.notice(message);
  }
  const warnings = remarks.filter(({ remedy }) => remedy).length;
  const names = traitNames(places, inRecords);
  return {
    summary: `${counted(names.length, "trait")} and ${counted(parameters.effects.length, "effect")}${warnings > 0 ? `, with ${counted(warnings, "warning")} repeated at its top` : ""}.`,
    heading: [
      `The model of ${pathTo(file)}, translated by herdvar init. A number names a column of the file, counted from 1. Paths start from this file's folder.`,
      ...remarks.map(({ text, remedy, line }) =>
        `${remedy ? "WARNING" : "Note"}${line ? ` (line ${line} of the parameter file)` : ""}: ${text} ${remedy ?? ""}`.trim(),
      ),
    ],
    entries: [
      { key: "records", value: pathTo(inRecords.path) },
      ...readingEntries(reading),
      columnsEntry(parameters, places, inRecords, surveyed),
      ...(inPedigree?.entries ?? [
        {
          key: "pedigree",
          todo: "the path of a table of animal, sire and dam, if herdvar is to solve the model",
        },
      ]),
      traitsEntry(names, model, places, inRecords, records),
      covariancesEntry(names, model, places, inRecords),
      AUTO_PRESET,
    ],
    copies: [inRecords.copy, inPedigree?.copy].filter((copy) => copy !== undefined),
  };
}

const NO_ANIMAL: Remark = {
  text: "There is no RANDOM animal effect, and herdvar solves only animal models.",
  remedy: "Give `run` the residuals of your own model, or fill in the pedigree and the genetic covariances.",
};

function absent({ path }: RawFile, { pathTo }: Drafting): Remark {
  return {
    text: `The file ${pathTo(path)} was not found, so what depends on its contents, such as genetic groups and made-up dams, is not carried over.`,
    remedy: "Put the file where the parameter file says, and run init again.",
  };
}

/** From the header if there is one, else by their numbers in BLUPF90's solutions. */
function traitNames({ phenotypes }: Places, { nameOf }: RecordsInDraft): string[] {
  const names = phenotypes.map(nameOf);
  const areNamed = new Set(names).size === names.length && names.every((name) => !/^\d+$/.test(name));
  return areNamed ? names : names.map((_, j) => `trait${j + 1}`);
}

function columnsEntry(
  { effects, traits }: Parameters,
  { animal }: Places,
  { nameOf }: RecordsInDraft,
  surveyed: readonly SurveyedColumn[],
): Entry {
  const free = surveyed
    .filter(({ index }) => index + 1 !== animal && !traits.includes(index + 1))
    .map((column) => ({ ...column, name: nameOf(column.index + 1) }));
  // Analysts often say what an effect is, as in "2 cross alpha # herd".
  const isCalled = (role: Role, { index, title }: SurveyedColumn): boolean =>
    effects
      .filter(({ columns }) => Math.max(...columns) === index + 1 && new Set([0, ...columns]).size === 2)
      .flatMap(({ block }) => block.comments.join(" ").split(/[^\p{L}_]+/u))
      .concat(title)
      .some((word) => isUsualName(word, [role]));
  const entry = (key: Role, what: string, byContent: readonly SurveyedColumn[]): Entry => {
    const named = free.filter(({ title }) => isUsualName(title, [key]));
    if (named.length === 1 && (key !== "date" || datesAmong(free)[0] === named[0]))
      return { key, value: named[0].name };
    const candidates = new Set([...free.filter((column) => isCalled(key, column)), ...byContent]);
    return { key, todo: surveyed.length === 0 ? what : `${what} ${likely([...candidates])}` };
  };
  return {
    key: "columns",
    comments: [
      "A parameter file does not say which columns hold the herd and the date. `run` uses them; `solve` does not.",
    ],
    entries: [
      animal === undefined
        ? entry(
            "animal",
            "the column of the animal's ID.",
            free.filter(({ kind }) => kind !== "decimals"),
          )
        : { key: "animal", value: nameOf(animal) },
      entry("herd", HERD_TO_FILL, herdsAmong(free)),
      entry("date", DATE_TO_FILL, [...datesAmong(free), ...dayNumbersAmong(free)]),
    ],
  };
}

function traitsEntry(
  names: readonly string[],
  { terms, genetics }: Model,
  places: Places,
  { nameOf }: RecordsInDraft,
  records?: RawRecords,
): Entry {
  const levels = (term: Term): number => records?.contents.get(term)?.levels.size ?? 0;
  const columnsOf = (some: readonly Term[]): string[] =>
    some.flatMap((term) => places.terms.get(term) ?? []).map(nameOf);
  const entries = names.map((key, j): Entry => {
    const having = (wanted: Term["kind"]): Term[] =>
      terms.filter(({ kind, traits }) => kind === wanted && traits.includes(j));
    const group = having("class")
      .filter((term) => levels(term) >= FEWEST_GROUPS)
      .sort((a, b) => levels(b) - levels(a))
      .slice(0, 1);
    const genetic = (["direct", "maternal"] as const).filter(
      (kind) => genetics?.[kind].includes(j) ?? kind === "direct",
    );
    return {
      key,
      entries: [
        { key: "phenotype", value: nameOf(places.phenotypes[j]) },
        { key: "group", value: columnsOf(group).at(0) },
        { key: "fixed", value: columnsOf(having("class").filter((term) => !group.includes(term))) },
        { key: "covariates", value: columnsOf(having("covariate")) },
        { key: "genetic", value: genetic, keepEmpty: true },
        {
          key: "random",
          value: [...columnsOf(having("random")), ...(genetics?.ofDam?.traits.includes(j) ? ["dam"] : [])],
        },
      ],
    };
  });
  const comments = [
    "The traits are in BLUPF90's order. A `group` is the fixed class with most levels, taken to be the contemporary group; swapping it with one under `fixed` leaves the model the same. Under `random`, the animal's column is its permanent environment (pe), and dam is that of the pedigree's dam (mpe).",
  ];
  return { key: "traits", comments, entries };
}

function covariancesEntry(
  names: readonly string[],
  { terms, genetics, residual }: Model,
  places: Places,
  { nameOf }: RecordsInDraft,
): Entry {
  const genetic = genetics?.covariance?.length
    ? { key: "genetic", value: genetics.covariance }
    : matrixToFill("genetic", genetics?.direct.map((j) => names[j]) ?? names);
  return {
    key: "covariances",
    comments: [
      "In a parameter file these are often only starting values for REML. If so, put the final estimates here. Each matrix has rows only for the traits that have its effect, and direct effects come before maternal ones.",
    ],
    entries: [
      { key: "residual", value: residual },
      genetic,
      ...terms.flatMap((term) =>
        (places.terms.get(term) ?? []).map((place) => ({ key: nameOf(place), value: term.covariance })),
      ),
      { key: "dam", value: genetics?.ofDam?.covariance },
    ],
  };
}
