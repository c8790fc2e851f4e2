import { closeSync, openSync } from "node:fs";
import { asBuffer } from "../../../base/columns/shared.js";
import { oneByOne, type Workers } from "../../../base/columns/workers.js";
import { sha256Ahead } from "../bytes/checksum.js";
import { chunkBytesOf, chunksOnDisk, type ByteSource, type InputFile } from "../bytes/input-file.js";
import { prepareChunkRange, type Chunk, type ChunkJob, type PreparedBlock } from "./prepare-chunk.js";

/**
 * Lets several threads read a file. Each takes a chunk, splits its lines into cells and scans its columns, on the guess
 * that the text is UTF-8 and that no quoted cell reaches into it. The reader still gets every chunk in order and makes
 * every decision, and uses that work only where the guess was right. So no result or message depends on the threads.
 */
export class ReadAhead implements ByteSource {
  private current: Chunk | undefined;

  constructor(
    private readonly file: InputFile,
    private readonly wanted: Omit<ChunkJob, "descriptor" | "chunkBytes">,
    private readonly workers: Workers,
    /** The reader has more to do than the others, so one of them hashes the file. */
    readonly sha256 = sha256Ahead(file.path, workers),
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
