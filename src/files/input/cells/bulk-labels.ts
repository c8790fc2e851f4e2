import { isSameLabel, Labels, MOST_LABEL_BYTES, type LabelBytes } from "../../../base/columns/labels.js";
import { copyBytes, resized, sharedArray } from "../../../base/columns/shared.js";
import type { Workers } from "../../../base/columns/workers.js";

/**
 * Labels for a column in which nearly every text is new, as animal IDs are. Looking each one up as it comes waits
 * on memory every time, which costs more than all the rest of reading. So texts are appended unseen, repeats are
 * merged in one sweep, and the index for looking up is built only if somebody does.
 */
export class BulkLabels extends Labels {
  private indexed = false;
  private sought: Iterable<Int32Array> | undefined;

  /** Starts as a copy of `first`, with room for `count` texts of its usual length. */
  constructor(first: LabelBytes, count: number) {
    super();
    this.size = first.size;
    this.offsets = resized(first.offsets, count + 1);
    const room = Math.ceil((1.5 * count * first.offsets[first.size]) / first.size);
    this.bytes = resized(first.bytes, Math.min(room, MOST_LABEL_BYTES));
  }

  /** Returns a code that holds until `mergeRepeats`. */
  append(source: Uint8Array, start: number, end: number): number {
    this.store(source, start, end);
    return this.size - 1;
  }

  /** As `append` for each of `texts`. Returns the code of the first. */
  appendAll(texts: LabelBytes): number {
    const { size } = this;
    const at = this.offsets[size];
    this.makeRoom(texts.size, texts.bytes.length);
    copyBytes(texts.bytes, this.bytes.subarray(at));
    shiftOffsets(texts.offsets, at, this.offsets.subarray(size));
    this.size += texts.size;
    return size;
  }

  /** Has a thread start on the longer part of `mergeRepeats`. No text may be added after this. */
  seekRepeats(workers: Workers): void {
    const { bytes, offsets, size } = this;
    this.sought = workers.share(firstOfEach, { bytes, offsets, size }, [0, size]);
  }

  /** Keeps the first of each text, and returns the new code for each old one. Undefined if there are no repeats. */
  mergeRepeats(): Int32Array | undefined {
    const { bytes, offsets } = this;
    const [codes] = this.sought ?? [firstOfEach(this)];
    let size = 0;
    for (let old = 0, start = 0; old < codes.length; old++) {
      const end = offsets[old + 1];
      if (codes[old] < old) {
        codes[old] = codes[codes[old]];
      } else {
        if (size < old) {
          let at = offsets[size];
          for (let i = start; i < end; i++) bytes[at++] = bytes[i];
          offsets[size + 1] = at;
        }
        codes[old] = size++;
      }
      start = end;
    }
    this.size = size;
    return size < codes.length ? codes : undefined;
  }

  override addBytes(source: Uint8Array, start: number, end: number): number {
    this.index();
    return super.addBytes(source, start, end);
  }

  override find(text: string): number {
    this.index();
    return super.find(text);
  }

  override findFrom(other: LabelBytes, code: number): number {
    this.index();
    return super.findFrom(other, code);
  }

  /** Adding each label again writes it where it already stands. */
  private index(): void {
    if (this.indexed) return;
    this.indexed = true;
    const { bytes, offsets, size } = this;
    this.size = 0;
    for (let code = 0; code < size; code++) super.addBytes(bytes, offsets[code], offsets[code + 1]);
  }
}

function shiftOffsets(own: Uint32Array, first: number, offsets: Uint32Array): void {
  for (let k = 0; k < own.length; k++) offsets[k] = first + own[k];
}

/** Texts are dealt into piles of about this many, so that a pile's table stays in the processor's cache. */
const PILE = 4096;

/** For each text, the index of the first that equals it. */
export function firstOfEach(labels: LabelBytes): Int32Array {
  const { size } = labels;
  const hashes = hashAll(labels);
  const pileMask = 2 ** Math.ceil(Math.log2(1 + size / PILE)) - 1;
  const pileEnd = new Int32Array(pileMask + 2);
  countPiles(hashes, pileMask, pileEnd.subarray(1));
  for (let pile = 0; pile <= pileMask; pile++) pileEnd[pile + 1] += pileEnd[pile];
  const dealt = new Int32Array(2 * size);
  const first = deal(hashes, pileMask, pileEnd, dealt);
  let slots = new Int32Array(0);
  for (let pile = 0; pile <= pileMask; pile++) {
    const pairs = dealt.subarray(pile > 0 ? 2 * pileEnd[pile - 1] : 0, 2 * pileEnd[pile]);
    if (slots.length <= pairs.length) slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * pairs.length + 2)));
    markRepeats(labels, pairs, slots.fill(0), first);
  }
  return first;
}

function countPiles(hashes: Int32Array, pileMask: number, counts: Int32Array): void {
  for (let i = 0; i < hashes.length; i++) counts[hashes[i] & pileMask]++;
}

/** Writes pairs to `dealt`: a hash, then its text's index. Returns `hashes`, each replaced by that index. */
function deal(hashes: Int32Array, pileMask: number, next: Int32Array, dealt: Int32Array): Int32Array {
  for (let i = 0; i < hashes.length; i++) {
    const at = 2 * next[hashes[i] & pileMask]++;
    dealt[at] = hashes[i];
    dealt[at + 1] = hashes[i] = i;
  }
  return hashes;
}

function hashAll({ bytes, offsets, size }: LabelBytes): Int32Array {
  const hashes = sharedArray(Int32Array, size);
  const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let i = 0, at = 0; i < size; i++) {
    const end = offsets[i + 1];
    let hash = 0;
    for (; at + 4 <= end; at += 4) hash = mix(hash ^ words.getInt32(at, true));
    for (; at < end; at++) hash = mix(hash ^ bytes[at]);
    hashes[i] = mix(hash);
  }
  return hashes;
}

/** A product carries low bits upwards, and the shift brings high ones down. */
function mix(bits: number): number {
  const product = Math.imul(bits, 0x2c9277b5);
  return product ^ (product >>> 15);
}

function markRepeats(labels: LabelBytes, pile: Int32Array, slots: Int32Array, first: Int32Array): void {
  // A slot is chosen by the high bits of a hash, as the pile was by the low ones. It holds where an index stands, or 0.
  const shift = Math.clz32(slots.length - 1);
  for (let at = 0; at < pile.length; at += 2) {
    let slot = pile[at] >>> shift;
    let seen = slots[slot];
    while (
      seen !== 0 &&
      !(pile[seen - 1] === pile[at] && isSameLabel(labels, pile[seen], labels, pile[at + 1]))
    ) {
      slot = (slot + 1) & (slots.length - 1);
      seen = slots[slot];
    }
    if (seen === 0) slots[slot] = at + 1;
    else first[pile[at + 1]] = pile[seen];
  }
}
