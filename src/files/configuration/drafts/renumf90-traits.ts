import { InputError } from "../../../base/messages/input-error.js";
import { quoted } from "../../../base/messages/phrases.js";
import type { Matrix } from "../../../base/settings/settings.js";
import type { Places } from "../../formats/renumf90/added-columns.js";
import type { Model, Term } from "../../formats/renumf90/model.js";
import type { RawRecords } from "../../formats/renumf90/records.js";
import { nameKey } from "../../input/usual-names.js";
import { ESTIMATE_COVARIANCES, type Entry } from "./draft.js";
import { FEWEST_GROUPS } from "./group-guess.js";
import type { RecordsInDraft } from "./renumf90-files.js";

const MOST_STAGES = 20;

interface Translated {
  readonly file: string;
  readonly model: Model;
  readonly places: Places;
  readonly records?: RawRecords;
}

/** From the header if there is one, else by their numbers in BLUPF90's solutions. */
function traitNames({ phenotypes }: Places, { nameOf }: RecordsInDraft): string[] {
  const names = phenotypes.map(nameOf);
  const areNamed = new Set(names).size === names.length && names.every((name) => !/^\d+$/.test(name));
  return areNamed ? names : names.map((_, j) => `trait${j + 1}`);
}

/** The traits that `--traits` names, from 0 and in BLUPF90's order; without it, all. */
export function chosenTraits(
  { file, places }: Translated,
  inRecords: RecordsInDraft,
  wanted: readonly string[] | undefined,
): number[] {
  const names = traitNames(places, inRecords);
  const chosen = wanted?.map((name) => {
    const trait = names.findIndex((own, j) => [nameKey(own), `trait${j + 1}`].includes(nameKey(name)));
    if (trait >= 0) return trait;
    const problem = `--traits names ${quoted(name)}, which is not a trait of this file.`;
    throw new InputError({ file, problem, remedy: `Choose from ${names.join(", ")}.` });
  });
  return [...names.keys()].filter((j) => chosen?.includes(j) ?? true);
}

/** `traits` and `covariances` for a model that herdvar solves. */
export function modelEntries(
  translated: Translated,
  inRecords: RecordsInDraft,
  chosen: readonly number[],
): Entry[] {
  const { model, places } = translated;
  const { terms, residual } = model;
  const genetics = model.genetics!;
  const names = traitNames(places, inRecords);
  const traits = chosen.map((j): Entry => {
    const random = columnsOf(termsOf(model, "random", j), places, inRecords);
    const entries = [
      ...fixedEntries(translated, inRecords, j),
      {
        key: "genetic",
        value: (["direct", "maternal"] as const).filter((kind) => genetics[kind].includes(j)),
        keepEmpty: true,
      },
      { key: "random", value: [...random, ...(genetics.ofDam?.traits.includes(j) ? ["dam"] : [])] },
    ];
    return { key: names[j], entries };
  });
  /** `rows` gives the trait of each row. */
  const chosenPart = (matrix: Matrix = [], rows: readonly number[] = []): Matrix => {
    const isChosen = (_: unknown, k: number): boolean => chosen.includes(rows[k]);
    return matrix.filter(isChosen).map((row) => row.filter(isChosen));
  };
  const covariances = [
    { key: "residual", value: chosenPart(residual, [...names.keys()]) },
    { key: "genetic", value: chosenPart(genetics.covariance, [...genetics.direct, ...genetics.maternal]) },
    ...terms.flatMap((term) =>
      columnsOf([term], places, inRecords).map((key) => ({
        key,
        value: chosenPart(term.covariance, term.traits),
      })),
    ),
    { key: "dam", value: chosenPart(genetics.ofDam?.covariance, genetics.ofDam?.traits) },
  ];
  return [
    {
      key: "traits",
      comments: [
        "In BLUPF90's order. `group` is the fixed class most like a contemporary group. Under `random`, the animal's column is pe, and dam is mpe.",
      ],
      entries: traits,
    },
    model.hasMatrices
      ? {
          key: "covariances",
          comments: [
            "If these are only starting values, put the final estimates here, or write `covariances: estimate`.",
          ],
          entries: covariances,
        }
      : ESTIMATE_COVARIANCES,
  ];
}

/** `traits` and the residual matrix for the user's own solver. */
export function causesEntries(translated: Translated, inRecords: RecordsInDraft): Entry[] {
  const comment =
    "In BLUPF90's order, with only the effects that herdvar tries as causes of unequal variance.";
  const traits = traitNames(translated.places, inRecords).map((key, j) => ({
    key,
    entries: fixedEntries(translated, inRecords, j),
  }));
  return [
    { key: "traits", comments: [comment], entries: traits },
    { key: "covariances", entries: [{ key: "residual", value: translated.model.residual }] },
  ];
}

function fixedEntries(
  { model, places, records }: Translated,
  inRecords: RecordsInDraft,
  trait: number,
): Entry[] {
  const levels = (term: Term): number => records?.contents.get(term)?.levels.size ?? 0;
  const classes = termsOf(model, "class", trait);
  // A few classes that an animal passes through are parities or stages of lactation.
  const isStage = (term: Term): boolean =>
    levels(term) <= MOST_STAGES && !!records?.contents.get(term)?.changes;
  const group = classes
    .filter((term) => levels(term) >= FEWEST_GROUPS)
    .sort((a, b) => Number(isStage(a)) - Number(isStage(b)) || levels(b) - levels(a))
    .slice(0, 1);
  const columns = (terms: readonly Term[]): string[] => columnsOf(terms, places, inRecords);
  const weight = places.weights[trait];
  return [
    { key: "phenotype", value: inRecords.nameOf(places.phenotypes[trait]) },
    { key: "weight", value: weight === undefined ? undefined : inRecords.nameOf(weight) },
    { key: "group", value: columns(group).at(0) },
    { key: "fixed", value: columns(classes.filter((term) => !group.includes(term))) },
    { key: "covariates", value: columns(termsOf(model, "covariate", trait)) },
  ];
}

const termsOf = ({ terms }: Model, kind: Term["kind"], trait: number): Term[] =>
  terms.filter((term) => term.kind === kind && term.traits.includes(trait));

const columnsOf = (terms: readonly Term[], places: Places, { nameOf }: RecordsInDraft): string[] =>
  terms.flatMap((term) => places.terms.get(term) ?? []).map(nameOf);
