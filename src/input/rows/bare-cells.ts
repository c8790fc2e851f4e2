import { CR, LF } from "../files/line-ends.js";

/** Where rows and cells are written to. See `RowSplitter`. */
interface Bounds {
  readonly firstCell: Uint32Array;
  readonly start: Uint32Array;
  readonly end: Uint32Array;
}

/** The quotation mark. Line ends and all padding have lower codes. */
const LAST_SPECIAL = 0x22;
const SPACE = 0x20;
const EACH_BYTE = 0x01010101;
const LOW_BITS = 0x7f7f7f7f;

/**
 * Splits whole lines whose cells have neither quotes nor padding, as most large files do, twice as fast as a loop
 * over bytes. Returns the number of rows, or undefined on meeting any other cell.
 */
export function splitBareCells(
  bytes: Uint8Array,
  delimiter: number,
  { firstCell, start, end }: Bounds,
): number | undefined {
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const { length } = bytes;
  let rows = 0;
  let cells = 0;
  let from = 0;
  for (let base = 0; base < length; base += 32) {
    // The last few bytes are all looked at.
    let stops = base + 32 <= length ? stopsAmong32(words, base, delimiter) : ~(-1 << (length - base));
    for (; stops !== 0; stops &= stops - 1) {
      const at = base + 31 - Math.clz32(stops & -stops);
      const byte = bytes[at];
      if (byte === delimiter) {
        start[cells] = from;
        end[cells++] = at;
      } else if (byte === LF || byte === CR) {
        // The LF of a CRLF ends nothing more.
        if (byte === CR || at === 0 || bytes[at - 1] !== CR) {
          start[cells] = from;
          end[cells++] = at;
          firstCell[++rows] = cells;
        }
      } else if (byte > LAST_SPECIAL) continue;
      else if (byte === SPACE && at > from && bytes[at + 1] > SPACE && bytes[at + 1] !== delimiter) continue;
      else return undefined;
      from = at + 1;
    }
  }
  return rows;
}

/**
 * A bit for each of 32 bytes, set if it is the delimiter or no higher than LAST_SPECIAL. Four bytes are tested at
 * once: adding to the low seven bits of each carries into its top bit (Warren 2012, "Hacker's Delight", section 6-1).
 */
function stopsAmong32(words: DataView, base: number, delimiter: number): number {
  const delimiters = Math.imul(delimiter, EACH_BYTE);
  let stops = 0;
  for (let k = 0; k < 32; k += 4) {
    const word = words.getInt32(base + k, true);
    const other = word ^ delimiters;
    const isNoDelimiter = ((other & LOW_BITS) + LOW_BITS) | other;
    const isNotSpecial = ((word & LOW_BITS) + (0x7f - LAST_SPECIAL) * EACH_BYTE) | word;
    const topBits = ~((isNoDelimiter & isNotSpecial) | LOW_BITS);
    // The product gathers the four top bits in its own top four.
    stops |= (Math.imul(topBits, 0x00204081) >>> 28) << k;
  }
  return stops;
}
