import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import type { TextWriter } from "../output/text-writer.js";

// A file that takes next to no time to write or read, whatever the number of records. It holds the length of a JSON text
// in ten digits, that text, and then the raw bytes of every typed array, for which the text has placeholders.

const TYPES = { Uint8Array, Int32Array, Uint32Array, Float32Array, Float64Array };
type Column = InstanceType<(typeof TYPES)[keyof typeof TYPES]>;

interface Placeholder {
  readonly $column: keyof typeof TYPES;
  /** In bytes after the JSON. */
  readonly at: number;
  readonly length: number;
}

const LENGTH_DIGITS = 10;
const PIECE = 1 << 16;

/** `contents` is plain data and typed arrays. An array that occurs twice is written once. */
export function writeColumnFile(out: TextWriter, contents: unknown): void {
  const placeholders = new Map<Column, Placeholder>();
  let at = 0;
  const json = JSON.stringify(contents, (_, value: unknown) => {
    const type = (Object.keys(TYPES) as Placeholder["$column"][]).find(
      (name) => value instanceof TYPES[name],
    );
    if (type === undefined) return value;
    const column = value as Column;
    if (!placeholders.has(column)) {
      placeholders.set(column, { $column: type, at, length: column.length });
      at += column.byteLength;
    }
    return placeholders.get(column);
  });
  out.text(String(Buffer.byteLength(json)).padStart(LENGTH_DIGITS, "0")).text(json);
  for (const [column, { $column }] of placeholders) {
    const piece = new TYPES[$column](PIECE);
    for (let first = 0; first < column.length; first += PIECE) {
      const length = Math.min(PIECE, column.length - first);
      piece.set(column.subarray(first, first + length));
      if (piece instanceof Float64Array) withOneNaN(new Int32Array(piece.buffer), 2, 0x7ff80000);
      if (piece instanceof Float32Array) withOneNaN(new Int32Array(piece.buffer), 1, 0x7fc00000);
      out.bytes(new Uint8Array(piece.buffer, 0, length * piece.BYTES_PER_ELEMENT));
    }
  }
}

/**
 * The sign of a NaN depends on how it arose, and the same results must give the same bytes. Of each number's `words`, the
 * last has the sign, and all of `nanBits` if it is a NaN.
 */
function withOneNaN(bits: Int32Array, words: number, nanBits: number): void {
  for (let i = words - 1; i < bits.length; i += words) if ((bits[i] & nanBits) === nanBits) bits[i] = nanBits;
}

/** Undefined if the file has been cut short or lengthened, or is not of this kind. */
export function readColumnFile(path: string): unknown {
  const file = openSync(path, "r");
  try {
    const { size } = fstatSync(file);
    let unread = size;
    const read = (at: number, length: number): ArrayBuffer => {
      unread -= length;
      if (!(at >= 0 && at + length <= size && unread >= 0)) throw new RangeError("The file is cut short.");
      const bytes = new Uint8Array(length);
      for (let done = 0; done < length;)
        done += readSync(file, bytes, done, Math.min(length - done, 2 ** 30), at + done) || Infinity;
      return bytes.buffer;
    };
    const length = Number(Buffer.from(read(0, LENGTH_DIGITS)).toString());
    const columns = new Map<string, Column>();
    const contents: unknown = JSON.parse(
      Buffer.from(read(LENGTH_DIGITS, length)).toString(),
      (_, value: Placeholder | null) => {
        if (value?.$column === undefined) return value;
        const [key, Type] = [JSON.stringify(value), TYPES[value.$column]];
        if (!columns.has(key))
          columns.set(
            key,
            new Type(read(LENGTH_DIGITS + length + value.at, value.length * Type.BYTES_PER_ELEMENT)),
          );
        return columns.get(key);
      },
    );
    return unread === 0 ? contents : undefined;
  } catch (error) {
    if (error instanceof RangeError || error instanceof SyntaxError || error instanceof TypeError)
      return undefined;
    throw error;
  } finally {
    closeSync(file);
  }
}
