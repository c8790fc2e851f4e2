/**
 * A set of whole numbers from 0 up to `size`. Number n is bit n mod 32 of word ⌊n / 32⌋, so a search passes over
 * 32 absent numbers at a time.
 */
export class BitSet {
  private readonly words: Int32Array;
  /** Every word after this one is empty. */
  private lastWord = -1;

  constructor(size: number) {
    this.words = new Int32Array(Math.ceil(size / 32));
  }

  add(n: number): void {
    const word = n >> 5;
    this.words[word] |= 1 << (n & 31);
    if (word > this.lastWord) this.lastWord = word;
  }

  /** Removes and returns the largest number, or returns -1 if there is none. */
  takeLargest(): number {
    const { words } = this;
    let word = this.lastWord;
    while (word >= 0 && words[word] === 0) word--;
    this.lastWord = word;
    if (word < 0) return -1;
    // clz32 counts the zero bits above the highest that is set.
    const bit = 31 - Math.clz32(words[word]);
    words[word] &= ~(1 << bit);
    return 32 * word + bit;
  }
}
