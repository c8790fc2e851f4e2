import { MISSING } from "../../../base/columns/labels.js";
import { datePartNamed } from "../../input/dates/names.js";
import { either, nameKey, plainLetters } from "../../input/usual-names.js";
import { isClassLike, type SurveyedColumn } from "./column-survey.js";

// What a column could be in an animal model, from its name and its values.

const coded = (words: string): RegExp => new RegExp(`^${either(words)}(?:id|code|no|nr|number)?\\d?$`);

/** Contemporary groups, and then cohorts, which serve if there is no such group. */
export const GROUP_NAMES = [
  coded(`cg gc hys? htd hym fys? (?:contemp(?:orary)?|cont|mgmt|management)?(?:group|grp) grupo(?:contemporaneo)?
    (?:herd|flock|farm)year(?:season|month)? herdtestday`),
  coded(`(?:birth)?cohorte? kohorte coorte batch hatch lote? bande yearseason yearclass block bloque bloc trial site
    station location generation gen`),
];
const CLASS_NAME =
  coded(`sexo? sexe gender geschlecht parity lact(?:ation)? breed raza raca race rasse line strain origin
  stage season month (?:birth|rearing)type (?:dam|cow)?age(?:ofdam|class|group)? aod treatment diet measurer observer
  operator technician classifier`);
/** Animals that share a litter or a pen resemble each other, whatever their genes. */
const LITTER_NAME = coded("litter nest brood clutch camada leitegada portee wurf");
const PEN_NAME = coded("pen cage tank pond plot");
const COVARIATE_NAME = /^(age|edad|idade|alter|dim|daysinmilk)$/;
const LITTER_SIZE_NAME = /^((litter|clutch|brood)size|ls|nba|tnb|nlb)$/;
const COUNT_WORD = new RegExp(
  `^${either("n nb nw nlw count total alive dead stillborn weaned eggs? piglets lambs kids pups teats ticks score")}$`,
);
const MOST_FIXED_LEVELS = 100;
/** A whole number with more values than this is a measurement, not a class. */
const MOST_CODES = 20;

export const isNumeric = ({ kind }: SurveyedColumn): boolean => kind !== "text" && kind !== "dates";
export const hasClassName = ({ title }: SurveyedColumn): boolean => CLASS_NAME.test(nameKey(title));
export const isLitter = ({ title }: SurveyedColumn): boolean => LITTER_NAME.test(nameKey(title));
export const isLitterSize = ({ title }: SurveyedColumn): boolean => LITTER_SIZE_NAME.test(nameKey(title));

const wordsOf = ({ title }: SurveyedColumn): string[] =>
  plainLetters(title.replace(/(?<=[a-z])(?=[A-Z])/g, " ")).split(/[\s_.-]+/);

export function isFixedClass(column: SurveyedColumn, animal: SurveyedColumn | undefined): boolean {
  if (!isClassLike(column) || column.levels > MOST_FIXED_LEVELS) return false;
  // Text that differs between an animal's rows may name the trait of a table in long format. A run refuses such a
  // table, but not if that column is given as an effect.
  if (column.kind === "text" && (!animal || repeatsWithin(column, animal) !== undefined)) return true;
  const key = nameKey(column.title);
  if ([...GROUP_NAMES, PEN_NAME].some((name) => name.test(key))) return true;
  return hasClassName(column) && (column.levels <= MOST_CODES || !isCovariate(column));
}

/** A litter or a pen, or a part of one animal's records, such as a lactation of test days. */
export function isRandomClass(column: SurveyedColumn, animal: SurveyedColumn | undefined): boolean {
  if (column.kind === "decimals" || column.kind === "dates" || column.levels <= MOST_CODES) return false;
  if (isLitter(column) || PEN_NAME.test(nameKey(column.title))) return column.levels < 0.9 * column.filled;
  return !!animal && column.levels > 1.1 * animal.levels && isDeterminedBy(animal, column);
}

export function isCovariate(column: SurveyedColumn): boolean {
  const words = wordsOf(column);
  return (
    isNumeric(column) &&
    column.levels > 1 &&
    [...words, words.join("")].some((word) => COVARIATE_NAME.test(word))
  );
}

export function isOfTime({ kind, title }: SurveyedColumn): boolean {
  return (
    kind === "years" || (kind !== "decimals" && (datePartNamed(title) !== undefined || /^year/i.test(title)))
  );
}

/** Numbers that are neither a time nor a code for the animal or its row. */
export function couldBeTrait(column: SurveyedColumn): boolean {
  const { kind, title, levels, filled, numbers } = column;
  if (!isNumeric(column) || levels < 3 || isOfTime(column) || /(^|[\s_.-])(id|no|code)$/i.test(title))
    return false;
  const isNumbering =
    levels === filled && levels > MOST_CODES && Math.max(...numbers) - Math.min(...numbers) < levels;
  return kind === "decimals" || !isNumbering;
}

export const isMeasurement = (column: SurveyedColumn): boolean =>
  couldBeTrait(column) && (column.kind === "decimals" || column.levels > MOST_CODES);

/** A few whole numbers are a count or a score if the name says so, or if they thin out from one peak as codes do not. */
export function isCount(column: SurveyedColumn): boolean {
  if (!couldBeTrait(column) || isMeasurement(column)) return false;
  const words = wordsOf(column);
  if (
    isLitterSize(column) ||
    isLitter(column) ||
    /^(no|num|number)$/.test(words[0]) ||
    words.some((word) => COUNT_WORD.test(word))
  )
    return true;
  const frequencies = new Map<number, number>();
  for (const value of column.numbers.filter((value) => value >= 0).sort((a, b) => a - b))
    frequencies.set(value, (frequencies.get(value) ?? 0) + 1);
  const counts = [...frequencies.values()];
  const peak = counts.indexOf(Math.max(...counts));
  const fallsFromPeak = counts.every((count, k) => {
    const nearer = counts[k + Math.sign(peak - k)];
    return count <= nearer + 2 * Math.sqrt(count + nearer);
  });
  return fallsFromPeak && 3 * Math.min(...counts) < counts[peak];
}

/** Whether `column` has one value for each level of `by`, on enough rows of the same level to show it. */
export function isDeterminedBy(column: SurveyedColumn, by: SurveyedColumn): boolean {
  return (repeatsWithin(column, by) ?? 0) >= Math.max(10, column.filled / 4);
}

/** How many rows repeat a level of `by`; undefined if one of them has another value of `column`. */
function repeatsWithin({ cells }: SurveyedColumn, by: SurveyedColumn): number | undefined {
  const valueOf = new Int32Array(by.levels).fill(MISSING);
  let repeats = 0;
  for (let row = 0; row < cells.codes.length; row++) {
    const [value, level] = [cells.codes[row], by.cells.codes[row]];
    if (value === MISSING || level === MISSING) continue;
    if (valueOf[level] === MISSING) valueOf[level] = value;
    else if (valueOf[level] === value) repeats++;
    else return undefined;
  }
  return repeats;
}

/** Whether enough animals have several records of a trait to fit their permanent environments. */
export function isRepeated({ cells }: SurveyedColumn, animal: SurveyedColumn): boolean {
  const records = new Uint32Array(animal.levels);
  animal.cells.codes.forEach((id, row) => {
    if (id !== MISSING && cells.codes[row] !== MISSING) records[id]++;
  });
  const having = (least: number): number => records.reduce((sum, count) => sum + Number(count >= least), 0);
  return having(2) > 1 && having(2) >= Math.min(50, having(1) / 20);
}

/** Whether `column` has a value wherever `trait` has one. */
export const covers = (column: SurveyedColumn, trait: SurveyedColumn): boolean =>
  column.cells.codes.every((code, row) => code !== MISSING || trait.cells.codes[row] === MISSING);
