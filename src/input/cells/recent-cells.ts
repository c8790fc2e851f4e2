const SLOT_BITS = 15;
const MASKS = Int32Array.from({ length: 16 }, (_, bytes) => (bytes >= 4 ? -1 : 2 ** (8 * bytes) - 1));

/** The longest cell that is remembered. Its bytes and its length fill three 32-bit words. */
export const SHORT_CELL = 11;

/** Remembers the codes of short cells such as herds and dates, to know them again in three comparisons. */
export class RecentCells {
  /** In fours: the three words, then the code. */
  private readonly slots = new Int32Array(4 << SLOT_BITS);
  private slot = 0;

  /** If false, `code` must be set next. Reads twelve bytes from `start`, whatever the length. */
  has(bytes: DataView, start: number, length: number): boolean {
    const a = bytes.getInt32(start, true) & MASKS[length];
    const b = length > 4 ? bytes.getInt32(start + 4, true) & MASKS[length - 4] : 0;
    const c = (length > 8 ? bytes.getInt32(start + 8, true) & MASKS[length - 8] : 0) | (length << 24);
    const hash = Math.imul(a, 0x2c9277b5) + Math.imul(b ^ (b >>> 15), 0x5f356495) + Math.imul(c, 0x34ed9de5);
    const { slots } = this;
    const slot = (this.slot = (hash >>> (32 - SLOT_BITS)) << 2);
    if (slots[slot] === a && slots[slot + 1] === b && slots[slot + 2] === c) return true;
    slots[slot] = a;
    slots[slot + 1] = b;
    slots[slot + 2] = c;
    return false;
  }

  /** Of the cell last asked about. */
  get code(): number {
    return this.slots[this.slot + 3];
  }

  set code(code: number) {
    this.slots[this.slot + 3] = code;
  }
}
