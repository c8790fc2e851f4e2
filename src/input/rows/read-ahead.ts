import { isUtf8 } from "node:buffer";
import { closeSync, openSync, readSync } from "node:fs";
import { oneByOne, type Workers } from "../../columns/workers.js";
import { NumberScanner, type ScannedNumbers } from "../cells/number-scanner.js";
import { chunkBytesOf, chunksOnDisk, type InputFile } from "../files/input-file.js";
import { afterLastLine, LF } from "../files/text-pass.js";
import { RowSplitter, StrayQuote, type SplitRows } from "./row-splitter.js";

/** What can be found out about a block of lines without knowing those before it. */
export interface PreparedBlock {
  readonly rows: SplitRows;
  /** By the index of their column. */
  readonly numbers: ReadonlyMap<number, ScannedNumbers>;
}

/** A file that is open, and what to look for in it. */
interface ChunkJob {
  readonly descriptor: number;
  readonly chunkBytes: number;
  readonly delimiter: string;
  readonly numberColumns: readonly number[];
}

/** A chunk as it is on disk. `prepared` is of its whole lines, which run from `start` up to `end`. */
interface Chunk {
  readonly bytes: Uint8Array;
  readonly lines?: { readonly start: number; readonly end: number; readonly prepared: PreparedBlock };
}

/**
 * Lets several threads read a file. Each takes a chunk, splits its lines into cells and scans its numbers, on the guess
 * that the text is UTF-8 and that no quoted cell reaches into it. The reader still gets every chunk in order and makes
 * every decision, and uses that work only where the guess was right. So no result or message depends on the threads.
 */
export class ReadAhead {
  private current: Chunk | undefined;

  constructor(
    private readonly file: InputFile,
    private readonly wanted: Pick<ChunkJob, "delimiter" | "numberColumns">,
    private readonly workers: Workers,
  ) {}

  /** The same chunks as those of `chunksOnDisk`. */
  async *chunks(): AsyncGenerator<Buffer> {
    const { file } = this;
    const job = { ...this.wanted, descriptor: openSync(file.path, "r"), chunkBytes: chunkBytesOf(file) };
    const cuts = oneByOne(Math.floor(file.size / job.chunkBytes));
    let position = 0;
    try {
      for (this.current of this.workers.share(prepareChunkRange, job, cuts)) {
        if (this.current === undefined) break;
        position += job.chunkBytes;
        yield asBuffer(this.current.bytes);
      }
    } finally {
      this.current = undefined;
      closeSync(job.descriptor);
    }
    yield* chunksOnDisk(file, position);
  }

  /** The work done on `block`, if it is the very lines that were prepared, and no conversion or copy of them. */
  preparedFor(block: Buffer): PreparedBlock | undefined {
    if (this.current?.lines === undefined) return undefined;
    const { bytes, lines } = this.current;
    const isSame =
      block.buffer === bytes.buffer &&
      block.byteOffset === bytes.byteOffset + lines.start &&
      block.length === lines.end - lines.start;
    return isSame ? lines.prepared : undefined;
  }
}

/** Each thread keeps its working space from one chunk to the next. */
const splitters = new Map<string, RowSplitter>();
const scanner = new NumberScanner();

/** Undefined if the chunk cannot be read whole. The reader then goes on alone, and reports any failure itself. */
export function prepareChunkRange(
  { descriptor, chunkBytes, delimiter, numberColumns }: ChunkJob,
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
  const [start, end] = [bytes.indexOf(LF) + 1, afterLastLine(bytes)];
  const block = bytes.subarray(start, end);
  // Work on gzip, UTF-16 or a code page would be of no use.
  if (start === 0 || start === end || block.includes(0) || !isUtf8(block)) return { bytes };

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
    return { bytes, lines: { start, end, prepared: { rows, numbers } } };
  } catch (error) {
    if (error instanceof StrayQuote) return { bytes };
    throw error;
  }
}

/** Copies arrays into `space` one after another. Once it is full, copies are made in new memory. */
function keeperIn(space: Uint8Array): <T extends Uint8Array | Uint32Array | Float64Array>(array: T) => T {
  let free = space.byteOffset;
  return <T extends Uint8Array | Uint32Array | Float64Array>(array: T): T => {
    const at = 8 * Math.ceil(free / 8);
    if (at + array.byteLength > space.byteOffset + space.length) return array.slice() as T;
    free = at + array.byteLength;
    const kind = array.constructor as new (buffer: ArrayBufferLike, offset: number, length: number) => T;
    const copy = new kind(space.buffer, at, array.length);
    copy.set(array);
    return copy;
  };
}

const asBuffer = ({ buffer, byteOffset, length }: Uint8Array): Buffer =>
  Buffer.from(buffer, byteOffset, length);
