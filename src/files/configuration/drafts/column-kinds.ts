import { MISSING } from "../../../base/columns/labels.js";
import { datePartNamed } from "../../input/dates/names.js";
import { shareOfLinks, type Parentage } from "../../input/survey/id-columns.js";
import {
  isClassLike,
  isNumeric,
  isPeaked,
  repeatsWithin,
  type SurveyedColumn,
} from "../../input/survey/survey.js";
import { either, nameKey, plainLetters } from "../../input/usual-names.js";

// What a column could be in an animal model.

export interface Animals {
  readonly animal?: SurveyedColumn;
  readonly parentage?: Parentage;
}

/** The share of records that may contradict a rule, or lack an effect. */
export const SLIPS = 0.05;

const named = (words: string): ((column: SurveyedColumn) => boolean) => {
  const pattern = new RegExp(`^${either(words)}(?:id|code|no|nr|number)?\\d?$`);
  return ({ title }) => pattern.test(nameKey(title));
};

export const isGroup =
  named(`cg gc hys? htd hym fys? (?:contemp(?:orary)?|cont|mgmt|management)?(?:group|grp) grupo(?:contemporaneo)?
    (?:herd|flock|farm)year(?:season|month)? herdtestday`);
export const isCohort =
  named(`(?:birth)?cohorte? kohorte coorte batch hatch lote? bande yearseason yearclass block bloque bloc trial site
    station location generation gen`);
export const hasClassName =
  named(`sexo? sexe gender geschlecht parity lact(?:ation)? breed raza raca race rasse line strain origin
  stage season month (?:birth|rearing)type (?:dam|cow)?age(?:ofdam|class|group)? aod treatment diet measurer observer
  operator technician classifier`);
export const isParity = named("parity lact(?:ation)?");
/** Animals that share a litter or a pen resemble each other, whatever their genes. */
export const isLitter = named("litter nest brood clutch camada leitegada portee wurf");
export const isPen = named("pen cage tank pond plot");
export const isFamily = named("(?:fullsib|fs)?fam(?:ily|ilia|ille|ilie)?");
export const isLitterSize = named("(?:litter|clutch|brood)size ls nba tnb nlb");
export const hasEffectName = (column: SurveyedColumn): boolean =>
  [isGroup, isCohort, hasClassName, isLitter, isPen, isFamily, isCovariate].some((test) => test(column));

const COVARIATE_WORD = /^(age|edad|idade|alter|dim|daysinmilk)$/;
const COUNT_WORD =
  /^(n|nb|nw|nlw|count|total|alive|dead|stillborn|weaned|eggs?|piglets|lambs|kids|pups|teats|ticks|score)$/;
/** A whole number with more values than this is a measurement, not a class. */
export const MOST_CODES = 20;

const wordsOf = ({ title }: SurveyedColumn): string[] =>
  plainLetters(title.replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Za-z])(?=\d)/g, " ")).split(/[\s_.()-]+/);

export function isCovariate(column: SurveyedColumn): boolean {
  const words = [...wordsOf(column), nameKey(column.title)];
  return isNumeric(column) && column.levels > 1 && words.some((word) => COVARIATE_WORD.test(word));
}

export const isYear = ({ kind, title }: SurveyedColumn): boolean =>
  kind === "years" || (kind !== "decimals" && /^year/i.test(title));
export const isOfTime = (column: SurveyedColumn): boolean =>
  isYear(column) || column.kind === "times" || (column.kind !== "decimals" && !!datePartNamed(column.title));

/** Unlike a sex, 0 and 1 in unequal numbers are likely an outcome, such as survival. */
export const isEvent = ({ numbers }: SurveyedColumn): boolean =>
  numbers[0] === 0 && numbers.at(-1) === 1 && Math.abs(numbers.indexOf(1) / numbers.length - 0.5) > 0.1;

/** Numbers that are neither a time nor a code for the animal or its row. */
export function couldBeTrait(column: SurveyedColumn): boolean {
  const { kind, title, levels, filled, numbers } = column;
  if (!isNumeric(column) || levels < 3 || isOfTime(column) || /(^|[\s_.-])(id|no|code)$/i.test(title))
    return false;
  const isNumbering = levels === filled && levels > MOST_CODES && numbers.at(-1)! - numbers[0] < levels;
  return kind === "decimals" || !isNumbering;
}

export const isMeasurement = (column: SurveyedColumn): boolean =>
  couldBeTrait(column) && (column.kind === "decimals" || column.levels > MOST_CODES);

/** A few whole numbers are a count or a score by their name or their shape. */
export function isCount(column: SurveyedColumn): boolean {
  if (!couldBeTrait(column) || isMeasurement(column)) return false;
  const words = wordsOf(column);
  const isNamed = /^(no|num|number)$/.test(words[0]) || words.some((word) => COUNT_WORD.test(word));
  return isNamed || isLitterSize(column) || isLitter(column) || isPeaked(column);
}

/** A generation, or a year under any name, is larger for offspring than for their parents. */
export const isGeneration = (column: SurveyedColumn, animals: Animals): boolean =>
  column.kind === "whole numbers" &&
  isClassLike(column) &&
  shareOfLinks(column, animals, [1, 2], (own, parents) => Number(own) > Number(parents)) >= 0.9;

export const isOfAnimal = (column: SurveyedColumn, { animal }: Animals): boolean =>
  !animal || repeatsWithin(column.cells, animal.cells, SLIPS) !== undefined;

/** The classes that could be herds: animals stay in them, and they are no sex, time, trait or small group. */
export function herdsAmong(columns: readonly SurveyedColumn[], animals: Animals): SurveyedColumn[] {
  const isSex = ({ levels, cells: { labels } }: SurveyedColumn): boolean =>
    levels === 2 && labels.text(0).length + labels.text(1).length === 2;
  const isOther = [isOfTime, isGroup, hasClassName, isLitter, isFamily, isCovariate, isPeaked, isSex];
  return columns
    .filter((column) => isClassLike(column) && !isOther.some((test) => test(column)))
    .filter(({ levels, filled }) => filled >= 5 * levels)
    .filter((column) => isOfAnimal(column, animals) && !isGeneration(column, animals))
    .sort((a, b) => Number(a.levels === 2) - Number(b.levels === 2));
}

/** Whole dates first, then years. */
export const datesAmong = (columns: readonly SurveyedColumn[]): SurveyedColumn[] =>
  ["dates", "years"].flatMap((wanted) => columns.filter(({ kind }) => kind === wanted));

/** Whole numbers with enough different values to be a count of days. */
export const dayNumbersAmong = (columns: readonly SurveyedColumn[]): SurveyedColumn[] =>
  columns.filter((column) => column.kind === "whole numbers" && column.levels > 31 && !isCovariate(column));

/** Whether enough animals have several records of a trait to fit their permanent environments. */
export function isRepeated({ cells }: SurveyedColumn, animal: SurveyedColumn): boolean {
  const records = new Uint32Array(animal.levels);
  animal.cells.codes.forEach((id, row) => {
    if (id !== MISSING && cells.codes[row] !== MISSING) records[id]++;
  });
  const having = (least: number): number => records.reduce((sum, count) => sum + Number(count >= least), 0);
  return having(2) > 1 && having(2) >= Math.min(50, having(1) / 20);
}

/** The number of records of `trait` without a value of `column`. */
export const gapsIn = (column: SurveyedColumn, trait: SurveyedColumn): number =>
  column.cells.codes.filter((code, row) => code === MISSING && trait.cells.codes[row] !== MISSING).length;
