import { asBuffer, copyBytes } from "../../base/columns/shared.js";
import { significant } from "../../base/messages/phrases.js";

const BUFFER_BYTES = 1 << 18;
const ZERO = 0x30;
const POINT = 0x2e;
const MINUS = 0x2d;
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
/** Nine digits fit a 32-bit integer, which is what makes `number` fast. */
const DIGITS = 9;
/** The texts 0000 to 9999, each as four bytes with the first lowest. */
const FOUR_DIGITS = new Int32Array(10_000);
for (let n = 0; n < FOUR_DIGITS.length; n++) {
  FOUR_DIGITS[n] = (n < 10 ? 0x303030 : FOUR_DIGITS[(n / 10) | 0] >> 8) | ((ZERO + (n % 10)) << 24);
}

/** Streams UTF-8 text to `sink` through one buffer, which is reused once `sink` returns. */
export class TextWriter {
  private readonly buffer: Buffer;
  private readonly words: DataView;
  private readonly room: number;
  private used = 0;

  constructor(
    private readonly sink: (bytes: Uint8Array) => void,
    space: Uint8Array = Buffer.allocUnsafe(BUFFER_BYTES),
  ) {
    this.buffer = asBuffer(space);
    this.words = new DataView(space.buffer, space.byteOffset, space.length);
    this.room = space.length;
  }

  text(text: string): this {
    if (3 * text.length > this.room) return this.bytes(Buffer.from(text));
    this.reserve(3 * text.length);
    this.used += this.buffer.write(text, this.used);
    return this;
  }

  line(text = ""): this {
    return this.text(text).newline();
  }

  byte(byte: number): this {
    this.reserve(1);
    this.buffer[this.used++] = byte;
    return this;
  }

  comma(): this {
    return this.byte(0x2c);
  }

  space(): this {
    return this.byte(0x20);
  }

  newline(): this {
    return this.byte(0x0a);
  }

  bytes(source: Uint8Array, start = 0, end = source.length): this {
    const length = end - start;
    this.reserve(length);
    if (length > this.room) {
      this.sink(source.subarray(start, end));
      return this;
    }
    const buffer = this.buffer;
    if (length > 64) copyBytes(source.subarray(start, end), buffer.subarray(this.used));
    else for (let from = start, to = this.used; from < end;) buffer[to++] = source[from++];
    this.used += length;
    return this;
  }

  integer(value: number): this {
    return Math.abs(value) < 1e9 ? this.number(value) : this.text(String(value));
  }

  /** To nine significant digits, without trailing zeros; nothing for NaN. For per-record tables. */
  number(value: number): this {
    if (value === 0) return this.byte(ZERO);
    if (Number.isNaN(value)) return this;
    const size = Math.abs(value);
    if (!(size >= 1e-7 && size < 999_999_999.5)) return this.text(formatNumber(value, DIGITS));

    let decimals = size < 1 ? DIGITS : size < 10 ? DIGITS - 1 : 0;
    while (size * POWERS_OF_TEN[decimals] < 1e8) decimals++;
    let digits = (size * POWERS_OF_TEN[decimals] + 0.5) | 0;
    if (digits === 1e9) {
      digits = 1e8;
      decimals--;
    }

    const at = this.beginDecimal(value, DIGITS - decimals);
    const upper = (digits / 10_000) | 0;
    const first = (upper / 10_000) | 0;
    this.buffer[at] = ZERO + first;
    this.words.setInt32(at + 1, FOUR_DIGITS[upper - first * 10_000], true);
    this.words.setInt32(at + 5, FOUR_DIGITS[digits - upper * 10_000], true);
    return this.endDecimal(at, DIGITS, DIGITS - decimals);
  }

  /** To twelve significant digits, as `formatNumber` but several times faster. For long tables of solutions. */
  estimate(value: number): this {
    if (Number.isNaN(value)) return this;
    const size = Math.abs(value);
    if (!(size >= 1e-6 && size < 1e11)) return this.text(formatNumber(value));
    let decimals = size < 1 ? 12 : size < 100 ? 10 : 0;
    while (size * POWERS_OF_TEN[decimals] < 1e11) decimals++;
    const scaled = size * POWERS_OF_TEN[decimals];
    const digits = Math.floor(scaled + 0.5);
    // The product is itself rounded, so it cannot decide a near tie.
    if (digits === 1e12 || Math.abs(scaled - digits) > 0.499) return this.text(formatNumber(value));

    const at = this.beginDecimal(value, 12 - decimals);
    const upper = (digits / 10_000) | 0;
    const first = (upper / 10_000) | 0;
    this.words.setInt32(at, FOUR_DIGITS[first], true);
    this.words.setInt32(at + 4, FOUR_DIGITS[upper - first * 10_000], true);
    this.words.setInt32(at + 8, FOUR_DIGITS[(digits - upper * 10_000) | 0], true);
    return this.endDecimal(at, 12, 12 - decimals);
  }

  /** With all the digits needed to read the same number back. For equations. */
  exact(value: number): this {
    return this.text(String(value));
  }

  flush(): void {
    if (this.used > 0) this.sink(this.unflushed());
    this.used = 0;
  }

  /** What `sink` has not yet been given, where it lies. */
  unflushed(): Uint8Array {
    return this.buffer.subarray(0, this.used);
  }

  /** Writes the sign and any leading "0.00" of a number with `whole` digits before its point. Returns where its digits go. */
  private beginDecimal(value: number, whole: number): number {
    this.reserve(24);
    const { buffer } = this;
    let at = this.used;
    if (value < 0) buffer[at++] = MINUS;
    buffer[at++] = ZERO;
    if (whole > 0) return at;
    buffer[at++] = POINT;
    for (let zeros = -whole; zeros > 0; zeros--) buffer[at++] = ZERO;
    return at;
  }

  /** Moves the `whole` digits back a place to make room for the point, and drops trailing zeros. */
  private endDecimal(at: number, digits: number, whole: number): this {
    const { buffer } = this;
    if (whole > 0) {
      for (let k = at; k < at + whole; k++) buffer[k - 1] = buffer[k];
      buffer[at + whole - 1] = POINT;
    }
    let last = at + digits - 1;
    while (buffer[last] === ZERO) last--;
    this.used = buffer[last] === POINT ? last : last + 1;
    return this;
  }

  private reserve(length: number): void {
    if (this.used + length > this.room) this.flush();
  }
}

/** Without trailing zeros, and empty for NaN. Twelve digits serve for estimates. */
export function formatNumber(value: number, digits = 12): string {
  return Number.isNaN(value) ? "" : String(significant(value, digits));
}
