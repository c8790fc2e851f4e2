import { MISSING } from "../../base/columns/labels.js";
import type { Records } from "../../base/columns/records.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { InputError } from "../../base/messages/input-error.js";
import { nearestName, counted, quoted } from "../../base/messages/phrases.js";
import { isClearGain } from "../process/verdict.js";
import { classCause, covariateCause, type Cause } from "./cause.js";
import { factorOfCauses, fitCauses, type CauseEffects } from "./effects.js";
import { heldOutGain } from "./evidence.js";
import type { ObservedTrait } from "./observe.js";

/** In log-likelihood per record. It is what levels gain whose variances differ from the mean by about 6%. */
const LEAST_USEFUL_GAIN = 0.001;

export interface CauseNames {
  readonly classes: readonly string[];
  readonly covariates: readonly string[];
}

/** Where one trait's causes come from. */
export interface CausePlan {
  /** By the user: always fitted. */
  readonly named: CauseNames;
  /** Fitted if held-out records bear them out or, when `settled` in an earlier run, without that test. */
  readonly candidates: CauseNames;
  readonly settled: boolean;
}

/**
 * Chooses and fits one trait's known causes of variance, in two steps around the fit of the herds' process. The
 * first step allows only for each herd's level, so that the tests and the process see residuals cleared of the causes.
 * The second fits the causes again beside the process.
 */
export class KnownCauses {
  private readonly kept: Cause[];
  private readonly candidates: readonly Cause[];
  private readonly herds: Cause;
  private lots?: Int32Array;

  constructor(
    private readonly records: Records,
    private readonly trait: number,
    private readonly plan: CausePlan,
    private readonly observed: ObservedTrait,
    private readonly feedback: Feedback,
  ) {
    const { seriesRows } = observed;
    const causesOf = ({ classes, covariates }: CauseNames): Cause[] => [
      ...classes.map((name) => classCause(name, columnOf(records.classes, name), seriesRows)),
      ...covariates.map((name) => covariateCause(name, columnOf(records.covariates, name), seriesRows)),
    ];
    this.kept = causesOf(plan.named);
    for (const cause of this.kept) checkLevels(cause, records.traits[trait].name, feedback);
    this.candidates = coarsestFirst(causesOf(plan.candidates).filter(hasLevelsToCompare));
    this.herds = classCause("", records.herd, seriesRows);
    for (const cause of this.kept) warnOfMissingValues(cause, seriesRows, records, trait, feedback);
  }

  /**
   * A candidate that follows time within herds, such as the contemporary group, must wait for the second step. Here it
   * would take up a herd's slow drift, which the process follows far better.
   */
  fitBesideHerdLevels(): CauseEffects[] {
    const ones = this.observed.squares.map(() => 1);
    const early = this.candidates.filter((cause) => !this.followsTime(cause));
    return this.chooseAndFit(early, [this.herds], ones).filter(({ cause }) => cause !== this.herds);
  }

  /** `process` has each record's variance. */
  fitBesideProcess(process: Float64Array): CauseEffects[] {
    const late = this.candidates.filter((cause) => this.followsTime(cause));
    return this.chooseAndFit(late, [], atRows(process, this.observed.rows));
  }

  /** Forward selection: each candidate must add to what those kept before it predict. */
  private chooseAndFit(
    candidates: readonly Cause[],
    others: readonly Cause[],
    expected: Float64Array,
  ): CauseEffects[] {
    const { observed, kept } = this;
    const fit = (): CauseEffects[] => fitCauses(coarsestFirst([...kept, ...others]), observed, expected);
    let effects = fit();
    for (const cause of candidates) {
      if (!this.plan.settled) {
        const soFar = expected.map((variance, i) => variance * factorOfCauses(effects, observed.rows[i]));
        this.lots ??= observed.lots();
        if (!isClearGain(heldOutGain(cause, observed, soFar, this.lots), LEAST_USEFUL_GAIN)) continue;
      }
      kept.push(cause);
      warnOfMissingValues(cause, observed.seriesRows, this.records, this.trait, this.feedback);
      effects = fit();
    }
    return effects;
  }

  /** Whether a class's levels follow each other within herds: the average one spans under half of the average herd. */
  private followsTime({ kind, codes, counts }: Cause): boolean {
    const { seriesRows } = this.observed;
    const first = new Int32Array(counts.length).fill(MISSING);
    const spans = new Int32Array(counts.length);
    seriesRows.forEach((row, place) => {
      if (codes[row] === MISSING) return;
      if (first[codes[row]] === MISSING) first[codes[row]] = place;
      spans[codes[row]] = place - first[codes[row]];
    });
    const meanSpan = spans.reduce((sum, span) => sum + span, 0) / spans.length;
    return kind === "class" && meanSpan < seriesRows.length / this.herds.counts.length / 2;
  }
}

export function atRows(column: Float64Array, rows: Int32Array): Float64Array {
  const values = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) values[i] = column[rows[i]];
  return values;
}

/** In backfitting, what two nested classes share goes to the one fitted first. It belongs to the coarser. */
function coarsestFirst(causes: readonly Cause[]): Cause[] {
  return causes.toSorted((a, b) => a.counts.length - b.counts.length);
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

function warnOfMissingValues(
  { name, codes }: Cause,
  rows: Int32Array,
  records: Records,
  trait: number,
  feedback: Feedback,
): void {
  const lacking = rows.filter((row) => codes[row] === MISSING).sort();
  if (lacking.length === 0) return;
  feedback.warn({
    message: `${quoted(name)} is missing in ${counted(lacking.length, "record")} of ${quoted(records.traits[trait].name)} (first on line ${records.line[lacking[0]]}). Such a record gets the average effect of this cause on variance.`,
    remedy: "Fill in the values that are known.",
  });
}
