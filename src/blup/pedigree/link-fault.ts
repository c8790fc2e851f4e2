import type { Fault } from "../../base/messages/input-error.js";

/** A fault in the links of a pedigree. */
export interface LinkFault extends Fault {
  /** What `--bad-links unknown` does about it, as a sentence. */
  readonly outcome: string;
}

/**
 * Whether `few` links that contradict `many` are slips of the pen. They must be outnumbered three to one, and be few
 * in themselves: an ID that stands for an unknown parent is also used more in one way than in another.
 */
export function isClearMinority(few: number, many: number): boolean {
  return many >= 3 * few && few <= Math.max(10, many / 50);
}
