import { groupsAcrossHerds } from "../../../base/columns/nested-groups.js";
import type { Dates } from "../../../base/columns/records.js";
import { isClassLike, isDeterminedBy, surveyed, type SurveyedColumn } from "../../input/survey/survey.js";
import { cross, inPeriods } from "../../input/table/derived.js";

import { hasClassName, isCohort, isGeneration, isGroup, type Animals } from "./column-kinds.js";

/** A column of the file or, with `parts`, a class for the key `derived`. */
export type Effect = SurveyedColumn & { readonly parts?: readonly string[] };

export function derive(name: string, columns: readonly Effect[]): Effect {
  const cells = columns.map((column) => column.cells).reduceRight(cross);
  return { ...surveyed(cells, name), parts: columns.flatMap((column) => column.parts ?? column.name) };
}

/** What the model is built around. */
export interface Design extends Animals {
  readonly herd?: SurveyedColumn;
  /** Each record's pair of parents, where both are known. */
  readonly family?: SurveyedColumn;
  /** Every column of calendar dates. */
  readonly dates: readonly SurveyedColumn[];
  readonly date?: { readonly names: readonly string[]; readonly dates: Dates };
  /** With residuals the model is the user's own, so no groups are made up that the file does not show. */
  readonly hasResiduals: boolean;
}

/** The contemporary group, and how the model allows for herds that it does not set apart. */
export interface GuessedGroup {
  readonly column: Effect;
  /** `within`: each herd has its own groups. `fixed`: those would be too small, so the herd is a class of its own. */
  readonly herd?: "within" | "fixed";
}

/** A class with fewer levels, such as the sex or a mean, is not taken for the contemporary group. */
export const FEWEST_GROUPS = 4;
/** Groups are split only if that leaves, on average, this many records in each, from half as many families. */
const FEWEST_RECORDS = 8;

/** A named group, else herd by date where dates are shared, a cohort, a class within herds, herd by period, or herd. */
export function guessGroup(
  free: readonly SurveyedColumn[],
  classes: readonly SurveyedColumn[],
  design: Design,
): GuessedGroup | undefined {
  const { animal, family, date } = design;
  const herd = design.herd?.levels === 1 ? undefined : design.herd;
  const inHerds = (column: Effect, name = ""): Effect => derive(name, herd ? [herd, column] : [column]);
  const isLargeEnough = (column: Effect): boolean => {
    const groups = inHerds(column);
    const units = family && 2 * family.filled > column.filled ? family : (animal ?? column);
    const mixed = cross(units.cells, groups.cells).labels.size >= (FEWEST_RECORDS / 2) * groups.levels;
    return mixed && column.filled >= FEWEST_RECORDS * groups.levels;
  };
  const byPeriod = (period: "day" | "quarter" | "year"): GuessedGroup | undefined => {
    if (!date || date.dates.kind === "year") return undefined;
    if (period !== "day" && (date.names.length > 1 || design.hasResiduals)) return undefined;
    const parts = period === "day" ? date.names : [`${date.names[0]}/${period}`];
    const column = { ...surveyed(inPeriods(date.dates, period), ""), parts };
    if (column.levels < 2 || !isLargeEnough(column)) return undefined;
    return { column: inHerds(column, `${herd ? "herd" : "group"}_by_${period}`) };
  };
  const byYear = (column: SurveyedColumn | undefined): GuessedGroup | undefined =>
    column && (!herd || isLargeEnough(column)) ? { column, herd: herd && "within" } : undefined;
  const asNamed = (column: SurveyedColumn | undefined): GuessedGroup | undefined => {
    const spansHerds = column && herd && 2 * groupsAcrossHerds(herd.cells, column.cells).size > column.levels;
    return column && { column, herd: !spansHerds ? undefined : isLargeEnough(column) ? "within" : "fixed" };
  };
  const others = classes.filter((column) => !hasClassName(column)).sort((a, b) => b.levels - a.levels);
  const years = free.filter((column) => column.kind === "years" && isClassLike(column));
  const year = free.find(({ name }) => date?.dates.kind === "year" && name === date.names[0]) ?? years.at(0);
  // Two herds may share no value of a measurement, but three hardly.
  const dividesHerds = (column: SurveyedColumn): boolean =>
    !!herd &&
    herd.levels > 2 &&
    column.levels > herd.levels &&
    isDeterminedBy(herd, column) &&
    isLargeEnough(column);
  const last = design.herd ?? others.find(({ levels }) => levels >= FEWEST_GROUPS);
  return (
    asNamed(free.find((column) => isGroup(column) && column.levels > 1 && column.kind !== "dates")) ??
    byPeriod("day") ??
    asNamed(classes.find(isCohort)) ??
    asNamed(free.find((column) => isClassLike(column) && !hasClassName(column) && dividesHerds(column))) ??
    byYear(year) ??
    byPeriod("quarter") ??
    byPeriod("year") ??
    (herd && byYear(classes.find((column) => isGeneration(column, design)))) ??
    (last && { column: last })
  );
}
