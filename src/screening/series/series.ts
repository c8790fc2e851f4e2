import type { DetrendedResiduals } from "../../base/columns/residuals.js";

export interface GrossError {
  /** In the series. */
  readonly place: number;
  readonly sd: number;
}

/** One herd's records for one trait, in order. Its arrays are scratch space, good until the next series is built. */
export interface Series {
  /** These six have an element for each record. */
  readonly rows: Int32Array;
  readonly days: Float64Array;
  /** The residuals less their trend and, if animals have repeated records, after `untieAnimals`. */
  readonly detrended: DetrendedResiduals;
  /** 1 if the residual tells of variance; 0 for a gross error, a doubtful record, one alone in its group, or one used up in untying. */
  readonly informative: Uint8Array;
  /** The size of the record's contemporary group, gross errors apart; 0 where it has none. */
  readonly groupSize: Int32Array;
  /** Numbered from 0 within the series; MISSING where groups are unknown or not used, and for a gross error. */
  readonly group: Int32Array;
  readonly groupCount: number;
  /** Each record's animal, as a code. Absent if no animal has repeated records. */
  readonly animal?: Int32Array;
  /** 1 where a record has the animal and date of the one before it. Absent if none has. */
  readonly sameAnimal?: Uint8Array;

  /** If not, the order of the records means nothing, and the series is neither tested nor fitted. */
  readonly dated: boolean;
  /** Whether all its records are doubtful. They are then described as they are, and the series is set aside. */
  readonly isDoubtful: boolean;
  readonly grossErrors: readonly GrossError[];
  /** `detrended` without gross errors and records used up in untying: what the paper's test sees. */
  readonly kept: Float64Array;
  /** The informative residuals over the root of their `retainedShare`: what variances are estimated from. */
  readonly fitted: Float64Array;
  /** Of `fitted`. */
  readonly sumOfSquares: number;
  /** False if nothing but rounding error is left after detrending. */
  readonly varies: boolean;
  /** Of the kept residuals, before detrending. */
  readonly rawSum: number;
  readonly rawSumOfSquares: number;
}

export type DatedResiduals = Pick<
  Series,
  "days" | "detrended" | "informative" | "groupSize" | "group" | "groupCount" | "animal" | "sameAnimal"
>;
export type GroupedResiduals = Pick<
  Series,
  "fitted" | "informative" | "groupSize" | "group" | "groupCount" | "animal" | "sameAnimal"
>;

/** Fitting a group's effect uses up 1/size of each member's variance. This is the share left in its residual. */
export function retainedShare(groupSize: number): number {
  return groupSize > 0 ? 1 - 1 / groupSize : 1;
}

const LARGEST_SMALL_GROUP = 8;

/** The residuals of a group sum to zero. In a small one they mirror each other so closely that they count as one. */
export function isSmallGroup(size: number): boolean {
  return size >= 2 && size <= LARGEST_SMALL_GROUP;
}
