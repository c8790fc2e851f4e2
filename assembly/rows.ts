// Writes the ordinary rows of a table as CSV. Any other row is left to the plain code in src/files/output/csv-rows.ts.
import { floatAt, intAt, powerOfTen, setInt } from "./memory";

const COMMA = 0x2c;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;
const SEMICOLON = 0x3b;
/** In place of an address. */
const REFUSED: usize = 0;
/** The most that writing a number can touch, and more than writing a label touches past its end. */
const CELL_BYTES = 32;
/** Where in a label a byte needs care, as in csv.ts. */
const ANYWHERE = 1;
const FIRST = 2;
const LAST = 4;

/**
 * Writes rows from `progress[0]` on to `out`, until one is unusual, `room` runs out or `count` is reached. Then
 * `progress` holds the next row and the number of bytes written. For each column of labels, `labels` holds the
 * addresses of its codes, its offsets and its bytes. The columns of numbers lie one after another.
 */
export function writeRows(
  progress: usize,
  count: i32,
  labels: usize,
  labelColumns: i32,
  needsCare: usize,
  numbers: usize,
  numberColumns: i32,
  out: usize,
  room: usize,
): void {
  const limit = out + room - usize((numberColumns + labelColumns) * CELL_BYTES);
  let row = intAt(progress, 0);
  let end = out;
  for (; row < count && end < limit; row++) {
    let at = end;
    for (let j = 0; j < labelColumns && at !== REFUSED; j++)
      at = writeLabel(labels + usize(12 * j), row, needsCare, at, limit);
    for (let j = 0; j < numberColumns && at !== REFUSED; j++)
      at = inline.always(writeNumber(floatAt(numbers, j * count + row), at));
    if (at === REFUSED) break;
    // The line end replaces the last comma.
    store<u8>(at - 1, 0x0a);
    end = at;
  }
  setInt(progress, 0, row);
  setInt(progress, 1, i32(end - out));
}

function withComma(at: usize): usize {
  store<u8>(at, COMMA);
  return at + 1;
}

function writeLabel(column: usize, row: i32, needsCare: usize, at: usize, limit: usize): usize {
  const code = intAt(usize(intAt(column, 0)), row);
  if (code < 0) return withComma(at);
  const offsets = usize(intAt(column, 1));
  const label = usize(intAt(column, 2) + intAt(offsets, code));
  const length = usize(intAt(offsets, code + 1) - intAt(offsets, code));
  if (length === 0) return withComma(at);
  if (at + length > limit) return REFUSED;
  let doubtful = 0;
  for (let k: usize = 0; k < length; k += 16) {
    const bytes = v128.load(label + k);
    v128.store(at + k, bytes);
    // As signed numbers, the bytes past ASCII are below the minus too.
    const marks = v128.or(
      i8x16.lt_s(bytes, i8x16.splat(i8(MINUS))),
      i8x16.eq(bytes, i8x16.splat(i8(SEMICOLON))),
    );
    doubtful |= i8x16.bitmask(marks) & ((1 << i32(min(16, length - k))) - 1);
  }
  let care = careAt(needsCare, label) & FIRST;
  if (doubtful !== 0) {
    care |= careAt(needsCare, label + length - 1) & LAST;
    for (let k: usize = 0; k < length; k++) care |= careAt(needsCare, label + k) & ANYWHERE;
  }
  return care === 0 ? withComma(at + length) : REFUSED;
}

function careAt(needsCare: usize, address: usize): i32 {
  return load<u8>(needsCare + usize(load<u8>(address)));
}

/** The texts 0000 to 9999, each as four bytes with the first lowest. */
const FOUR_DIGITS = memory.data(4 * 10_000);
for (let n = 0; n < 10_000; n++)
  setInt(FOUR_DIGITS, n, (n < 10 ? 0x303030 : intAt(FOUR_DIGITS, n / 10) >> 8) | ((ZERO + (n % 10)) << 24));
/** The texts 00000000 and 0.000000, in the same way. */
const EIGHT_ZEROS: u64 = 0x3030_3030_3030_3030;
const LEADING_ZEROS: u64 = 0x3030_3030_3030_2e30;

/** As `TextWriter.number`: nine significant digits. */
function writeNumber(value: f64, at: usize): usize {
  const size = abs(value);
  if (!(size >= 1e-7 && size < 999_999_999.5)) {
    if (size > 0) return REFUSED;
    // 0 is written, and NaN is not.
    store<u8>(at, ZERO);
    return withComma(at + usize(size === 0));
  }
  // The size is below 2^exponent, and 1233/4096 is log10(2). So this many decimals are right, or one too few.
  const exponent = i32(reinterpret<u64>(size) >> 52) - 1022;
  let decimals = max(0, 8 - ((exponent * 1233) >> 12));
  decimals += i32(size * powerOfTen(decimals) < 1e8);
  // Adding 2^52 to a whole number puts it in the low bits, which is quicker than a checked conversion.
  let digits = u32(reinterpret<u64>(floor(size * powerOfTen(decimals) + 0.5) + 4_503_599_627_370_496.0));
  if (digits === 1_000_000_000) {
    digits = 100_000_000;
    decimals--;
  }
  const first = digits / 100_000_000;
  const upper = digits / 10_000;
  const rest =
    u64(intAt(FOUR_DIGITS, upper - first * 10_000)) |
    (u64(intAt(FOUR_DIGITS, digits - upper * 10_000)) << 32);
  const trailingZeros = i32(clz(rest ^ EIGHT_ZEROS) >> 3);
  const whole = 9 - decimals;

  store<u8>(at, MINUS);
  at += usize(value < 0);
  if (whole <= 0) {
    store<u64>(at, LEADING_ZEROS);
    at += usize(2 - whole);
  }
  store<u8>(at, ZERO + first);
  store<u64>(at + 1, rest);
  if (whole <= 0) return withComma(at + usize(9 - trailingZeros));
  // The decimals are written again, a place further on.
  store<u8>(at + usize(whole), POINT);
  store<u64>(at + usize(whole + 1), rest >> u64(8 * (whole - 1)));
  return withComma(at + usize(decimals > trailingZeros ? 10 - trailingZeros : whole));
}
