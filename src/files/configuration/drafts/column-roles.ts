import { MISSING, type Labels } from "../../../base/columns/labels.js";
import { isUsualName, findByUsualName, nameKey, plainLetters, type Role } from "../../input/usual-names.js";
import { datePartNamed } from "../../input/dates/names.js";
import type { Table } from "../../input/table/table.js";
import { InputError } from "../../../base/messages/input-error.js";
import { herdsAmong, isClassLike, type SurveyedColumn } from "./column-survey.js";

export interface GuessedTrait {
  readonly name: string;
  readonly phenotype?: SurveyedColumn;
  readonly residual?: SurveyedColumn;
  readonly fixed: readonly SurveyedColumn[];
  readonly covariates: readonly SurveyedColumn[];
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
  readonly group?: SurveyedColumn;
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
const GROUP_NAME =
  /^(cg|gc|hys?|htd|hym|fys|(contemp(orary)?|cont|mgmt|management)?(group|grp)|grupo(contemporaneo)?|herdyear(season)?|herdtestday)(id|code)?$/;
const CLASS_NAME =
  /^(sexo?|sexe|geschlecht|parity|lact(ation)?(no|number)?|breed|raza|raca|race|rasse|stage|season|month|(birth|rearing)type|(dam|cow)?age(ofdam|class|group)?|aod)$/;
const COVARIATE_NAME = /^(age|edad|idade|alter|dim|daysinmilk)$/;
const MOST_FIXED_LEVELS = 100;
/** A whole number with more values than this is a measurement, not a class. */
const MOST_CODES = 20;

/** `pedigreeIds` helps to find the animal when no name gives it away. */
export function guessRoles(table: Table, columns: readonly SurveyedColumn[], pedigreeIds?: Labels): Roles {
  const taken = new Set<SurveyedColumn | undefined>();
  const free = (): SurveyedColumn[] => columns.filter((column) => !taken.has(column) && column.filled > 0);
  const namedResiduals = free().filter((column) => residualName(column, columns) !== undefined);
  const residuals = namedResiduals.filter(isCentred);
  const notResiduals = namedResiduals.filter((column) => !residuals.includes(column));
  residuals.forEach((column) => taken.add(column));
  const paired = residuals.map((residual) => pair(residual, columns));
  paired.forEach(({ phenotype }) => taken.add(phenotype));

  const named = (role: Role): SurveyedColumn[] => withUsualName(table, role, free());
  const choose = (role: Role, byContent: () => SurveyedColumn[]): Candidates => {
    const found = named(role);
    const chosen = found.length > 0 ? found : byContent();
    if (found.length > 0 || role !== "herd") taken.add(chosen[0]);
    return { columns: chosen, byName: found.length > 0 };
  };
  const animal = choose("animal", () => idsAmong(free(), pedigreeIds));
  const parents = [named("sire"), named("dam")];
  parents.flat().forEach((column) => taken.add(column));
  const group = free().find((column) => GROUP_NAME.test(nameKey(column.title)) && column.levels > 1);
  taken.add(group);
  const herd = choose("herd", () =>
    herdsAmong(free()).filter((column) => !isOfTime(column) && !CLASS_NAME.test(nameKey(column.title))),
  );
  const undated = free();

  const effects = free().filter(({ title }) => title !== "" && !isUsualName(title));
  const classes = effects.filter((column) => isFixedClass(column, animal.columns.at(0)));
  const covariates = effects.filter((column) => !classes.includes(column) && isCovariate(column));
  const measured = (table.header ? effects : free())
    .filter((column) => !classes.includes(column) && !covariates.includes(column) && isMeasurement(column))
    .map((phenotype) => ({
      name: phenotype.title === phenotype.name ? phenotype.name : `trait${phenotype.index + 1}`,
      phenotype,
    }));
  const found: Pick<GuessedTrait, "name" | "phenotype" | "residual">[] =
    paired.length > 0 ? paired : measured;
  const traits = found.map((trait, j) => {
    const recorded = trait.residual ?? trait.phenotype!;
    const covers = ({ cells }: SurveyedColumn): boolean =>
      cells.codes.every((code, row) => code !== MISSING || recorded.cells.codes[row] === MISSING);
    const isRepeat = found.findIndex(({ name }) => name === trait.name) < j;
    return {
      ...trait,
      ...(isRepeat && { name: recorded.name }),
      fixed: classes.filter(covers),
      covariates: covariates.filter(covers),
    };
  });
  for (const { phenotype, fixed, covariates } of traits)
    for (const column of [phenotype, ...fixed, ...covariates]) taken.add(column);
  const hasParents = parents.every((candidates) => candidates.length > 0);
  return { animal, herd, undated, group, traits, notResiduals, hasParents, unused: free() };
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

const isNumeric = ({ kind }: SurveyedColumn): boolean => kind !== "text" && kind !== "dates";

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

function pair(
  residual: SurveyedColumn,
  columns: readonly SurveyedColumn[],
): Pick<GuessedTrait, "name" | "phenotype" | "residual"> {
  const stem = residualName(residual, columns) ?? "";
  const namesakes = columns.filter(({ title }) => nameKey(title) === nameKey(stem));
  // A trait's name is also where its phenotype is looked for, so it must not find some other column.
  if (!/\p{L}/u.test(stem) || namesakes.length > 1 || !namesakes.every(isNumeric))
    return { name: residual.name, residual };
  return { name: namesakes.at(0)?.title ?? stem, phenotype: namesakes.at(0), residual };
}

function isFixedClass(column: SurveyedColumn, animal: SurveyedColumn | undefined): boolean {
  if (!isClassLike(column) || column.levels > MOST_FIXED_LEVELS) return false;
  // Text that differs between an animal's rows may name the trait of a table in long format. A run refuses such a
  // table, but not if that column is given as an effect.
  if (column.kind === "text" && (!animal || isConstantWithin(column, animal))) return true;
  return CLASS_NAME.test(nameKey(column.title)) && (column.levels <= MOST_CODES || !isCovariate(column));
}

function isConstantWithin({ cells }: SurveyedColumn, animal: SurveyedColumn): boolean {
  const levelOf = new Int32Array(animal.levels).fill(MISSING);
  return animal.cells.codes.every((id, row) => {
    if (id === MISSING) return true;
    if (levelOf[id] === MISSING) levelOf[id] = cells.codes[row];
    return levelOf[id] === cells.codes[row];
  });
}

function isCovariate(column: SurveyedColumn): boolean {
  const words = plainLetters(column.title.replace(/(?<=[a-z])(?=[A-Z])/g, " ")).split(/[\s_.-]+/);
  return (
    isNumeric(column) &&
    column.levels > 1 &&
    [...words, words.join("")].some((word) => COVARIATE_NAME.test(word))
  );
}

function isOfTime({ kind, title }: SurveyedColumn): boolean {
  return (
    kind === "years" || (kind !== "decimals" && (datePartNamed(title) !== undefined || /^year/i.test(title)))
  );
}

function isMeasurement(column: SurveyedColumn): boolean {
  const { kind, levels, title } = column;
  if (isOfTime(column) || /(^|[\s_.-])(id|no|code)$/i.test(title)) return false;
  return kind === "decimals" || (kind === "whole numbers" && levels > MOST_CODES);
}
