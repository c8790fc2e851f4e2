import { dot, total } from "../../base/algebra/dense.js";
import { MISSING } from "../../base/columns/labels.js";
import { everyCode, rowsWhere } from "../../base/columns/recode.js";
import { recordFeedback } from "../../base/messages/feedback.js";
import { upperIncompleteGamma } from "../../base/statistics/incomplete-gamma.js";
import { MAD_TO_SD, median } from "../../base/statistics/median.js";
import { observedWeights } from "../equations/record-inverses.js";
import { findDependent } from "../model/dependencies.js";
import { eliminationOrder } from "../model/fixed-blocks.js";
import type { AnimalModel } from "../model/model.js";
import { fixedRemover } from "./observations.js";

/** A trait's records that lie beyond the limit, the furthest first. */
export interface FarRecords {
  /** Those taken for mistakes. */
  readonly gross: readonly FarRecord[];
  /** Those that continue the trait's tail or run in families, and their share of the other records' sum of squares. */
  readonly kept: readonly FarRecord[];
  readonly keptShare: number;
}

export interface FarRecord {
  readonly row: number;
  /** From its fixed effects, in robust standard deviations. */
  readonly distance: number;
}

/** The chance that an honest tail shows a gap, and that unrelated mistakes seem to run in families. */
const FALSE_ALARM = 0.01;
/** Among many records a narrow gap can be beyond chance, but gross errors are at least this many times further out. */
const LEAST_GAP = 1.5;
/** The records below a gap from which the tail's shape is taken. */
const TAIL = 50;
/** More records than this share, and this number, may be a part of the population. */
const [RARE, FEW] = [0.02, 3];
/** In standard deviations, and far more than any gene does. Beyond it, up to `MOST_SHARE` of records can be mistakes. */
const [BEYOND_GENES, MOST_SHARE] = [25, 0.1];
/** A record pulls the others of its group away by at most half of its own distance, unless they are just two. */
const PULLED = 0.6;
/** A suspect keeps this share of its weight, so that it is measured against the others and does not move them. */
const NO_SAY = 1e-12;
const MOST_PASSES = 10;

/**
 * By trait, the records more than `limit` robust standard deviations from their fixed effects. Heavy tails and major
 * genes put honest records there too, and without those REML would find too little variance. So far records count as
 * gross errors only above a gap that the tail below does not explain, and only if relatives do not share them.
 */
export function findFarRecords(
  model: AnimalModel,
  weights: readonly Float64Array[] | undefined,
  limit: number,
): FarRecords[] {
  return observedWeights(model, weights).map((weight, trait) => {
    const distances = cleanDistances(model, trait, weight, limit);
    const rows = rowsWhere(everyCode(model.count), (row) => !Number.isNaN(distances[row]));
    const far = Array.from(
      rowsWhere(rows, (row) => distances[row] > limit),
      (row) => ({ row, distance: distances[row] }),
    ).sort((a, b) => b.distance - a.distance);
    if (far.length === 0) return { gross: [], kept: [], keptShare: 0 };

    const sorted = distances.filter(Number.isFinite).sort().reverse();
    const atMost = (share: number): number => Math.max(FEW, Math.floor(share * rows.length));
    const gaps = findGaps(sorted, Math.min(far.length, atMost(MOST_SHARE)));
    const endsMistakes = (gap: number, k: number): boolean =>
      sorted[gap - 1] > BEYOND_GENES ||
      (gap <= atMost(RARE) && !runInFamilies(model, rows, far.slice(gaps[k - 1] ?? 0, gap)));
    const gross = gaps.findLast(endsMistakes) ?? 0;
    const squares = sorted.map((distance) => distance ** 2);
    const keptShare = total(squares.subarray(gross, far.length)) / total(squares.subarray(gross));
    return { gross: far.slice(0, gross), kept: far.slice(gross), keptShare };
  });
}

/** The model without these phenotypes. A fixed level that loses all its records becomes a dependent equation. */
export function withoutGrossErrors(model: AnimalModel, found: readonly FarRecords[]): AnimalModel {
  if (found.every(({ gross }) => gross.length === 0)) return model;
  const without = <Column extends Float64Array | Int32Array>(
    column: Column,
    trait: number,
    missing: number,
  ): Column => {
    const copy = column.slice() as Column;
    for (const { row } of found[trait].gross) copy[row] = missing;
    return copy;
  };
  const cleaned = {
    ...model,
    traits: model.traits.map((trait, j) => ({ ...trait, phenotype: without(trait.phenotype, j, NaN) })),
    fixed: model.fixed.map((effect) => ({ ...effect, codes: without(effect.codes, effect.trait, MISSING) })),
  };
  return { ...cleaned, dependent: findDependent(cleaned, recordFeedback()) };
}

/**
 * Each record's distance from fixed effects that are fitted without the far records. NaN where the trait is not
 * recorded, and for a record that is alone in its group.
 */
function cleanDistances(
  model: AnimalModel,
  trait: number,
  weights: Float64Array,
  limit: number,
): Float64Array {
  const [{ codes, levels }] = eliminationOrder(model.fixed, trait);
  const { phenotype } = model.traits[trait];
  // Most records of a score, a count or a cost may be alike, and the first step away from them is no gross error.
  const leastSd = (firstStep(phenotype) / 2) * Math.sqrt(median(weights.filter(Number.isFinite)));
  const says = weights.slice();
  for (let pass = 1; ; pass++) {
    const [totals, spreads, furthest] = [0, 0, 0].map(() => new Float64Array(levels.size));
    for (let row = 0; row < codes.length; row++) {
      if (codes[row] === MISSING) continue;
      totals[codes[row]] += says[row];
      spreads[codes[row]] += says[row] ** 2 / weights[row];
    }
    const deviations = fixedRemover(model, trait, says)(phenotype);
    const sizes = deviations.map((deviation, row) => {
      const share = says[row] / totals[codes[row]];
      // The variance of a record less its group's mean, over that of a record with the weight 1.
      const variance = (1 - 2 * share) / weights[row] + spreads[codes[row]] / totals[codes[row]] ** 2;
      return share < 1 - 1e-6 ? Math.abs(deviation) / Math.sqrt(variance) : NaN;
    });
    const sd = Math.max(MAD_TO_SD * median(sizes.filter(Number.isFinite)), leastSd);
    const distances = sizes.map((size) => size / sd);
    const suspects = rowsWhere(
      everyCode(model.count),
      (row) => distances[row] > limit && says[row] === weights[row],
    );
    if (suspects.length === 0 || pass === MOST_PASSES) return distances;
    for (const row of suspects) furthest[codes[row]] = Math.max(furthest[codes[row]], distances[row]);
    for (const row of suspects) if (distances[row] >= PULLED * furthest[codes[row]]) says[row] *= NO_SAY;
  }
}

/** From the middle value to the nearest other one, or Infinity if all are the same. */
function firstStep(values: Float64Array): number {
  const sorted = values.filter(Number.isFinite).sort();
  const middle = sorted[sorted.length >> 1];
  return sorted.reduce(
    (least, y) => (y === middle ? least : Math.min(least, Math.abs(y - middle))),
    Infinity,
  );
}

/**
 * Each k up to `most` for which the k furthest records stand apart from the rest. In a tail that falls like a power, as
 * Student's t does, the spacings k ln(d_k / d_k+1) are independent and exponential, with one mean (Hill 1975). Lighter
 * tails have smaller spacings still. The mean comes from the spacings below, and gap k gets the share 1 / k(k + 1) of
 * the false alarms. A very heavy tail explains almost any gap, so a record also stands apart if it is beyond any gene and
 * its square outweighs all those below it.
 */
function findGaps(sorted: Float64Array, most: number): number[] {
  const spacing = (k: number): number => k * Math.log(sorted[k - 1] / sorted[k]);
  const below = Math.min(TAIL, sorted.length >> 2);
  return Array.from({ length: most }, (_, k) => k + 1).filter((k) => {
    if (below < FEW || !(sorted[k - 1] >= LEAST_GAP * sorted[k])) return false;
    const rest = sorted.subarray(k);
    if (sorted[k - 1] > BEYOND_GENES && sorted[k - 1] ** 2 > dot(rest, rest)) return true;
    const others = Array.from({ length: below }, (_, j) => spacing(k + 1 + j) || 0).sort((a, b) => b - a);
    // The largest may be another gap, and counts as the second largest.
    const mean = (others[1] + total(others.slice(1))) / (below - 1);
    return spacing(k) > mean * Math.log((k * (k + 1)) / FALSE_ALARM);
  });
}

/** Whether more pairs of the far records than chance would give are of one animal, of sibs, or of parent and offspring. */
function runInFamilies(
  { pedigree, genetic }: AnimalModel,
  all: Int32Array,
  far: readonly FarRecord[],
): boolean {
  const relatedPairs = (rows: Iterable<number>): number => {
    const members = new Int32Array(pedigree.animals);
    let pairs = 0;
    for (const row of rows) {
      const animal = genetic.animal[row];
      for (const head of [animal, pedigree.sire[animal], pedigree.dam[animal]])
        if (head !== MISSING && head < pedigree.animals) pairs += members[head]++;
    }
    return pairs;
  };
  const found = relatedPairs(far.map(({ row }) => row));
  const expected = (relatedPairs(all) * far.length * (far.length - 1)) / (all.length * (all.length - 1));
  // Poisson's chance of fewer pairs than were found.
  return found > 0 && upperIncompleteGamma(found, expected) > 1 - FALSE_ALARM;
}
