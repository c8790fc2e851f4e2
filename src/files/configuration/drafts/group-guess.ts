import { groupsAcrossHerds, withinHerd } from "../../../base/columns/nested-groups.js";
import { isUsualName, nameKey } from "../../input/usual-names.js";
import { GROUP_NAMES, hasClassName, isDeterminedBy, isFixedClass, isRandomClass } from "./column-kinds.js";
import { isClassLike, type SurveyedColumn } from "./column-survey.js";

/** The contemporary group, and how the model allows for herds that it does not set apart. */
export interface GuessedGroup {
  readonly column: SurveyedColumn;
  /** `within`: each herd has its own groups. `fixed`: those would be too small, so the herd is a class of its own. */
  readonly herd?: "within" | "fixed";
}

/** A class with fewer levels, such as the sex or a mean, is not taken for the contemporary group. */
export const FEWEST_GROUPS = 4;
/** Groups are split by herd, or herds by year, only if that leaves this many records in a group on average. */
const FEWEST_RECORDS = 8;

/** A column named as a group or cohort, else one that divides the herds, else herd-year, herd or year. */
export function guessGroup(
  free: readonly SurveyedColumn[],
  animal: SurveyedColumn | undefined,
  herd: SurveyedColumn | undefined,
): GuessedGroup | undefined {
  const [groups, cohorts] = GROUP_NAMES.map((name) =>
    free.filter(({ title, levels, kind }) => name.test(nameKey(title)) && levels > 1 && kind !== "dates"),
  );
  const classes = free.filter(
    (column) => isClassLike(column) && !hasClassName(column) && !isRandomClass(column, animal),
  );
  const years = classes.filter(({ kind }) => kind === "years");
  const year = years.find(({ title }) => isUsualName(title, ["date"])) ?? years.at(0);
  const named = groups.at(0) ?? cohorts.find(isClassLike);
  if (!herd || herd.levels < 2) {
    const [largest] = classes
      .filter((column) => column.levels >= FEWEST_GROUPS && isFixedClass(column, animal))
      .sort((a, b) => b.levels - a.levels);
    const column = named ?? year ?? largest ?? herd;
    return column && { column };
  }

  const isLargeEnough = (column: SurveyedColumn): boolean =>
    column.filled >= FEWEST_RECORDS * withinHerd(herd.cells, column.cells).labels.size;
  if (named) {
    const spansHerds = 2 * groupsAcrossHerds(herd.cells, named.cells).size > named.levels;
    return { column: named, herd: !spansHerds ? undefined : isLargeEnough(named) ? "within" : "fixed" };
  }
  // Two herds may share no value of a measurement, but three hardly.
  const nested = classes.find(
    (column) =>
      herd.levels > 2 && column.levels > herd.levels && isDeterminedBy(herd, column) && isLargeEnough(column),
  );
  if (nested) return { column: nested };
  return year && isLargeEnough(year) ? { column: year, herd: "within" } : { column: herd };
}
