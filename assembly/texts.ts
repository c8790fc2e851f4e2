// Codes the texts of one column in a block of lines, as `Labels` in src/base/columns/labels.ts does for a whole file.
import { intAt, setInt } from "./memory";

const MISSING = -1;
/** 2^64 over the golden ratio, which spreads a word over the high bits of the product (Knuth, TAOCP 3, 6.4). */
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

/**
 * Writes each row's code to `codes`, and the distinct texts to `offsets` and `bytes`. Returns their number. `slots` is
 * a hash table of zeros, with 2^`slotBits` places, which must be more than the rows. `bytes` needs 8 to spare.
 */
export function codeTexts(
  text: usize,
  rows: i32,
  firstCell: usize,
  start: usize,
  end: usize,
  column: i32,
  codes: usize,
  offsets: usize,
  bytes: usize,
  slots: usize,
  slotBits: i32,
): i32 {
  let size = 0;
  setInt(offsets, 0, 0);
  for (let row = 0; row < rows; row++) {
    const cell = intAt(firstCell, row) + column;
    const length = cell < intAt(firstCell, row + 1) ? intAt(end, cell) - intAt(start, cell) : 0;
    setInt(codes, row, MISSING);
    if (length === 0) continue;

    // The text is put after the others as it is hashed, and stays there if it is new.
    const source = text + usize(intAt(start, cell));
    const free = intAt(offsets, size);
    let hash: u64 = 0;
    for (let k = 0; k < length; k += 8) {
      const word = wordAt(source, k, length);
      store<u64>(bytes + usize(free + k), word);
      hash = (rotl(hash, 29) ^ word) * SPREAD;
    }
    // A slot holds a code plus 1.
    let slot = i32(hash >> u64(64 - slotBits));
    while (intAt(slots, slot) !== 0 && !isText(source, length, offsets, bytes, intAt(slots, slot) - 1))
      slot = (slot + 1) & ((1 << slotBits) - 1);
    if (intAt(slots, slot) === 0) {
      setInt(offsets, ++size, free + length);
      setInt(slots, slot, size);
    }
    setInt(codes, row, intAt(slots, slot) - 1);
  }
  return size;
}

function isText(source: usize, length: i32, offsets: usize, bytes: usize, code: i32): bool {
  const known = intAt(offsets, code);
  if (intAt(offsets, code + 1) - known !== length) return false;
  for (let k = 0; k < length; k += 8)
    if (wordAt(source, k, length) !== wordAt(bytes + usize(known), k, length)) return false;
  return true;
}

/** Eight bytes from `at` on, with zeros for those past `length`. */
function wordAt(text: usize, at: i32, length: i32): u64 {
  return load<u64>(text + usize(at)) & (~u64(0) >> u64(8 * max(0, 8 - (length - at))));
}
