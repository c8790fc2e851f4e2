import { MISSING, type PlainFactor } from "../../base/columns/labels.js";
import { copyBytes } from "../../base/columns/shared.js";
import { inSteps } from "../../base/columns/workers.js";
import { workspaceFor, type Workspace } from "../../base/wasm/workspace.js";
import { NEEDS_CARE, writeCsvLabel } from "./csv.js";
import type { TextWriter } from "./text-writer.js";

/** A long table: at least one column of labels, and then columns of numbers, to nine digits. */
export interface LongTable {
  readonly labels: readonly PlainFactor[];
  readonly numbers: readonly Float64Array[];
  /** Labels that come after the numbers. */
  readonly lastLabels?: readonly PlainFactor[];
}

/** The same as a list of named columns, which a worker thread can be sent. */
export type NamedColumns = readonly (readonly [name: string, column: PlainFactor | Float64Array])[];

export function longTable(named: NamedColumns): LongTable {
  const columns = named.map(([, column]) => column);
  const isNumbers = (column: (typeof columns)[number]): column is Float64Array =>
    column instanceof Float64Array;
  const last = columns.slice(columns.findLastIndex(isNumbers) + 1) as PlainFactor[];
  return {
    labels: columns.slice(0, columns.findIndex(isNumbers)) as PlainFactor[],
    numbers: columns.filter(isNumbers),
    lastLabels: last.length > 0 ? last : undefined,
  };
}

/** Few enough that their text fits the processor's cache, and the space that a thread is lent. */
const CELLS_PER_RANGE = 60_000;
const TEXT_BYTES = 1 << 21;
/** Copying more of a column's labels for one range would cost more than WebAssembly saves. */
const MOST_LABEL_BYTES = 1 << 21;

/** Where to cut `count` rows into ranges that are written one at a time. */
export function rowCuts(count: number, columns: number): number[] {
  return inSteps(count, Math.ceil(CELLS_PER_RANGE / columns));
}

export function rowsOf({ labels, numbers, lastLabels }: LongTable, first: number, end: number): LongTable {
  const part = ({ labels, codes }: PlainFactor): PlainFactor => ({
    labels,
    codes: codes.subarray(first, end),
  });
  return {
    labels: labels.map(part),
    lastLabels: lastLabels?.map(part),
    numbers: numbers.map((column) => column.subarray(first, end)),
  };
}

export function writeCsvRows(out: TextWriter, table: LongTable): void {
  const cuts = rowCuts(table.labels[0].codes.length, table.labels.length + table.numbers.length);
  for (let k = 0; k + 1 < cuts.length; k++) {
    const range = rowsOf(table, cuts[k], cuts[k + 1]);
    const count = cuts[k + 1] - cuts[k];
    const writeOrdinary = ordinaryRowWriter(out, range, count) ?? ((row) => row);
    for (let row = writeOrdinary(0); row < count; row = writeOrdinary(row + 1)) writeRow(out, range, row);
  }
}

/** The plain way, which can write any row. */
export function writeRow(out: TextWriter, { labels, numbers, lastLabels }: LongTable, row: number): void {
  for (let j = 0; j < labels.length; j++)
    writeCsvLabel(j > 0 ? out.comma() : out, labels[j].labels, labels[j].codes[row]);
  for (const column of numbers) out.comma().number(column[row]);
  if (lastLabels) for (const last of lastLabels) writeCsvLabel(out.comma(), last.labels, last.codes[row]);
  out.newline();
}

/**
 * A function that has assembly/rows.ts write rows from `row` on, and returns the first that it left: one that needs
 * quotes or an exponent, or `count`. Undefined where WebAssembly cannot do the work.
 */
function ordinaryRowWriter(
  out: TextWriter,
  { labels, numbers, lastLabels }: LongTable,
  count: number,
): ((row: number) => number) | undefined {
  if (lastLabels) return undefined;
  const spans = labels.map(spanOf);
  if (spans.some(({ offsets, bytes }) => offsets.byteLength + bytes.length > MOST_LABEL_BYTES))
    return undefined;
  const space = workspaceFor(
    TEXT_BYTES + labels.length * (MOST_LABEL_BYTES + 4 * count) + 8 * count * numbers.length,
  );
  if (space === undefined) return undefined;
  const addresses = space.put(Int32Array.from(spans.flatMap((span) => putLabels(space, span))));
  const needsCare = space.put(NEEDS_CARE);
  const values = space.take(Float64Array, count * numbers.length);
  numbers.forEach((column, j) => copyBytes(column, values.subarray(j * count)));
  const text = space.take(Uint8Array, TEXT_BYTES);
  const progress = space.take(Int32Array, 2);
  return (row) => {
    progress[0] = row;
    // prettier-ignore
    space.routines.writeRows(
      progress.byteOffset, count, addresses, labels.length, needsCare,
      values.byteOffset, numbers.length, text.byteOffset, text.length,
    );
    out.bytes(text, 0, progress[1]);
    return progress[0];
  };
}

/** The part of a set of labels that some rows use: from code `firstCode` and byte `firstByte` on. */
interface LabelSpan {
  readonly codes: Int32Array;
  readonly offsets: Uint32Array;
  readonly bytes: Uint8Array;
  readonly firstCode: number;
  readonly firstByte: number;
}

function spanOf({ codes, labels: { offsets, bytes } }: PlainFactor): LabelSpan {
  const most = highestCode(codes);
  const firstCode = lowestCode(codes, most + 1);
  const firstByte = offsets[firstCode];
  return {
    codes,
    offsets: offsets.subarray(firstCode, most + 2),
    bytes: bytes.subarray(firstByte, offsets[most + 1]),
    firstCode,
    firstByte,
  };
}

function highestCode(codes: Int32Array): number {
  let most = MISSING;
  for (let row = 0; row < codes.length; row++) if (codes[row] > most) most = codes[row];
  return most;
}

function lowestCode(codes: Int32Array, ceiling: number): number {
  let least = ceiling;
  for (let row = 0; row < codes.length; row++)
    if (codes[row] < least && codes[row] !== MISSING) least = codes[row];
  return least;
}

/** The addresses of the codes, and those that the offsets and bytes would have if all of them had been copied. */
function putLabels(space: Workspace, { codes, offsets, bytes, firstCode, firstByte }: LabelSpan): number[] {
  return [space.put(codes), space.put(offsets) - 4 * firstCode, space.put(bytes) - firstByte];
}
