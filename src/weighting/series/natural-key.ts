import { MISSING, type LabelBytes } from "../../base/columns/labels.js";

const ZERO = 0x30;
const NINE = 0x39;
/** A symbol is a byte plus 1, or 0 past the end. Six of them fit in a double. */
const BASE = 257;
const SYMBOLS = 6;

/**
 * Part `part` (from 0) of a label spelt as numbers that never contradict `compareLabels`, so that many labels can
 * be sorted without a comparator. A run of digits is spelt as a mark, its length and its digits. 0 is past the end.
 */
export function naturalKey({ bytes, offsets }: LabelBytes, code: number, part: number): number {
  if (code === MISSING) return 0;
  const first = part * SYMBOLS;
  const last = first + SYMBOLS;
  const end = offsets[code + 1];
  let key = 0;
  let spelt = 0;
  const spell = (byte: number): void => {
    if (spelt >= first && spelt < last) key = key * BASE + byte + 1;
    spelt++;
  };
  for (let i = offsets[code]; i < end && spelt < last;) {
    if (bytes[i] < ZERO || bytes[i] > NINE) {
      spell(bytes[i++]);
      continue;
    }
    while (i < end && bytes[i] === ZERO) i++;
    let runEnd = i;
    while (runEnd < end && bytes[runEnd] >= ZERO && bytes[runEnd] <= NINE) runEnd++;
    spell(ZERO);
    spell(Math.min(runEnd - i, 255));
    // A length that does not fit in a byte ends the spelling, and leaves such labels tied.
    if (runEnd - i >= 255) break;
    while (i < runEnd) spell(bytes[i++]);
  }
  for (; spelt < last; spelt++) key *= BASE;
  return key;
}
