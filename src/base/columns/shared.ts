interface ArrayKind<T> {
  new (buffer: SharedArrayBuffer): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** A zeroed typed array that worker threads can read and write without a copy. */
export function sharedArray<T>(kind: ArrayKind<T>, length: number): T {
  return new kind(new SharedArrayBuffer(length * kind.BYTES_PER_ELEMENT));
}

/** A shared copy of `array`, cut or padded with zeros to `length`. */
export function resized<T extends Uint8Array | Int32Array | Uint32Array | Float64Array>(
  array: T,
  length: number,
): T {
  const copy = sharedArray(array.constructor as ArrayKind<T>, length);
  copy.set(array.length > length ? array.subarray(0, length) : array);
  return copy;
}

/** The column itself if it is shared already, or else a shared copy. */
export function onSharedMemory(column: Float64Array): Float64Array {
  return column.buffer instanceof SharedArrayBuffer ? column : resized(column, column.length);
}

/** Up to this many bytes, the quicker copy takes longer to start than it saves. */
const SHORT_COPY = 1 << 14;

/**
 * Copies `source` to the start of `target`. Where either is shared, `set` moves a word or even a byte at a time, but
 * filling with a pattern is a plain `memcpy`.
 */
export function copyBytes(source: ArrayBufferView, target: ArrayBufferView): void {
  const from = new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  if (from.length > target.byteLength) throw new RangeError("The copy does not fit.");
  if (from.length <= SHORT_COPY) new Uint8Array(target.buffer, target.byteOffset).set(from);
  else Buffer.from(target.buffer, target.byteOffset, from.length).fill(from);
}

/** The same memory, with the methods of a `Buffer`. */
export const asBuffer = ({ buffer, byteOffset, length }: Uint8Array): Buffer =>
  Buffer.from(buffer, byteOffset, length);
