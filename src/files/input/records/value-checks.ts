import type { Factor } from "../../../base/columns/labels.js";
import type { Feedback } from "../../../base/messages/feedback.js";
import { InputError, type Fault } from "../../../base/messages/input-error.js";
import { counted, quoted } from "../../../base/messages/phrases.js";

/** Codes for a missing value that are suspect wherever they occur, and those that are only far from the rest. */
const SURE_CODES = [-999, -9999];
const OTHER_CODES = [-99, -99.9, -99.99, -999.9, -999.99, -99999, -999999, 999, 9999, 99999];
const ALL_CODES = Float64Array.from([...SURE_CODES, ...OTHER_CODES]);
/** A code is no measurement when it lies this many standard deviations from the other values, and beyond them all. */
const FAR = 8;

export interface Measured {
  readonly name: string;
  readonly values: Float64Array;
  readonly kind: "residual" | "phenotype" | "covariate";
}

/** Looks for missing-value codes that were not declared. One that cannot be a measurement is an error. */
export function checkForCodes(
  file: string,
  line: Uint32Array,
  columns: readonly Measured[],
  feedback: Feedback,
): void {
  const faults: Fault[] = [];
  for (const { name, values, kind } of columns) {
    const { codes, zeros } = countSuspects(values);
    // Most columns have nothing to judge, and are spared this pass.
    let known: Spread | undefined;
    const rest = (): Spread => (known ??= spreadOfRest(values));
    const isFar = (value: number, sds: number): boolean => {
      const { count, least, most, mean, sd } = rest();
      return count >= 2 && (value < least || value > most) && Math.abs(value - mean) > sds * sd;
    };
    const found = (value: number, count: number): string =>
      `${counted(count, "value is", "values are")} exactly ${value}`;
    const warn = (value: number, count: number): void =>
      feedback.warn({
        code: "missing-code-as-data",
        message: `${file}, column ${name}: ${found(value, count)}, first on line ${line[values.indexOf(value)]}, and taken as data.`,
        remedy: `If ${value} stands for a missing value, give --missing=${value}.`,
      });

    for (const [code, count] of codes) {
      const sure = SURE_CODES.includes(code);
      if (sure && isFar(code, FAR)) {
        faults.push({
          file,
          line: line[values.indexOf(code)],
          column: name,
          problem: `${found(code, count)}, far from all the others, and so probably a code for a missing value.`,
          remedy: `Give --missing=${code}, or empty those cells.`,
        });
      } else if (sure || isFar(code, FAR / 2)) warn(code, count);
    }
    if (kind === "covariate" || zeros === 0) continue;
    // Counts and scores have many true zeros; a weight has none.
    const impossible = kind === "phenotype" && rest().count >= 20 && rest().sd > 0 && isFar(0, 4);
    if (impossible || isHeap(values, zeros)) warn(0, zeros);
  }
  if (faults.length > 0) throw new InputError(faults);
}

function countSuspects(values: Float64Array): { codes: Map<number, number>; zeros: number } {
  const found = { codes: new Map<number, number>(), zeros: 0 };
  for (let row = nextSuspect(values, 0); row < values.length; row = nextSuspect(values, row + 1)) {
    const value = values[row];
    if (value === 0) found.zeros++;
    else if (isCode(value)) found.codes.set(value, (found.codes.get(value) ?? 0) + 1);
  }
  return found;
}

/** The first row from `row` on that holds 0 or is in the range of the codes; or else the end. */
function nextSuspect(values: Float64Array, row: number): number {
  for (; row < values.length; row++) {
    const value = values[row];
    // Unlike `value === 0`, this needs no separate test for NaN, which the processor cannot foresee.
    if (Math.abs(value) <= 0 || isInRangeOfCodes(value)) break;
  }
  return row;
}

const isInRangeOfCodes = (value: number): boolean => value <= -99 || value >= 999;

type Spread = Readonly<Record<"count" | "mean" | "sd" | "least" | "most", number>>;

/** Of the values that are neither a code nor zero. */
function spreadOfRest(values: Float64Array): Spread {
  let count = 0;
  let sum = 0;
  let squares = 0;
  let least = Infinity;
  let most = -Infinity;
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (Number.isNaN(value) || value === 0 || isCode(value)) continue;
    count++;
    sum += value;
    squares += value * value;
    if (value < least) least = value;
    if (value > most) most = value;
  }
  const mean = sum / count;
  return { count, mean, sd: Math.sqrt(Math.max(0, squares / count - mean * mean)), least, most };
}

function isCode(value: number): boolean {
  if (!isInRangeOfCodes(value)) return false;
  for (let i = 0; i < ALL_CODES.length; i++) if (ALL_CODES[i] === value) return true;
  return false;
}

/** Whether 0 is far more common than rounding explains, which makes the values nearest to it about as common. */
function isHeap(values: Float64Array, zeros: number): boolean {
  if (zeros < 5 || zeros < values.length / 200) return false;
  let step = Infinity;
  for (let row = 0; row < values.length; row++) {
    if (values[row] !== 0 && Math.abs(values[row]) < step) step = Math.abs(values[row]);
  }
  let nearest = 0;
  let further = 0;
  for (let row = 0; row < values.length; row++) {
    if (Math.abs(values[row]) >= 1.5 * step) further++;
    else if (Math.abs(values[row]) > 0) nearest++;
  }
  const isYesOrNo = nearest > 0 && further === 0;
  return !isYesOrNo && zeros > 4 * nearest;
}

/** A spreadsheet shows a long tag as 9.82E+14 and saves it so, which makes many animals one. */
export function warnOfRoundedIds(file: string, column: string, { labels }: Factor, feedback: Feedback): void {
  const { bytes, offsets } = labels;
  for (let code = 0; code < labels.size; code++) {
    if (bytes[offsets[code + 1] - 3] !== 0x2b || !/^\d([.,]\d+)?e\+\d\d$/i.test(labels.text(code))) continue;
    return feedback.warn({
      code: "rewritten-id",
      message: `${file}, column ${column}: the ID ${quoted(labels.text(code))} looks like a number that a program rewrote, and may have lost digits.`,
      remedy: "Export the file again with its IDs as text.",
    });
  }
}
