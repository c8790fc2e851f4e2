import { isUtf8 } from "node:buffer";
import { readSync } from "node:fs";
import type { PlainFactor } from "../../../base/columns/labels.js";
import { asBuffer, copyBytes } from "../../../base/columns/shared.js";
import { NumberScanner, type ScannedNumbers } from "../cells/number-scanner.js";
import { afterLastLine, LF } from "../bytes/line-ends.js";
import { RowSplitter, StrayQuote, type SplitRows } from "./row-splitter.js";

/** What can be found out about a block of lines without knowing those before it. */
export interface PreparedBlock {
  readonly rows: SplitRows;
  /** By the index of their column. */
  readonly numbers: ReadonlyMap<number, ScannedNumbers>;
  /** Likewise, but only if the block is ordinary. */
  readonly texts: ReadonlyMap<number, PlainFactor>;
}

/** A file that is open, and what to look for in it. */
export interface ChunkJob {
  readonly descriptor: number;
  readonly chunkBytes: number;
  readonly delimiter: string;
  readonly numberColumns: readonly number[];
  readonly textColumns: readonly number[];
}

/** A chunk as it is on disk. `prepared` is of its whole lines, which run from `start` up to `end`. */
export interface Chunk {
  readonly bytes: Uint8Array;
  readonly lines?: { readonly start: number; readonly end: number; readonly prepared: PreparedBlock };
}

/** Each thread keeps its working space from one chunk to the next. */
const splitters = new Map<string, RowSplitter>();
const scanner = new NumberScanner();

/** Undefined if the chunk cannot be read whole. The reader then goes on alone, and reports any failure itself. */
export function prepareChunkRange(
  { descriptor, chunkBytes, delimiter, numberColumns, textColumns }: ChunkJob,
  chunk: number,
  _end: number,
  space: Uint8Array,
): Chunk | undefined {
  const bytes = asBuffer(space.subarray(0, chunkBytes));
  try {
    if (readSync(descriptor, bytes, 0, chunkBytes, chunk * chunkBytes) < chunkBytes) return undefined;
  } catch {
    return undefined;
  }
  const firstFeed = bytes.indexOf(LF);
  const [start, end] = [chunk === 0 ? 0 : firstFeed + 1, afterLastLine(bytes)];
  const block = bytes.subarray(start, end);
  // Work on gzip, UTF-16 or a code page would be of no use.
  if (firstFeed < 0 || start === end || block.includes(0) || !isUtf8(block)) return { bytes };

  const cells = splitters.get(delimiter) ?? new RowSplitter("", delimiter);
  splitters.set(delimiter, cells);
  const keep = keeperIn(space.subarray(chunkBytes));
  try {
    const rows = cells.splitAlone(block, keep);
    const numbers = new Map<number, ScannedNumbers>();
    for (const index of numberColumns) {
      const { values, marks } = scanner.scan(cells, index);
      numbers.set(index, { values: keep(values), marks: keep(marks) });
    }
    const texts = new Map<number, PlainFactor>();
    for (const index of textColumns) {
      const coded = cells.ordinary?.codeTexts(index);
      if (coded) texts.set(index, keptFactor(coded, keep));
    }
    return { bytes, lines: { start, end, prepared: { rows, numbers, texts } } };
  } catch (error) {
    if (error instanceof StrayQuote) return { bytes };
    throw error;
  }
}

type Keep = <T extends Uint8Array | Int32Array | Uint32Array | Float64Array>(array: T) => T;

function keptFactor({ codes, labels: { bytes, offsets, size } }: PlainFactor, keep: Keep): PlainFactor {
  return { codes: keep(codes), labels: { bytes: keep(bytes), offsets: keep(offsets), size } };
}

/** Copies arrays into `space` one after another. Once it is full, copies are made in new memory. */
function keeperIn(space: Uint8Array): Keep {
  let free = space.byteOffset;
  return (array) => {
    type T = typeof array;
    const at = 8 * Math.ceil(free / 8);
    if (at + array.byteLength > space.byteOffset + space.length) return array.slice() as T;
    free = at + array.byteLength;
    const kind = array.constructor as new (buffer: ArrayBufferLike, offset: number, length: number) => T;
    const copy = new kind(space.buffer, at, array.length);
    copyBytes(array, copy);
    return copy;
  };
}
