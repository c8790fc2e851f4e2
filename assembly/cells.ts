// Reads the ordinary cells of a table. Whatever is unusual is left to the plain code in src/files/input/.
import { intAt, powerOfTen, setFloat, setInt } from "./memory";

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
/** Line ends and all padding have lower codes. */
const QUOTE = 0x22;
/** A cell's form, as in row-splitter.ts. */
const QUOTED = 1;
const REFUSED = -1;

function byteAt(text: usize, at: i32): i32 {
  return load<u8>(text + usize(at));
}

/**
 * Fills the arrays of `RowSplitter` for whole lines, and returns the number of rows. `form` must start as zeros, and 64
 * bytes must be readable after the text. It refuses padding, and any quote but a pair around a cell on one line.
 */
export function splitCells(
  text: usize,
  length: i32,
  delimiter: i32,
  firstCell: usize,
  start: usize,
  end: usize,
  form: usize,
): i32 {
  let rows = 0;
  let cells = 0;
  let from = 0;
  // 1 from a cell's opening quote to its end, as its bounds leave both quotes out.
  let quoted = 0;
  let isInQuotes = false;
  setInt(firstCell, 0, 0);
  for (let base = 0; base < length; base += 64) {
    const address = text + usize(base);
    const inText = length - base < 64 ? (u64(1) << u64(length - base)) - 1 : ~u64(0);
    const delimiters = inText & inline.always(bitsWithin(address, delimiter, delimiter));
    let feeds = inText & inline.always(bitsWithin(address, LF, LF));
    let stops = delimiters | (inText & inline.always(bitsWithin(address, 0, QUOTE)));
    // The usual case: every stop ends a cell, so none needs a look.
    if (stops === (delimiters | feeds) && quoted === 0 && (base === 0 || byteAt(text, base - 1) !== CR)) {
      for (; feeds !== 0; feeds &= feeds - 1)
        setInt(firstCell, ++rows, cells + i32(popcnt(stops & (feeds ^ (feeds - 1)))));
      for (; stops !== 0; stops &= stops - 1) {
        setInt(start, cells, from);
        from = base + i32(ctz(stops)) + 1;
        setInt(end, cells++, from - 1);
      }
    }
    for (; stops !== 0; stops &= stops - 1) {
      const at = base + i32(ctz(stops));
      const byte = byteAt(text, at);
      if (isInQuotes) {
        if (byte === LF || byte === CR) return REFUSED;
        if (byte !== QUOTE) continue;
        const next = byteAt(text, at + 1);
        if (next !== delimiter && next !== LF && next !== CR) return REFUSED;
        isInQuotes = false;
      } else if (byte === delimiter || byte === LF || byte === CR) {
        // The LF of a CRLF ends nothing more.
        if (byte !== LF || at === 0 || byteAt(text, at - 1) !== CR) {
          setInt(start, cells, from + quoted);
          setInt(end, cells++, at - quoted);
          if (byte !== delimiter) setInt(firstCell, ++rows, cells);
        }
        from = at + 1;
        quoted = 0;
      } else if (byte === QUOTE && at === from) {
        store<u8>(form + usize(cells), QUOTED);
        quoted = 1;
        isInQuotes = true;
      } else if (byte <= SPACE || byte === QUOTE) {
        const next = byteAt(text, at + 1);
        if (!(byte === SPACE && at > from && next > SPACE && next !== delimiter)) return REFUSED;
      }
    }
  }
  return rows;
}

/** A bit for each of 64 bytes, set if it lies from `least` to `most`. */
function bitsWithin(address: usize, least: i32, most: i32): u64 {
  const low = i8x16.splat(i8(least));
  const width = i8x16.splat(i8(most - least));
  return (
    bitsOf16(address, low, width) |
    (bitsOf16(address + 16, low, width) << 16) |
    (bitsOf16(address + 32, low, width) << 32) |
    (bitsOf16(address + 48, low, width) << 48)
  );
}

function bitsOf16(address: usize, low: v128, width: v128): u64 {
  return u64(i8x16.bitmask(i8x16.le_u(i8x16.sub(v128.load(address), low), width)));
}

const PLUS = 0x2b;
const COMMA_SIGN = 0x2c;
const MINUS = 0x2d;
const POINT_SIGN = 0x2e;
const ZERO = 0x30;
/** What a number shows of its decimal mark, as in numbers.ts and number-scanner.ts. */
const NO_MARK = 0;
const POINT = 1;
const COMMA = 2;
const OR_THOUSANDS = 2;
const NOT_SCANNED = 0xff;

/** Does `NumberScanner.scan` for numbers without an exponent. Returns how many cells it left NOT_SCANNED. */
export function scanNumbers(
  text: usize,
  rows: i32,
  firstCell: usize,
  start: usize,
  end: usize,
  column: i32,
  values: usize,
  marks: usize,
): i32 {
  let left = 0;
  for (let row = 0; row < rows; row++) {
    const cell = intAt(firstCell, row) + column;
    let mark = NO_MARK;
    setFloat(values, row, NaN);
    if (cell < intAt(firstCell, row + 1) && intAt(start, cell) < intAt(end, cell))
      mark = scanNumber(text, intAt(start, cell), intAt(end, cell), values, row);
    store<u8>(marks + usize(row), mark);
    left += i32(mark === NOT_SCANNED);
  }
  return left;
}

/** Stores the value and returns the mark. An exact integer over an exact power of ten is rounded rightly. */
function scanNumber(text: usize, start: i32, end: i32, values: usize, row: i32): i32 {
  const sign = byteAt(text, start);
  const first = start + i32(sign === MINUS) + i32(sign === PLUS);
  // More digits could overflow.
  if (end - first > 19) return NOT_SCANNED;
  let digits: u64 = 0;
  let markAt = -1;
  for (let at = first; at < end; at++) {
    const byte = byteAt(text, at);
    if (u32(byte - ZERO) <= 9) digits = digits * 10 + u64(byte - ZERO);
    else if (markAt < 0 && (byte === POINT_SIGN || byte === COMMA_SIGN)) markAt = at;
    else return NOT_SCANNED;
  }
  if (end - first === i32(markAt >= 0) || digits >> 53 !== 0) return NOT_SCANNED;

  const decimals = markAt < 0 ? 0 : end - markAt - 1;
  setFloat(values, row, (f64(i64(digits)) / powerOfTen(decimals)) * f64(1 - 2 * i32(sign === MINUS)));
  if (markAt < 0) return NO_MARK;
  const mark = byteAt(text, markAt) === POINT_SIGN ? POINT : COMMA;
  const mayGroup = decimals === 3 && markAt > first && markAt - first <= 3 && byteAt(text, first) !== ZERO;
  return mayGroup ? mark + OR_THOUSANDS : mark;
}
