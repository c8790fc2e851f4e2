import type { Role } from "./usual-names.js";

/** What the caller knows of a file. */
export interface TableHints {
  /** Names that its header may hold. They help to tell the header from a title or a record. */
  readonly names?: readonly string[];
  /** The columns that are wanted by their usual names. They tell a workbook's records from its pedigree. */
  readonly roles?: readonly Role[];
  /**
   * The first names in the header of a table that herdvar wrote. Formula guards are then taken off its text,
   * only an empty cell is missing, and a file that starts with these names is read without any detection.
   */
  readonly ownHeader?: readonly string[];
}
