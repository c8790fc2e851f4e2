import { floatScratch, integerScratch } from "./scratch.js";

/** Up to this many keys, insertion is quickest. */
const FEW = 24;

/** A stable bucket sort, in time proportional to the number of keys; a comparator sort is ten times slower. */
export class KeySorter {
  private readonly keyCopy = floatScratch();
  private readonly itemCopy = integerScratch();
  private readonly bucketEnds = integerScratch();

  /** Sorts finite `keys` in place, and moves `items` with them. */
  sort(keys: Float64Array, items: Int32Array): void {
    const crowded = keys.length > FEW ? [0, keys.length] : [];
    while (crowded.length > 0) {
      const end = crowded.pop() as number;
      this.distribute(keys, items, crowded.pop() as number, end, crowded);
    }
    for (let i = 1; i < keys.length; i++) {
      const key = keys[i];
      if (keys[i - 1] <= key) continue;
      const item = items[i];
      let j = i;
      for (; j > 0 && keys[j - 1] > key; j--) {
        keys[j] = keys[j - 1];
        items[j] = items[j - 1];
      }
      keys[j] = key;
      items[j] = item;
    }
  }

  /** Spreads a range over as many buckets as it has keys, and adds to `crowded` those that need the same again. */
  private distribute(
    keys: Float64Array,
    items: Int32Array,
    start: number,
    end: number,
    crowded: number[],
  ): void {
    let least = keys[start];
    let most = least;
    for (let i = start + 1; i < end; i++) {
      if (keys[i] < least) least = keys[i];
      if (keys[i] > most) most = keys[i];
    }
    const count = end - start;
    const perUnit = (count - 1) / (most - least);
    // Equal keys need no sorting. A range too wide or narrow for a double is left to insertion.
    if (!(perUnit > 0 && perUnit < Infinity)) return;

    const keyCopy = this.keyCopy.take(count);
    const itemCopy = this.itemCopy.take(count);
    const ends = this.bucketEnds.take(count).fill(0);
    for (let i = 0; i < count; i++) {
      const key = keys[start + i];
      keyCopy[i] = key;
      itemCopy[i] = items[start + i];
      ends[((key - least) * perUnit) | 0]++;
    }
    for (let bucket = 0, at = start; bucket < count; bucket++) {
      const size = ends[bucket];
      if (size > FEW) crowded.push(at, at + size);
      ends[bucket] = at;
      at += size;
    }
    for (let i = 0; i < count; i++) {
      const at = ends[((keyCopy[i] - least) * perUnit) | 0]++;
      keys[at] = keyCopy[i];
      items[at] = itemCopy[i];
    }
  }
}
