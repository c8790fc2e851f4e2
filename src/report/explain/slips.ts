import { MISSING } from "../../base/columns/labels.js";
import type { ExplainData, ExplainedTrait } from "../../files/stored/explain-file.js";
import { shrunkenVariance } from "../../screening/variances/herd-level.js";
import { herdVariancesOf } from "./variances.js";

// A low weight is no sign of a slip: under GARCH it falls on the records that follow a large one, and the slip itself may
// keep all of its weight. So a record is judged by how far out it lies.

/** One normal record in 16,000 lies this many standard deviations out. */
export const SLIP_SD = 4;
/** A slip of size E moves a relative's expected value by well under E / 2, and leaves most of E in its own residual. */
const ECHO = 1 / 2;

/** Gives a record's `deviation` in standard deviations of the herd's other records, allowing for known causes. */
export function sdMeasurer(
  { herd }: ExplainData,
  trait: ExplainedTrait,
): (row: number, deviation: number) => number {
  const { variance, used, pooled } = herdVariancesOf(herd, trait);
  const { given, causes } = trait;
  const outliers = new Set(trait.outliers);
  // The herd's variance has its records' causes in it, so only a record's difference from their mean counts.
  const [sums, counts] = [new Float64Array(used.length), new Float64Array(used.length)];
  causes?.forEach((part, row) => {
    if (!(part > 0)) return;
    sums[herd.codes[row]] += 1 / part;
    counts[herd.codes[row]]++;
  });
  return (row, deviation) => {
    const code = herd.codes[row];
    const ofCauses = (causes && (causes[row] * sums[code]) / counts[code]) || 1;
    const scaled = deviation * Math.sqrt((given?.[row] ?? 1) * ofCauses);
    if (!(used[code] > 0)) return scaled / Math.sqrt(pooled);
    const own = Number(!outliers.has(row));
    const squares = Math.max(0, used[code] * variance[code] - own * scaled ** 2);
    return scaled / Math.sqrt(shrunkenVariance(used[code] - own, squares, pooled));
  };
}

/**
 * Whether a record's deviation may be the echo of an outlier. A slip raises what is expected of its animal's other
 * records, of its parents, sibs and progeny, and of its contemporaries, so all of those seem to lie far the other way.
 */
export function isEcho(
  { animal, pedigree }: ExplainData,
  { residual, outliers, group }: ExplainedTrait,
  row: number,
  deviation: number,
): boolean {
  const familyOf = (record: number): number[] => {
    if (pedigree === undefined) return [animal.codes[record]];
    const own = pedigree.ofRecord[record];
    return [own, pedigree.sire[own], pedigree.dam[own]].filter((code) => code < pedigree.animals);
  };
  const family = familyOf(row).filter((code) => code !== MISSING);
  return outliers.some((other) => {
    const share = -deviation / residual[other];
    if (!(share > 0 && share < ECHO)) return false;
    const isContemporary = group !== undefined && group[row] !== MISSING && group[row] === group[other];
    return isContemporary || familyOf(other).some((code) => family.includes(code));
  });
}
