import { COMMA, NO_MARK, OR_THOUSANDS, POINT } from "../numbers.js";

const ZERO = 0x30;
const PLUS = 0x2b;
const MINUS = 0x2d;
/** The powers of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
/** With up to 15 significant digits the integer is exact. Four more are kept apart, as 17 are often written. */
const FULL = 1e14;
const EXTRA_DIGITS = 4;

const isMark = (byte: number): boolean => byte === 0x2e || byte === 0x2c;

/**
 * Does for an ordinary number what `parseWrittenNumber` does, to the last bit, but straight from bytes: stores its
 * value and mark at `row`. Returns false for any other text. An exact integer times or over an exact power of
 * ten is rounded once, and so rightly (Clinger 1990, "How to read floating point numbers accurately").
 */
export function scanNumber(
  bytes: Uint8Array,
  start: number,
  end: number,
  values: Float64Array,
  marks: Uint8Array,
  row: number,
): boolean {
  const negative = bytes[start] === MINUS;
  const first = negative || bytes[start] === PLUS ? start + 1 : start;

  let extra = 0;
  let extraCount = 0;
  let markAt = -1;
  let at = first;
  // Nine digits fit a 32-bit integer, whose arithmetic is quicker.
  let small = 0;
  for (const stop = Math.min(end, first + 9); at < stop; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) small = (small * 10 + digit) | 0;
    else if (markAt < 0 && isMark(bytes[at])) markAt = at;
    else break;
  }
  let digits = small;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) {
      if (digits < FULL) digits = digits * 10 + digit;
      else if (++extraCount <= EXTRA_DIGITS) extra = extra * 10 + digit;
      else return false;
    } else if (markAt < 0 && isMark(bytes[at])) markAt = at;
    else break;
  }
  if (at - first === (markAt < 0 ? 0 : 1)) return false;

  let decimals = markAt < 0 ? 0 : at - markAt - 1;
  let mark = markAt < 0 ? NO_MARK : bytes[markAt] === 0x2e ? POINT : COMMA;
  if (at < end) {
    const exponent = scanExponent(bytes, at, end);
    if (exponent === undefined) return false;
    decimals -= exponent;
  } else if (decimals === 3 && markAt > first && markAt - first <= 3 && bytes[first] !== ZERO) {
    mark += OR_THOUSANDS;
  }
  if (decimals > 22 || decimals < (extraCount > 0 ? 0 : -22)) return false;

  let value: number;
  if (extraCount > 0) value = longQuotient(digits, POWERS[extraCount], extra, POWERS[decimals]);
  else value = decimals >= 0 ? digits / POWERS[decimals] : digits * POWERS[-decimals];
  if (Number.isNaN(value)) return false;
  values[row] = negative ? -value : value;
  marks[row] = mark;
  return true;
}

/** Such as e-5 or D+02. */
function scanExponent(bytes: Uint8Array, start: number, end: number): number | undefined {
  const letter = bytes[start] | 0x20;
  const sign = bytes[start + 1];
  let at = sign === MINUS || sign === PLUS ? start + 2 : start + 1;
  if ((letter !== 0x65 && letter !== 0x64) || at >= end || end - at > 3) return undefined;
  let exponent = 0;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) return undefined;
    exponent = exponent * 10 + digit;
  }
  return sign === MINUS ? -exponent : exponent;
}

/** (digits × shift + extra) / divisor in twice the precision; NaN when it is too near a tie to round safely. */
function longQuotient(digits: number, shift: number, extra: number, divisor: number): number {
  const high = digits * shift;
  const low = productError(digits, shift, high) + extra;
  const quotient = high / divisor;
  const product = quotient * divisor;
  const correction = (high - product - productError(quotient, divisor, product) + low) / divisor;
  const doubt = quotient * 2 ** -80;
  const value = quotient + (correction + doubt);
  return value === quotient + (correction - doubt) ? value : NaN;
}

/** a × b minus its rounded `product`, exactly (Dekker 1971, "A floating-point technique for extending..."). */
function productError(a: number, b: number, product: number): number {
  const splitA = a * (2 ** 27 + 1);
  const splitB = b * (2 ** 27 + 1);
  const highA = splitA - (splitA - a);
  const highB = splitB - (splitB - b);
  return highA * highB - product + highA * (b - highB) + (a - highA) * highB + (a - highA) * (b - highB);
}
