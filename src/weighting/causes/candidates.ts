import { MISSING } from "../../base/columns/labels.js";
import { groupsAcrossHerds } from "../../base/columns/nested-groups.js";
import type { Records } from "../../base/columns/records.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { InputError } from "../../base/messages/input-error.js";
import { counted, nearestName, quoted } from "../../base/messages/phrases.js";
import { classCause, covariateCause, type Cause } from "./cause.js";

export interface CauseNames {
  readonly classes: readonly string[];
  readonly covariates: readonly string[];
}

/** Where one trait's causes come from. */
export interface CausePlan {
  /** By the user. */
  readonly named: CauseNames;
  /** The model's effects, which are reported only if they have any, or else those `settled` on in an earlier run. */
  readonly candidates: CauseNames;
  readonly settled: boolean;
}

/** The causes to fit. `rows` are the trait's records in series order. */
export function causesOf(
  records: Records,
  trait: number,
  plan: CausePlan,
  rows: Int32Array,
  feedback: Feedback,
): Cause[] {
  const classOf = (name: string): Cause => {
    const factor = columnOf(records.classes, name);
    const isLocal =
      factor.codes === records.traits[trait].group?.codes ||
      (records.herd.labels.size > 1 && groupsAcrossHerds(records.herd, factor).size === 0);
    return { ...classCause(name, factor, rows), isLocal };
  };
  const [named, candidates] = [plan.named, plan.candidates].map(({ classes, covariates }) => [
    ...classes.map(classOf),
    ...covariates.map((name) => covariateCause(name, columnOf(records.covariates, name), rows)),
  ]);
  for (const cause of named) checkLevels(cause, records.traits[trait].name, feedback);
  return [...named, ...candidates.filter(hasLevelsToCompare)];
}

/** Whether a class's levels follow each other within herds: the average one spans under half of the average herd. */
export function followsTime(cause: Cause, rows: Int32Array, herds: number): boolean {
  return cause.kind === "class" && meanSpan(cause, rows) < rows.length / herds / 2;
}

/** The distance in `rows` from a level's first record to its last, averaged over the levels. */
export function meanSpan({ codes, counts }: Cause, rows: Int32Array): number {
  const first = new Int32Array(counts.length).fill(MISSING);
  const spans = new Int32Array(counts.length);
  rows.forEach((row, place) => {
    if (codes[row] === MISSING) return;
    if (first[codes[row]] === MISSING) first[codes[row]] = place;
    spans[codes[row]] = place - first[codes[row]];
  });
  return spans.reduce((sum, span) => sum + span, 0) / spans.length;
}

function columnOf<Column>(columns: ReadonlyMap<string, Column>, name: string): Column {
  const column = columns.get(name);
  if (column !== undefined) return column;
  const nearest = nearestName(name, [...columns.keys()]);
  throw new InputError({
    problem: `${quoted(name)} is named as a cause of variance, but the records have no such column.`,
    remedy: nearest === undefined ? "Add the column, or leave out its name." : `Did you mean ${nearest}?`,
  });
}

/** Whether most records share their level with another. */
function hasRepeatedLevels({ counts }: Cause): boolean {
  return 2 * counts.filter((count) => count === 1).length <= counts.reduce((sum, count) => sum + count, 0);
}

const hasLevelsToCompare = (cause: Cause): boolean => cause.counts.length > 1 && hasRepeatedLevels(cause);

function checkLevels(cause: Cause, trait: string, feedback: Feedback): void {
  const { name, kind, counts } = cause;
  if (counts.length < 2) {
    feedback.warn({
      code: "constant-cause",
      message: `${quoted(name)} has ${kind === "class" ? "fewer than two levels" : "too few different values"} among the records of ${quoted(trait)}, so it explains none of its variance.`,
      remedy: "Check that you named the right column.",
    });
  } else if (!hasRepeatedLevels(cause)) {
    throw new InputError({
      column: name,
      problem: `Variance cannot be estimated by this class: it has ${counted(counts.length, "level")} for ${quoted(trait)}, and most records have a level of their own.`,
      remedy:
        "Name a class with several records in each level. If the column is a measurement, give it to --variance-covariates.",
    });
  }
}

/** `lacking` are the rows without a value, ascending. */
export function warnOfMissingValues(
  { name }: Cause,
  lacking: Int32Array,
  records: Records,
  trait: number,
  feedback: Feedback,
): void {
  if (lacking.length === 0) return;
  feedback.warn({
    code: "missing-cause",
    message: `${quoted(name)} is missing in ${counted(lacking.length, "record")} of ${quoted(records.traits[trait].name)} (first on line ${records.line[lacking[0]]}). Such a record gets the average effect of this cause on variance.`,
    remedy: "Fill in the values that are known.",
  });
}
