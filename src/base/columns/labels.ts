import { InputError } from "../messages/input-error.js";
import { resized, sharedArray } from "./shared.js";

/** The code of a missing or unknown label. */
export const MISSING = -1;

/** The most that 32-bit offsets can reach. */
const MOST_LABEL_BYTES = 2 ** 32 - 1;

/** Label `code` is the UTF-8 text in `bytes` from `offsets[code]` up to `offsets[code + 1]`. Workers can be sent this. */
export interface LabelBytes {
  readonly bytes: Uint8Array;
  readonly offsets: Uint32Array;
  readonly size: number;
}

/** A column of text: each record's code, or MISSING, and what the codes stand for. */
export interface Factor {
  readonly codes: Int32Array;
  readonly labels: Labels;
}

/**
 * Distinct texts, coded from 0 in order of first appearance. They are kept as bytes because ten million
 * animal IDs as strings in a Map cost gigabytes and seconds.
 */
export class Labels implements LabelBytes {
  bytes: Uint8Array = sharedArray(Uint8Array, 256);
  offsets: Uint32Array = sharedArray(Uint32Array, 32);
  size = 0;
  /** Open addressing, in pairs: a label's hash, then its code plus 1 (0 when the slot is free). */
  private slots = new Int32Array(128);

  add(text: string): number {
    const bytes = Buffer.from(text);
    return this.addBytes(bytes, 0, bytes.length);
  }

  addBytes(source: Uint8Array, start: number, end: number): number {
    const hash = hashBytes(source, start, end);
    const slot = this.slotOf(hash, source, start, end);
    if (this.slots[slot + 1] !== 0) return this.slots[slot + 1] - 1;

    this.store(source, start, end);
    this.slots[slot] = hash;
    this.slots[slot + 1] = this.size;
    if (this.size * 3 > this.slots.length) this.growSlots();
    return this.size - 1;
  }

  /** Adds a label of another set, and returns its code in this one. */
  addFrom(other: LabelBytes, code: number): number {
    return this.addBytes(other.bytes, other.offsets[code], other.offsets[code + 1]);
  }

  /** The code of `text`, or MISSING. */
  find(text: string): number {
    const bytes = Buffer.from(text);
    return this.findBytes(bytes, 0, bytes.length);
  }

  /** The code in this set of a label of another, or MISSING. */
  findFrom(other: LabelBytes, code: number): number {
    return this.findBytes(other.bytes, other.offsets[code], other.offsets[code + 1]);
  }

  /** Empty for MISSING. */
  text(code: number): string {
    return labelText(this, code);
  }

  /** Puts a label after the others, outside the index. */
  protected store(source: Uint8Array, start: number, end: number): void {
    const needed = this.offsets[this.size] + end - start;
    if (needed > this.bytes.length) this.growBytes(needed);
    if (this.size + 1 >= this.offsets.length) this.offsets = resized(this.offsets, 2 * (this.size + 1));
    let at = this.offsets[this.size];
    const bytes = this.bytes;
    for (let i = start; i < end; i++) bytes[at++] = source[i];
    this.offsets[++this.size] = at;
  }

  private findBytes(source: Uint8Array, start: number, end: number): number {
    return this.slots[this.slotOf(hashBytes(source, start, end), source, start, end) + 1] - 1;
  }

  /** The slot that holds these bytes, or the free one where they belong. */
  private slotOf(hash: number, source: Uint8Array, start: number, end: number): number {
    const { slots, bytes, offsets } = this;
    const mask = slots.length - 2;
    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const entry = slots[slot + 1];
      if (entry === 0) return slot;
      if (slots[slot] !== hash) continue;
      let at = offsets[entry - 1];
      if (offsets[entry] - at !== end - start) continue;
      let i = start;
      while (i < end && bytes[at++] === source[i]) i++;
      if (i === end) return slot;
    }
  }

  private growBytes(needed: number): void {
    if (needed > MOST_LABEL_BYTES) {
      throw new InputError({
        problem: "The IDs or names in one column take more than the limit of 4 GB in all.",
        remedy: "Shorten them, or split the file by herd.",
      });
    }
    this.bytes = resized(this.bytes, Math.min(2 * needed, MOST_LABEL_BYTES));
  }

  private growSlots(): void {
    const old = this.slots;
    const slots = new Int32Array(2 * old.length);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}

/** FNV-1a, with the high bits folded into the low ones that choose the slot. */
function hashBytes(source: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let i = start; i < end; i++) hash = Math.imul(hash ^ source[i], 0x01000193);
  return hash ^ (hash >>> 15);
}

export function labelText({ bytes, offsets }: LabelBytes, code: number): string {
  if (code === MISSING) return "";
  return Buffer.from(
    bytes.buffer,
    bytes.byteOffset + offsets[code],
    offsets[code + 1] - offsets[code],
  ).toString();
}

export function isSameLabel(these: LabelBytes, code: number, those: LabelBytes, other: number): boolean {
  const start = these.offsets[code];
  const length = these.offsets[code + 1] - start;
  const otherStart = those.offsets[other];
  if (those.offsets[other + 1] - otherStart !== length) return false;
  for (let k = length - 1; k >= 0; k--)
    if (these.bytes[start + k] !== those.bytes[otherStart + k]) return false;
  return true;
}

/** Null, undefined and the empty string are missing. */
export function factorOf(values: ArrayLike<string | number | null | undefined>): Factor {
  const labels = new Labels();
  const codes = sharedArray(Int32Array, values.length);
  for (let i = 0; i < values.length; i++) {
    const text = String(values[i] ?? "");
    codes[i] = text === "" ? MISSING : labels.add(text);
  }
  return { codes, labels };
}

/** A factor as a worker thread can be sent it. */
export interface PlainFactor {
  readonly codes: Int32Array;
  readonly labels: LabelBytes;
}

export function plainFactor({ codes, labels: { bytes, offsets, size } }: Factor): PlainFactor {
  return { codes, labels: { bytes, offsets, size } };
}
