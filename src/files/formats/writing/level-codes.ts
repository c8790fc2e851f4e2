import { MISSING, type Factor, type Labels } from "../../../base/columns/labels.js";
import { codesInOrder } from "../../../base/columns/natural-order.js";

/** A class column in whole numbers above 0. */
export interface LevelCodes {
  /** By record. */
  readonly codes: Int32Array;
  /** The largest code. */
  readonly levels: number;
  readonly labels: Labels;
  /** The labels in natural order, and the code of each. Codes above these stand for what was unknown. */
  readonly order: Int32Array;
  readonly codeOf: Int32Array;
}

/** Leaves room, within 32 bits, for codes that stand for what was unknown. */
const LARGEST_CODE = 2_000_000_000;

/** A label as a number, if it could be a solver's code as it stands; otherwise 0. */
export function asCode(labels: Labels, label: number): number {
  const { bytes, offsets } = labels;
  let code = 0;
  for (let at = offsets[label]; at < offsets[label + 1]; at++) {
    const digit = bytes[at] - 0x30;
    code = 10 * code + digit;
    if (digit < 0 || digit > 9 || code === 0 || code > LARGEST_CODE) return 0;
  }
  return code;
}

/**
 * Codes labels from 1 in natural order. With `keepNumbers`, labels that are codes already stay as they are, and so
 * still match the user's other files. Records without a label share one further code.
 */
export function levelCodes({ codes, labels }: Factor, keepNumbers: boolean): LevelCodes {
  const order = codesInOrder(labels);
  const codeOf = new Int32Array(labels.size).map((_, label) => (keepNumbers ? asCode(labels, label) : 0));
  if (codeOf.includes(0)) order.forEach((label, place) => (codeOf[label] = place + 1));
  const known = labels.size > 0 ? codeOf[order[labels.size - 1]] : 0;
  return {
    codes: codes.map((label) => (label === MISSING ? known + 1 : codeOf[label])),
    levels: codes.includes(MISSING) ? known + 1 : known,
    labels,
    order,
    codeOf,
  };
}
