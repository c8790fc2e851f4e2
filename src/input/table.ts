import type { Factor } from "../columns/labels.js";
import type { Dates } from "../columns/records.js";
import type { ColumnName } from "../settings/settings.js";

/** Columns to read, by index from 0. One column may be read in several ways. */
export interface ColumnRequest {
  readonly text?: readonly number[];
  readonly numbers?: readonly number[];
  readonly dates?: readonly number[];
}

/** The requested columns, on shared memory, each `count` long. */
export interface Columns {
  readonly count: number;
  /** Each row's line in the file, from 1. */
  readonly line: Uint32Array;
  /** Of the bytes on disk. */
  readonly sha256: string;
  text(index: number): Factor;
  /** NaN is missing. */
  numbers(index: number): Float64Array;
  dates(index: number): Dates;
}

/** A table file whose layout is known but whose rows are not yet read. */
export interface Table {
  readonly path: string;
  /** Undefined in a file without a header. */
  readonly header: readonly string[] | undefined;
  readonly columnCount: number;
  /** The index of a column given by name or number, or undefined. */
  find(name: ColumnName): number | undefined;
  /** As `find`, but a column that is not there is an InputError. `setting` is what named it, such as "--herd". */
  require(name: ColumnName, setting: string): number;
  /** The column's name in messages. */
  nameOf(index: number): string;
  read(request: ColumnRequest): Promise<Columns>;
}
