import { MISSING, type Factor } from "../../../base/columns/labels.js";
import { explainer } from "../../../blup/model/explained.js";
import {
  inSteps,
  isClassLike,
  isDeterminedBy,
  isFlat,
  isPeaked,
  repeatsWithin,
  valuesOf,
  type SurveyedColumn,
} from "../../input/survey/survey.js";
import { cross, inPeriods, inWidths } from "../../input/table/derived.js";
import { LIMITS } from "../../input/table/limits.js";
import * as kinds from "./column-kinds.js";
import { gapsIn, isCount, isCovariate, isMeasurement, MOST_CODES, SLIPS } from "./column-kinds.js";
import { derive, guessGroup, type Design, type Effect, type GuessedGroup } from "./group-guess.js";

export interface TraitColumns {
  readonly name: string;
  readonly phenotype?: SurveyedColumn;
  readonly residual?: SurveyedColumn;
}

export type GuessedTrait = TraitColumns &
  Readonly<Record<"fixed" | "covariates" | "random", readonly Effect[]>>;

const MOST_FIXED_LEVELS = 100;
/** A curve has up to 25 steps of one of these widths, if there are the records for it. */
const WIDTHS = [1, 2, 5, 10, 15, 20, 30, 50, 100, 200, 500];
const RECORDS_FOR_CURVE = 1000;

/** Sorts the `free` columns into effects and, unless the traits are `given`, traits. */
export function guessModel(
  free: readonly SurveyedColumn[],
  design: Design,
  given: readonly TraitColumns[] | undefined,
): { group?: GuessedGroup; traits: GuessedTrait[] } {
  const { animal, family, date } = design;
  let rest = free;
  const pick = (isOne: (column: SurveyedColumn) => boolean): Effect[] => {
    const picked = rest.filter(isOne);
    rest = rest.filter((column) => !picked.includes(column));
    return picked;
  };
  const shareOfSteps = stepsInTime(design);
  const repeats = !!animal && animal.filled > 1.5 * animal.levels;
  const isOfAnimal = (column: SurveyedColumn): boolean => kinds.isOfAnimal(column, design);
  const tellsRowsApart = (cells: Factor): boolean =>
    repeats && cross(cells, animal.cells).labels.size > (1 - SLIPS) * animal.filled;
  const isParity = (column: SurveyedColumn): boolean =>
    repeats &&
    isClassLike(column) &&
    column.levels <= MOST_CODES &&
    !kinds.isOfTime(column) &&
    !isOfAnimal(column) &&
    (kinds.isParity(column) ||
      (isPeaked(column) && tellsRowsApart(column.cells)) ||
      shareOfSteps(column, (step) => step === 0 || step === 1) > 1 - SLIPS);

  const random = pick((column) => {
    const { kind, levels, filled } = column;
    if ((kind !== "text" && kind !== "whole numbers") || levels < 2 || levels >= 0.9 * filled) return false;
    if (kinds.isFamily(column) || (levels > MOST_CODES && (kinds.isLitter(column) || kinds.isPen(column))))
      return true;
    // Its levels are parts of one animal's records, such as lactations, or else are families of full sibs.
    if (animal && levels > 0.9 * animal.levels)
      return levels > 1.1 * animal.levels && isDeterminedBy(animal, column);
    return !!family && family.levels > 1 && !isCovariate(column) && isDeterminedBy(family, column, SLIPS);
  }).filter(
    (column, k, all) =>
      !all.slice(0, k).some((other) => other.levels === column.levels && isDeterminedBy(column, other)),
  );
  const parity = rest.find(isParity);
  const covariates = pick(
    (column) =>
      (isCovariate(column) &&
        !(kinds.hasClassName(column) && column.levels <= MOST_CODES && isClassLike(column))) ||
      // An age, or the days in milk, advances with the date.
      (isMeasurement(column) &&
        shareOfSteps(column, (step, days) => Math.abs(step - days) <= 1 && step > 0) > 0.5),
  );
  const isOutcome = (column: SurveyedColumn): boolean => isMeasurement(column) || isCount(column);
  const outcomes =
    given?.flatMap(({ phenotype }) => phenotype ?? []) ??
    rest.filter((column) => isOutcome(column) && !isFlat(column));
  const tests = outcomes.slice(0, 5).map((outcome) => explainer(valuesOf(outcome)));
  const explained = (codes: Int32Array): number =>
    Math.max(0, ...tests.map((test) => test(codes)).map(({ share, p }) => (p < 1e-4 ? share : 0)));
  // No trait is spread evenly. Where such numbers bear on one, they are an age or the like if their order matters.
  const flat = rest.filter(
    (column) => isMeasurement(column) && isFlat(column) && !kinds.hasEffectName(column),
  );
  const asCodes = (column: SurveyedColumn): number =>
    flat.includes(column) && isClassLike(column) ? explained(column.cells.codes) : 0;
  covariates.push(
    ...pick((column) => flat.includes(column) && 2 * explained(inSteps(column)) > asCodes(column)),
  );
  // Unless dates tell an animal's rows apart, a class that does may name the trait of a table in long format. A run
  // refuses such a table, but not if that column is given as an effect.
  const areDated = !!date && tellsRowsApart(inPeriods(date.dates, "day"));
  const classes = rest.filter((column) => {
    // Beside the date, a year adds nothing or is that of a parent's birth.
    if (!isClassLike(column) || (date && kinds.isYear(column))) return false;
    if (column === parity || kinds.hasEffectName(column)) return !kinds.isLitter(column);
    const isCode =
      column.levels <= MOST_CODES && !isCount(column) && !kinds.isEvent(column) && outcomes.length > 0;
    return (
      (isOfAnimal(column) || areDated || column.levels > LIMITS.traits) &&
      (column.kind === "text" || isCode || asCodes(column) > 0)
    );
  });
  const group = guessGroup(rest, classes, design);
  pick(({ name }) => name === group?.column.name || (!!group?.column.parts && !!date?.names.includes(name)));
  const fixed = pick((column) => classes.includes(column) && column.levels <= MOST_FIXED_LEVELS);
  if (group?.herd === "fixed") fixed.unshift(design.herd!);
  const isAcrossGroups = (column: SurveyedColumn): boolean => !group || !isDeterminedBy(column, group.column);
  random.push(
    ...pick((column) => classes.includes(column) && !kinds.isGroup(column) && isAcrossGroups(column)),
  );

  // What littermates share, such as the litter's size or their age at a harvest, is an effect on their own traits.
  const litters = [...random, ...(family ? [family] : [])].filter(
    (litter) => !animal || litter.levels < 0.9 * animal.levels,
  );
  // So is what two dates settle, as those of birth and weighing do the age.
  const dates = design.dates.length > 1 && design.dates.map(({ cells }) => cells).reduce(cross);
  const isOfDates = ({ cells, filled }: SurveyedColumn): boolean =>
    dates && (repeatsWithin(cells, dates) ?? 0) >= 10 + filled / 50;
  const isShared = (column: SurveyedColumn): boolean =>
    isAcrossGroups(column) && (isOfDates(column) || isSettled(column, litters));
  const isOwnLitterSize = (column: SurveyedColumn): boolean =>
    kinds.isLitterSize(column) &&
    (given !== undefined || random.some(kinds.isLitter)) &&
    !(animal && kinds.isRepeated(column, animal));
  fixed.push(...pick((column) => isCount(column) && (isShared(column) || isOwnLitterSize(column))));
  covariates.push(
    ...pick((column) => isMeasurement(column) && isShared(column) && !isSettled(column, covariates)),
  );

  // What an effect settles, such as the logarithm of a covariate, has no residual variance.
  const effects = [group?.column ?? [], animal ?? [], random, fixed, covariates].flat();
  const isNumbering = (column: SurveyedColumn): boolean =>
    flat.includes(column) && column.numbers[0] === 1 && column.levels === column.numbers.at(-1);
  const varying = rest.filter((column) => !isNumbering(column) && !isSettled(column, effects));
  const found =
    given ?? varying.filter(varying.some(isOutcome) ? isOutcome : kinds.couldBeTrait).map(traitOfPhenotype);

  if (animal && repeats && !design.hasResiduals) {
    const lactation = parity && derive(`${animal.name}_by_${parity.name}`, [animal, parity]);
    const isNew = lactation && !isSettled(animal, random);
    if (isNew && lactation.filled > 1.5 * lactation.levels) random.push(lactation);
    const hasSteps = (column: SurveyedColumn): boolean =>
      fixed.some(({ cells }) => explainer(valuesOf(column))(cells.codes).share > 0.95);
    const inTime = covariates.filter((column) => !isOfAnimal(column) && !hasSteps(column));
    fixed.push(...inTime.flatMap((column) => curveOver(column, parity)));
  }
  const recorded = found.map((trait) => trait.residual ?? trait.phenotype!);
  const traits = found.map((trait, j) => {
    // A few records may lack an effect, unless it goes with another trait, as the age at weaning does.
    const applies = (column: SurveyedColumn): boolean => {
      const gaps = gapsIn(column, recorded[j]);
      const isOfOther = recorded.some((other) => gapsIn(column, other) + gapsIn(other, column) === 0);
      return (
        gaps <= Math.min(3, recorded[j].filled / 5) || (gaps <= SLIPS * recorded[j].filled && !isOfOther)
      );
    };
    const own = animal && kinds.isRepeated(recorded[j], animal) ? [animal] : [];
    return {
      ...trait,
      ...(found.findIndex(({ name }) => name === trait.name) < j && { name: recorded[j].name }),
      fixed: fixed.filter(applies),
      covariates: covariates.filter(applies),
      random: [...own, ...random.filter(applies)],
    };
  });
  return { group, traits };
}

const isSettled = (column: SurveyedColumn, by: readonly SurveyedColumn[]): boolean =>
  by.some((other) => isDeterminedBy(column, other));

export function traitOfPhenotype(phenotype: SurveyedColumn): TraitColumns {
  const { title, name, index } = phenotype;
  return { name: title === name ? name : `trait${index + 1}`, phenotype };
}

/** Yields and weights are not linear in time, so a covariate of repeated records also gets steps, within any parity. */
function curveOver(column: SurveyedColumn, parity: SurveyedColumn | undefined): Effect[] {
  const { numbers, filled, name } = column;
  const width = WIDTHS.find((each) => numbers.at(-1)! - numbers[0] <= 25 * each);
  if (width === undefined || filled < RECORDS_FOR_CURVE) return [];
  const steps = { ...column, cells: inWidths(valuesOf(column), width), parts: [`${name}/${width}`] };
  const byParity = parity && filled >= RECORDS_FOR_CURVE * parity.levels;
  return [derive(`${name}_curve`, byParity ? [parity, steps] : [steps])];
}

/** The share of an animal's steps from one date to its next in which a column changes as `fits` asks. */
function stepsInTime({
  animal,
  date,
}: Design): (column: SurveyedColumn, fits: (step: number, days: number) => boolean) => number {
  if (!animal || !date) return () => 0;
  const [ids, { days }] = [animal.cells.codes, date.dates];
  const every = Math.ceil(ids.length / 20_000);
  const rows = [...ids.keys()]
    .filter((row) => ids[row] !== MISSING && ids[row] % every === 0 && !Number.isNaN(days[row]))
    .sort((a, b) => ids[a] - ids[b] || days[a] - days[b]);
  const steps = rows.flatMap((row, k) =>
    ids[row] === ids[rows[k - 1]] && days[row] > days[rows[k - 1]] ? [[rows[k - 1], row]] : [],
  );
  return (column, fits) => {
    if (steps.length < 10) return 0;
    const values = valuesOf(column);
    return steps.filter(([a, b]) => fits(values[b] - values[a], days[b] - days[a])).length / steps.length;
  };
}
