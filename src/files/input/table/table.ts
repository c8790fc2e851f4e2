import type { Factor } from "../../../base/columns/labels.js";
import type { Dates } from "../../../base/columns/records.js";
import type { ColumnName } from "../../../base/settings/settings.js";
import type { DateFormat } from "../dates/text.js";
import type { InputFile } from "../bytes/input-file.js";
import type { Layout } from "../rows/layout.js";
import type { MissingCodes } from "../cells/missing-codes.js";

/** The column of a date, or the columns of its year and month, year and day of the year, or year, month and day. */
export type DateIndex = number | readonly number[];

/** Columns to read, by index from 0. One column may be read in several ways. */
export interface ColumnRequest {
  readonly text?: readonly number[];
  readonly numbers?: readonly number[];
  /** As `numbers`, but 0 is a value even when it is given as a missing-value code. */
  readonly covariates?: readonly number[];
  readonly dates?: readonly DateIndex[];
  /** A column of times of day, for dates that have none of their own. */
  readonly times?: number;
  /** Dates that cannot be read are then left out, all of them, and are no fault. */
  readonly datesOptional?: boolean;
}

/** The requested columns, on shared memory, each `count` long. */
export interface Columns {
  readonly count: number;
  /** Each row's line in the file, from 1. */
  readonly line: Uint32Array;
  /** Of the bytes on disk. */
  readonly sha256: string;
  /** The mark of the numbers that were read. */
  readonly decimal: "." | ",";
  text(index: number): Factor;
  /** NaN is missing. */
  numbers(index: number): Float64Array;
  covariates(index: number): Float64Array;
  dates(index: DateIndex): Dates;
}

/** The reading options, checked, as they apply to one file. */
export interface Dialect {
  /** Text is as herdvar writes it. */
  readonly guarded: boolean;
  readonly encoding: string | undefined;
  readonly missing: MissingCodes;
  /** POINT, COMMA or NO_MARK. */
  readonly decimal: number;
  readonly dateFormat: DateFormat | undefined;
}

/** A table file whose layout is known but whose rows are not yet read. */
export interface Table {
  readonly path: string;
  /** Undefined in a file without a header. */
  readonly header: readonly string[] | undefined;
  readonly columnCount: number;
  readonly file: InputFile;
  readonly layout: Layout;
  readonly dialect: Dialect;
  /** The index of a column given by name or number, or undefined. */
  find(name: ColumnName): number | undefined;
  /** As `find`, but a column that is not there is an InputError. `setting` is what named it, such as "--herd". */
  require(name: ColumnName, setting: string): number;
  /** The column's name in messages. */
  nameOf(index: number): string;
  read(request: ColumnRequest): Promise<Columns>;
}

/** A file that was read, as `run.json` and the report name it. */
export interface Source {
  readonly role: "config" | "records" | "pedigree" | "residuals" | "weights";
  readonly path: string;
  /** Of the bytes on disk. */
  readonly sha256: string;
}
