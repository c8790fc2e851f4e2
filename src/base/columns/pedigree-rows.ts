import type { Factor } from "./labels.js";
import type { Dates } from "./records.js";

/** A pedigree as it was given: in any order, unchecked. Missing-value codes are MISSING; 0 is still a label. */
export interface PedigreeRows {
  /** For messages. */
  readonly file: string;
  readonly count: number;
  readonly line: Uint32Array;
  readonly animal: Factor;
  /** All MISSING when the file has no such column. */
  readonly sire: Factor;
  readonly dam: Factor;
  /** Each row's birth date, if the file has them. */
  readonly birth?: Dates;
}
