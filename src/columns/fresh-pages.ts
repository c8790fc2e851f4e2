// The system maps a page of memory only when it is first written, which in a virtual machine can cost more than
// reading the text that fills it. A thread that has time to spare can do that ahead of the one that fills the columns.
import { inSteps, type Workers } from "./workers.js";

const PAGE_BYTES = 4096;
/** Few enough that a thread soon returns to its other work. */
const PAGES_PER_RANGE = 256;
/** The final size is a guess, and a page that is mapped in vain wastes memory. */
const SURE_SHARE = 0.9;

/**
 * Has spare threads map the pages that columns will grow into. `filled` are their parts so far, from the starts of
 * their shared buffers, and are about `fraction` of the whole. No value changes, and nobody waits for it.
 */
export function mapAhead(filled: readonly ArrayBufferView[], fraction: number, workers: Workers): void {
  for (const { buffer, byteLength } of filled)
    mapWhole(new Uint8Array(buffer).subarray(byteLength, (SURE_SHARE * byteLength) / fraction), workers);
}

/** Has spare threads map all the pages of a shared column. No value changes, and nobody waits for it. */
export function mapWhole({ buffer, byteOffset, byteLength }: ArrayBufferView, workers: Workers): void {
  const cuts = inSteps(Math.floor(byteLength / PAGE_BYTES), PAGES_PER_RANGE);
  workers.share(mapPages, new Uint8Array(buffer, byteOffset, byteLength), cuts);
}

/** Pages are counted from the end, away from the thread that is writing. */
export function mapPages(bytes: Uint8Array, first: number, end: number): void {
  // An atomic addition cannot undo what that thread writes at the same moment.
  for (let page = first; page < end; page++) Atomics.add(bytes, bytes.length - 1 - page * PAGE_BYTES, 0);
}
