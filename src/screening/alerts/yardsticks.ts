import { MAD_TO_SD, median } from "../../base/statistics/median.js";
import { Sums } from "./sums.js";

/** A statistic of some batches, and its sampling variance. Both are NaN if there is too little to go on. */
export interface Measured {
  readonly value: number;
  readonly variance: number;
}

/** What is usual for a statistic, and how far real herds and batches stray from it beyond what sampling explains. */
export interface Yardstick {
  /** Of the typical herd, and the variance between herds. */
  readonly population: number;
  readonly betweenHerds: number;
  /** Each herd's median, and the variance between its batches. */
  readonly herds: readonly (Measured & { readonly betweenBatches: number })[];
  readonly betweenBatches: number;
}

/** A spread from a few herds or batches is unreliable, so what is otherwise known of it counts for this many more. */
const PRIOR_COUNT = 2;

/**
 * The τ² for which deviations x with sampling variances s² have the median of x² / (s² + τ²) that normal ones have.
 * Medians let up to half of them be faulty.
 */
function excessVariance(deviations: readonly Measured[]): number {
  const excesses = deviations.map(({ value, variance }) => (MAD_TO_SD * value) ** 2 - variance);
  return Math.max(0, median(new Float64Array(excesses))) || 0;
}

const medianOf = (all: readonly Measured[]): number =>
  median(new Float64Array(all.map(({ value }) => value)));
const isKnown = ({ value, variance }: Measured): boolean => !Number.isNaN(value + variance);
const about = (all: readonly Measured[], centre: number): Measured[] =>
  all.map(({ value, variance }) => ({ value: value - centre || 0, variance }));

/**
 * `usualSpread` is the standard deviation between herds that is common in such a statistic. Herds that lie more than
 * `suspectBelow` under the median are not counted, or a few faulty ones would widen the spread and hide each other.
 * If they are over a third of all, they are no odd ones out, and count.
 */
export function yardstickOf(
  herds: readonly (readonly Sums[])[],
  measure: (sums: Sums) => Measured,
  usualSpread: number,
  suspectBelow = Infinity,
): Yardstick {
  const own = herds.map((batches) => {
    const [measured, whole] = [batches.map(measure).filter(isKnown), measure(Sums.of(batches))];
    // A median has π/2 times the variance of a mean.
    const level =
      measured.length > 2 ? { value: medianOf(measured), variance: (Math.PI / 2) * whole.variance } : whole;
    return { ...level, deviations: measured.length > 2 ? about(measured, level.value) : [] };
  });
  const all = own.filter(isKnown);
  const lowest = medianOf(all) - suspectBelow;
  const others = all.filter(({ value }) => value > lowest);
  const known = 3 * others.length >= 2 * all.length ? others : all.filter(({ value }) => value > -Infinity);
  const population = medianOf(known);
  const betweenBatches = excessVariance(own.flatMap(({ deviations }) => deviations));
  const drawn = (excess: number, count: number, prior: number): number =>
    (count * excess + PRIOR_COUNT * prior) / (count + PRIOR_COUNT);
  return {
    population,
    betweenHerds: drawn(excessVariance(about(known, population)), known.length - 1, usualSpread ** 2),
    betweenBatches,
    // A herd whose variance is always on the move is judged by its own swings.
    herds: own.map(({ value, variance, deviations }) => ({
      value,
      variance,
      betweenBatches: Math.max(
        betweenBatches,
        drawn(excessVariance(deviations), deviations.length, betweenBatches),
      ),
    })),
  };
}
