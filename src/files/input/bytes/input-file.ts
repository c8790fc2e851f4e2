import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { open, stat, type FileReadResult } from "node:fs/promises";
import { pipeline } from "node:stream";
import { InputError } from "../../../base/messages/input-error.js";
import { formatBytes, LIMITS } from "../table/limits.js";

const CHUNK_BYTES = 1 << 19;

/** A file that can be read more than once. */
export interface InputFile {
  readonly path: string;
  readonly size: number;
  /** How much of it is read at a time, if not the usual amount. */
  readonly chunkBytes?: number;
  /** Stands in for the file: what came down a pipe, or a worksheet as CSV. */
  readonly held?: Buffer;
  /** The sheet that is held, and the checksum of its workbook. */
  readonly workbook?: { readonly sheet: string; readonly sheets: number; readonly sha256: string };
}

export const chunkBytesOf = (file: InputFile): number => file.chunkBytes ?? CHUNK_BYTES;

/** What came down each pipe, by its path. A pipe gives that only once, and a command may open a file twice. */
const piped = new Map<string, Buffer>();

export async function openInput(path: string): Promise<InputFile> {
  try {
    const status = await stat(path);
    if (status.isFile()) return { path, size: status.size };
    const held = piped.get(path) ?? (await gather(path, createReadStream(path)));
    piped.set(path, held);
    return { path, size: held.length, held };
  } catch (error) {
    throw explained(path, error);
  }
}

/** One reading of a file from its start, unpacked if it is gzip. A chunk holds only until the next is asked for. */
export class BytePass implements AsyncIterable<Buffer> {
  packed = false;
  private done = 0;
  private readonly hash = createHash("sha256");

  constructor(readonly file: InputFile) {}

  /** How much of the file has been read, short of 1. */
  get fraction(): number {
    return Math.min(0.999, this.done / Math.max(1, this.file.size));
  }

  /** Of the bytes on disk, once they are all read. */
  sha256(): string {
    return this.file.workbook?.sha256 ?? this.hash.digest("hex");
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    const stored = this.stored();
    try {
      const first = await stored.next();
      if (first.done) return;
      const chunks = (async function* () {
        yield first.value;
        yield* stored;
      })();
      this.packed = first.value[0] === 0x1f && first.value[1] === 0x8b;
      yield* this.packed ? this.unpacked(chunks) : chunks;
    } catch (error) {
      throw explained(this.file.path, error);
    } finally {
      await stored.return();
    }
  }

  private async *stored(): AsyncGenerator<Buffer, void> {
    const { file } = this;
    const chunks = file.held ? slices(file.held) : chunksOnDisk(file);
    for await (const chunk of chunks) {
      this.hash.update(chunk);
      this.done += chunk.length;
      yield chunk;
    }
  }

  private async *unpacked(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    const { createGunzip } = await import("node:zlib");
    let total = 0;
    // A failure reaches the loop through the stream, so the callback has nothing to do.
    const stream = pipeline(copies(chunks), createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      total += chunk.length;
      if (total > LIMITS.unpackedBytes) {
        throw new InputError({
          file: this.file.path,
          problem: `The file unpacks to more than the limit of ${formatBytes(LIMITS.unpackedBytes)}.`,
          remedy: "Keep only the columns that are needed.",
        });
      }
      yield chunk;
    }
  }
}

/** Through two buffers, since fresh memory costs more than reading into it: one is filled while the other is used. */
async function* chunksOnDisk(file: InputFile): AsyncGenerator<Buffer> {
  let position = 0;
  const handle = await open(file.path);
  const size = chunkBytesOf(file);
  const buffers = [Buffer.allocUnsafe(size), Buffer.allocUnsafe(size)];
  const read = (turn: number): Promise<FileReadResult<Buffer>> => {
    const reading = handle.read(buffers[turn % 2], 0, size, position);
    // Its failure is heard when it is awaited, if it ever is.
    reading.catch(() => undefined);
    return reading;
  };
  try {
    for (let turn = 1, reading = read(0); ; turn++) {
      const { buffer, bytesRead } = await reading;
      if (bytesRead === 0) return;
      position += bytesRead;
      reading = read(turn);
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await handle.close();
  }
}

async function* copies(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) yield Buffer.from(chunk);
}

function* slices(bytes: Buffer): Generator<Buffer> {
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
}

/** All the chunks as one, for what has to be in memory whole. */
export async function gather(path: string, chunks: AsyncIterable<Buffer>): Promise<Buffer> {
  const all: Buffer[] = [];
  let total = 0;
  for await (const chunk of copies(chunks)) {
    all.push(chunk);
    total += chunk.length;
    if (total > LIMITS.wholeBytes) throw tooLargeToHold(path);
  }
  return Buffer.concat(all);
}

export function tooLargeToHold(file: string): InputError {
  return new InputError({
    file,
    problem: `This has to be held in memory whole, and is past the limit of ${formatBytes(LIMITS.wholeBytes)}.`,
    remedy: "Save a table of this size as a CSV file.",
  });
}

function explained(file: string, error: unknown): unknown {
  const { code, syscall, message } = error as NodeJS.ErrnoException;
  const fault = (problem: string, remedy: string): InputError => new InputError({ file, problem, remedy });
  if (code === "ENOENT" || code === "ENOTDIR") {
    return fault(
      "There is no such file.",
      "Check the path. A path in a configuration starts from the configuration's folder.",
    );
  }
  if (code === "EISDIR") return fault("This is a folder, not a file.", "Give the path of a file in it.");
  if (code === "EACCES" || code === "EPERM")
    return fault("The file may not be read.", "Check its permissions.");
  if (code?.startsWith("Z_"))
    return fault("The gzip file is damaged or cut short.", "Copy or pack it again.");
  if (syscall !== undefined || code === "ERR_INVALID_ARG_VALUE") {
    return fault(
      `The file cannot be read (${message}).`,
      "Check the path, and close any program that holds the file.",
    );
  }
  return error;
}
