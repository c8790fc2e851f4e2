import { MISSING, type Labels } from "../../../base/columns/labels.js";
import { isUsualName, findByUsualName, nameKey, plainLetters, type Role } from "../../input/usual-names.js";
import type { Table } from "../../input/table/table.js";
import { InputError } from "../../../base/messages/input-error.js";
import { quoted } from "../../../base/messages/phrases.js";
import {
  couldBeTrait,
  covers,
  hasClassName,
  isCount,
  isCovariate,
  isDeterminedBy,
  isFixedClass,
  isLitter,
  isLitterSize,
  isMeasurement,
  isNumeric,
  isOfTime,
  isRandomClass,
  isRepeated,
} from "./column-kinds.js";
import { COLUMNS_SURVEYED, herdsAmong, type SurveyedColumn } from "./column-survey.js";
import { guessGroup, type GuessedGroup } from "./group-guess.js";
import { holdsIds, parentageOf, type Parentage } from "./id-columns.js";

interface TraitColumns {
  readonly name: string;
  readonly phenotype?: SurveyedColumn;
  readonly residual?: SurveyedColumn;
}

export interface GuessedTrait extends TraitColumns {
  readonly fixed: readonly SurveyedColumn[];
  readonly covariates: readonly SurveyedColumn[];
  readonly random: readonly SurveyedColumn[];
}

/** What helps to tell the roles, besides the table. */
interface Known {
  readonly pedigree?: { readonly ids: Labels; readonly parentage: Parentage };
  /** From `--traits`. */
  readonly traits?: readonly string[];
}

/** The columns that could have a role, the likeliest first, and whether a usual name settled it. */
export interface Candidates {
  readonly columns: readonly SurveyedColumn[];
  readonly byName: boolean;
}

/** What the columns of a table of records seem to be. */
export interface Roles {
  readonly animal: Candidates;
  readonly herd: Candidates;
  /** The columns that could still be the date or its parts. */
  readonly undated: readonly SurveyedColumn[];
  readonly group?: GuessedGroup;
  readonly traits: readonly GuessedTrait[];
  /** Named like residuals, but not numbers on both sides of zero. */
  readonly notResiduals: readonly SurveyedColumn[];
  readonly hasParents: boolean;
  readonly unused: readonly SurveyedColumn[];
}

const RESIDUAL = "e|ehat|r|res|resid|residuals?|residuos?|residus?|residuum";
const RESIDUAL_NAMES = [
  new RegExp(`^(?:${RESIDUAL})(?:[\\s_.:-]+(.+)|\\((.+)\\))$`, "i"),
  new RegExp(`^(.+?)[\\s_.-]+(?:${RESIDUAL})$`, "i"),
  new RegExp(`^\\.?(?:${RESIDUAL})\\d*$`, "i"),
  /^(?:ehat|residual|resid|res|e)([A-Z].*)$|^(.+?)(?:Residual|Resid|Res)$/,
];

export function guessRoles(table: Table, columns: readonly SurveyedColumn[], known: Known): Roles {
  const taken = new Set<SurveyedColumn | undefined>();
  const take = (some: readonly (SurveyedColumn | undefined)[]): void =>
    some.forEach((column) => taken.add(column));
  const free = (): SurveyedColumn[] => columns.filter((column) => !taken.has(column) && column.filled > 0);
  const namedResiduals = free().filter((column) => residualName(column, columns) !== undefined);
  const notResiduals = namedResiduals.filter((column) => !isCentred(column));
  const paired = namedResiduals.filter(isCentred).map((residual) => pair(residual, columns));
  const wanted = known.traits?.map((name) => wantedTrait(name, paired, table, columns));
  take([...paired, ...(wanted ?? [])].flatMap(({ residual, phenotype }) => [residual, phenotype]));

  const named = (role: Role): SurveyedColumn[] => withUsualName(table, role, free());
  const choose = (role: Role, byContent: () => SurveyedColumn[]): Candidates => {
    const found = named(role);
    const chosen = found.length > 0 ? found : byContent();
    if (found.length > 0 || role !== "herd") taken.add(chosen[0]);
    return { columns: chosen, byName: found.length > 0 };
  };
  const animal = choose("animal", () => idsAmong(free(), known.pedigree?.ids));
  const id = animal.columns.at(0);
  const parents = [named("sire"), named("dam")];
  take(parents.flat());
  const hasParents = parents.every((candidates) => candidates.length > 0);
  const parentage =
    known.pedigree?.parentage ?? (hasParents ? parentageOf([id, parents[0][0], parents[1][0]]) : undefined);
  // Herds are sometimes coded as animals are, so a herd's name counts for more than its values.
  const namedHerds = named("herd");
  const otherIds = id
    ? free()
        .filter((column) => !namedHerds.includes(column))
        .filter(holdsIds(id, parentage))
    : [];
  take(otherIds);
  const herd = choose("herd", () =>
    herdsAmong(free()).filter((column) => !isOfTime(column) && !hasClassName(column)),
  );
  const group = guessGroup(free(), id, namedHerds.at(0));
  if (group && !isOfTime(group.column)) taken.add(group.column);
  const undated = free();
  taken.add(group?.column);

  const candidates = free().filter(({ title }) => !table.header || (title !== "" && !isUsualName(title)));
  const model = guessModel(candidates, id, group?.column, wanted ?? (paired.length > 0 ? paired : undefined));
  const traits = model.map((trait) =>
    group?.herd === "fixed" ? { ...trait, fixed: [namedHerds[0], ...trait.fixed] } : trait,
  );
  take(
    traits.flatMap(({ phenotype, fixed, covariates, random }) => [
      phenotype,
      ...fixed,
      ...covariates,
      ...random,
    ]),
  );
  return { animal, herd, undated, group, traits, notResiduals, hasParents, unused: [...free(), ...otherIds] };
}

/** Sorts the remaining columns into effects and, unless the traits are `given`, traits. */
function guessModel(
  candidates: readonly SurveyedColumn[],
  animal: SurveyedColumn | undefined,
  group: SurveyedColumn | undefined,
  given: readonly TraitColumns[] | undefined,
): GuessedTrait[] {
  let rest = candidates;
  const pick = (isOne: (column: SurveyedColumn) => boolean): SurveyedColumn[] => {
    const picked = rest.filter((column) => column.title !== "" && isOne(column));
    rest = rest.filter((column) => !picked.includes(column));
    return picked;
  };
  const random = pick((column) => isRandomClass(column, animal));
  const fixed = pick((column) => isFixedClass(column, animal));
  const covariates = pick(isCovariate);
  // The size of the litter that an animal was born in is an effect on its own traits.
  const isOfOwnLitter = (column: SurveyedColumn): boolean =>
    random.some((litter) => isDeterminedBy(column, litter)) ||
    (isLitterSize(column) &&
      (given !== undefined || random.some(isLitter)) &&
      !(animal && isRepeated(column, animal)));
  fixed.push(...pick((column) => isCount(column) && isOfOwnLitter(column)));

  // What an effect settles, such as the logarithm of a covariate, has no residual variance.
  const effects = [group ?? [], animal ?? [], random, fixed, covariates].flat();
  const varying = rest.filter((column) => !effects.some((effect) => isDeterminedBy(column, effect)));
  const likely = varying.filter((column) => isMeasurement(column) || isCount(column));
  const found = given ?? (likely.length > 0 ? likely : varying.filter(couldBeTrait)).map(traitOfPhenotype);
  return found.map((trait, j) => {
    const recorded = trait.residual ?? trait.phenotype!;
    const isComplete = (column: SurveyedColumn): boolean => covers(column, recorded);
    const isRepeat = found.findIndex(({ name }) => name === trait.name) < j;
    return {
      ...trait,
      ...(isRepeat && { name: recorded.name }),
      fixed: fixed.filter(isComplete),
      covariates: covariates.filter(isComplete),
      random: [...(animal && isRepeated(recorded, animal) ? [animal] : []), ...random.filter(isComplete)],
    };
  });
}

function traitOfPhenotype(phenotype: SurveyedColumn): TraitColumns {
  return {
    name: phenotype.title === phenotype.name ? phenotype.name : `trait${phenotype.index + 1}`,
    phenotype,
  };
}

/** A name in `--traits` is that of a trait with residuals, or of any column of numbers. */
function wantedTrait(
  name: string,
  paired: readonly TraitColumns[],
  table: Table,
  columns: readonly SurveyedColumn[],
): TraitColumns {
  const named = paired.find((trait) => nameKey(trait.name) === nameKey(name));
  if (named) return named;
  const index = table.find(name) ?? table.require(name.replace(/^trait(?=\d+$)/, ""), "--traits");
  const column = columns.at(index);
  if (column && isNumeric(column))
    return (
      paired.find(({ phenotype, residual }) => column === phenotype || column === residual) ??
      traitOfPhenotype(column)
    );
  throw new InputError({
    file: table.path,
    column: table.nameOf(index),
    problem: `--traits names ${quoted(name)}, but ${column ? "this column does not hold numbers" : `init looks only at the first ${COLUMNS_SURVEYED} columns`}.`,
    remedy: column
      ? "Name columns of measurements or counts."
      : "Add the trait to the configuration yourself.",
  });
}

/** The column that a run would take for `role` or, where a run would ask, all that it would offer. */
export function withUsualName(table: Table, role: Role, among: readonly SurveyedColumn[]): SurveyedColumn[] {
  const others = Array.from({ length: table.columnCount }, (_, index) => index).filter((index) =>
    among.every((column) => column.index !== index),
  );
  try {
    const found = findByUsualName(table, role, "", others);
    return among.filter(({ index }) => index === found);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return among.filter(({ title }) => isUsualName(title, [role]));
  }
}

/** Those found most often in the pedigree first, else from left to right. R's row numbers have no title. */
function idsAmong(columns: readonly SurveyedColumn[], pedigreeIds?: Labels): SurveyedColumn[] {
  const hasHeader = columns.some(({ title }) => title !== "");
  const possible = columns.filter(
    ({ kind, title }) => (kind === "text" || kind === "whole numbers") && (title !== "" || !hasHeader),
  );
  if (!pedigreeIds) return possible.filter(({ levels, filled }) => 50 * levels >= filled);
  const known = ({ cells: { labels } }: SurveyedColumn): number => {
    let count = 0;
    for (let code = 0; code < labels.size; code++)
      count += Number(pedigreeIds.findFrom(labels, code) !== MISSING);
    return count;
  };
  return possible
    .map((column) => ({ column, count: known(column) }))
    .filter(({ column, count }) => 2 * count >= column.levels)
    .sort((a, b) => b.count - a.count)
    .map(({ column }) => column);
}

/** Residuals lie on both sides of zero in fair numbers, which tells `e_milk` from a phenotype such as `r_leg`. */
export function isCentred(column: SurveyedColumn): boolean {
  const share = (sign: number): number =>
    column.numbers.filter((value) => Math.sign(value) === sign).length /
    column.numbers.filter((value) => value !== 0).length;
  const isSpread = (sign: number): boolean =>
    new Set(column.numbers.filter((value) => Math.sign(value) === sign)).size > 1;
  return isNumeric(column) && [-1, 1].every((sign) => share(sign) > 0.02 && isSpread(sign));
}

/** The part of a residual column's title that names its trait, which may be empty. */
function residualName({ title }: SurveyedColumn, columns: readonly SurveyedColumn[]): string | undefined {
  for (const pattern of RESIDUAL_NAMES) {
    const match = pattern.exec(title) ?? pattern.exec(plainLetters(title));
    if (match) return match[1] ?? match[2] ?? "";
  }
  // Without a separator, as in `ebw`, the rest must be the name of another column.
  const start = (other: string): string => (title.endsWith(other) ? title.slice(0, -other.length) : "");
  return columns.find((other) => new RegExp(`^(?:${RESIDUAL})$`, "i").test(start(other.title)))?.title;
}

function pair(residual: SurveyedColumn, columns: readonly SurveyedColumn[]): TraitColumns {
  const stem = residualName(residual, columns) ?? "";
  const namesakes = columns.filter(({ title }) => nameKey(title) === nameKey(stem));
  // A trait's name is also where its phenotype is looked for, so it must not find some other column.
  if (!/\p{L}/u.test(stem) || namesakes.length > 1 || !namesakes.every(isNumeric))
    return { name: residual.name, residual };
  return { name: namesakes.at(0)?.title ?? stem, phenotype: namesakes.at(0), residual };
}
