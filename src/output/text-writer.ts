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
    this.buffer = Buffer.from(space.buffer, space.byteOffset, space.length);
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
    if (length > 64) buffer.set(source.subarray(start, end), this.used);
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

    this.reserve(24);
    const { buffer, words } = this;
    let start = this.used;
    if (value < 0) buffer[start++] = MINUS;
    const whole = DIGITS - decimals;
    let at = start + 1;
    if (whole <= 0) {
      buffer[start] = ZERO;
      buffer[at++] = POINT;
      for (let zeros = -whole; zeros > 0; zeros--) buffer[at++] = ZERO;
    }
    const upper = (digits / 10_000) | 0;
    const first = (upper / 10_000) | 0;
    buffer[at] = ZERO + first;
    words.setInt32(at + 1, FOUR_DIGITS[upper - first * 10_000], true);
    words.setInt32(at + 5, FOUR_DIGITS[digits - upper * 10_000], true);
    if (whole > 0) {
      for (let k = start; k < start + whole; k++) buffer[k] = buffer[k + 1];
      buffer[start + whole] = POINT;
    }

    let last = at + DIGITS - 1;
    while (buffer[last] === ZERO) last--;
    this.used = buffer[last] === POINT ? last : last + 1;
    return this;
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

  private reserve(length: number): void {
    if (this.used + length > this.room) this.flush();
  }
}

/** Without trailing zeros, and empty for NaN. Twelve digits serve for estimates. */
export function formatNumber(value: number, digits = 12): string {
  return Number.isNaN(value) ? "" : String(Number(value.toPrecision(digits)));
}
