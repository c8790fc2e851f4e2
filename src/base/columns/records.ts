import { quoted } from "../messages/phrases.js";
import type { Factor } from "./labels.js";
import type { PredictionErrors } from "./residuals.js";
import { onSharedMemory } from "./shared.js";

/**
 * `calendar`: days since 1970-01-01. `day-number`: the user's own count of days.
 * `year`: only the year was given, held as the calendar day of its 1 January.
 */
export type DateKind = "calendar" | "day-number" | "year";

export interface Dates {
  readonly kind: DateKind;
  /** NaN where there is no date. */
  readonly days: Float64Array;
  /** Seconds since midnight, and 0 where no time of day is given. Absent if none is. They order the records of one day. */
  readonly times?: Float64Array;
}

/** A record's pattern of observed traits is held as the bits of one integer. */
export const MOST_TRAITS = 30;

/** One trait's columns. NaN is missing. */
export interface TraitColumns {
  readonly name: string;
  /** From the evaluation. All NaN until they are read or solved for. */
  readonly residual: Float64Array;
  /** Present when the records have a column for it. */
  readonly phenotype?: Float64Array;
  /** The weights that the evaluation already has, if any. Positive wherever the trait is recorded. */
  readonly weight?: Float64Array;
  /** The contemporary group. */
  readonly group?: Factor;
  /** Present if the evaluation had herdvar's earlier weights, which have been taken out of `residual`. */
  readonly predictionErrors?: PredictionErrors;
}

/** Herd records as columns, in the order of their file. The arrays are on shared memory. */
export interface Records {
  readonly count: number;
  /** Each record's line in its file, for messages. */
  readonly line: Uint32Array;
  readonly animal: Factor;
  readonly herd: Factor;
  readonly date: Dates;
  readonly traits: readonly TraitColumns[];
  /** The animal model's class columns (group, fixed, random) and the causes of variance, by the name that the settings give them. */
  readonly classes: ReadonlyMap<string, Factor>;
  readonly covariates: ReadonlyMap<string, Float64Array>;
  /** For messages: the codes for a missing value that stand where a value is needed, by column and then by line. */
  readonly missingCodes?: ReadonlyMap<string, ReadonlyMap<number, string>>;
}

/** To follow a sentence that says a cell has no value, since its owner sees one there. Nothing for an empty cell. */
export function missingCodeNote(
  { missingCodes }: Pick<Records, "missingCodes">,
  column: string | undefined,
  line: number,
): string {
  const code = column === undefined ? undefined : missingCodes?.get(column)?.get(line);
  return code === undefined ? "" : ` The cell on line ${line} holds the missing code ${quoted(code)}.`;
}

/** Whether any record has a date. If none has, the records have no order in time, whatever their order in the file. */
export function hasDates({ date }: Pick<Records, "date">): boolean {
  return date.days.some((day) => !Number.isNaN(day));
}

/**
 * A record has a trait when it has its phenotype or, if the trait has no phenotype column, its residual.
 * Either is asked for here, since `reconcileRecords` has removed any residual that lacks its phenotype.
 */
export function isRecorded({ residual, phenotype }: TraitColumns, row: number): boolean {
  return !Number.isNaN(residual[row]) || (phenotype !== undefined && !Number.isNaN(phenotype[row]));
}

/** The same records with other residuals, a column for each trait. */
export function withResiduals(records: Records, residuals: readonly Float64Array[]): Records {
  return {
    ...records,
    traits: records.traits.map((trait, j) => ({ ...trait, residual: onSharedMemory(residuals[j]) })),
  };
}

/** The weights that a trait's evaluation already has, or 1; NaN where the trait is not recorded. */
export function givenWeights({ count, traits }: Records, trait: number): Float64Array {
  const columns = traits[trait];
  const weights = new Float64Array(count);
  for (let row = 0; row < count; row++)
    weights[row] = isRecorded(columns, row) ? (columns.weight?.[row] ?? 1) : NaN;
  return weights;
}

/** Every trait's given weights, for an evaluation without herdvar's. Undefined if no trait has any. */
export function allGivenWeights(records: Records): Float64Array[] | undefined {
  return records.traits.some(({ weight }) => weight)
    ? records.traits.map((_, trait) => givenWeights(records, trait))
    : undefined;
}
