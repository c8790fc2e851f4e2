import { MISSING } from "../../base/columns/labels.js";
import { isRecorded, type Records, type TraitColumns } from "../../base/columns/records.js";
import { sharedArray } from "../../base/columns/shared.js";
import { total } from "../../base/algebra/dense.js";
import type { ScreenedSeries } from "../../screening/herds/screener.js";
import { seriesDays, type HerdOrder } from "../../screening/series/source.js";
import type { Method } from "../../base/settings/settings.js";
import {
  HIGHEST_RELATIVE_VARIANCE,
  LOWEST_RELATIVE_VARIANCE,
  informativeCount,
  pooledVariance,
  shrunkenVariance,
  withinLimits,
} from "../../screening/variances/herd-level.js";

/** A variance this close to the mean differs from it only by rounding, and gets the weight 1 exactly. */
const ROUNDING = 1e-12;

/** One trait's variances, in any unit. */
export interface RecordVariances {
  /** By record; NaN outside the series. */
  readonly variance: Float64Array;
  /** Their mean in each series, by herd in natural order. */
  readonly means: readonly number[];
}

export interface TraitWeights {
  /** By record, in input order; NaN where the trait is not recorded. */
  readonly weight: Float64Array;
  /** Records whose relative variance was held at the lower and at the upper limit. */
  readonly heldLow: number;
  readonly heldHigh: number;
  /** Records held at either, by herd in natural order. */
  readonly heldByHerd: readonly number[];
}

/**
 * Completes, in place, the variances that a model has written. A herd whose mean is NaN gets a constant: its own
 * variance drawn towards that of all herds or, if herds are scaled apart, just its own.
 */
export function fillConstantHerds(
  records: Records,
  trait: number,
  series: readonly ScreenedSeries[],
  { variance, means }: RecordVariances,
  scale: Method["scale"],
): RecordVariances {
  const pooled = pooledVariance(series) || 0;
  const constants = new Float64Array(series.length).fill(NaN);
  const filled = series.map((one, place) => {
    if (!Number.isNaN(means[place])) return means[place];
    const used = informativeCount(one);
    const shrunken = shrunkenVariance(used, used > 0 ? used * one.variance : 0, pooled);
    return (constants[one.herd] = scale === "herd" && used > 0 ? one.variance : shrunken);
  });
  writeConstants(
    constants,
    records.herd.codes,
    seriesDays(records),
    records.traits[trait].residual,
    variance,
  );
  return { variance, means: filled };
}

/** Writes the `constants` of the herds that have one, and NaN for records outside any series. */
function writeConstants(
  constants: Float64Array,
  herds: Int32Array,
  days: Float64Array,
  residual: Float64Array,
  variance: Float64Array,
): void {
  for (let row = 0; row < variance.length; row++) {
    const code = herds[row];
    if (code === MISSING || Number.isNaN(days[row] + residual[row])) variance[row] = NaN;
    else if (!Number.isNaN(constants[code])) variance[row] = constants[code];
  }
}

export function withHerdMeans(variance: Float64Array, { herds, starts, rows }: HerdOrder): RecordVariances {
  const means = Array.from(herds, (_, place) => {
    let [count, sum] = [0, 0];
    for (let at = starts[place]; at < starts[place + 1]; at++) {
      if (Number.isNaN(variance[rows[at]])) continue;
      count++;
      sum += variance[rows[at]];
    }
    return sum / count || 0;
  });
  return { variance, means };
}

/** The mean variance of all records but those of herds that are set aside. */
export function meanOverHerds(series: readonly ScreenedSeries[], means: readonly number[]): number {
  let [count, sum] = [0, 0];
  series.forEach(({ n, setAside }, place) => {
    if (setAside) return;
    count += n;
    sum += n * means[place];
  });
  return sum / count;
}

/**
 * A record's weight is the mean variance, of its herd or of the population, over its own. The weights are written to
 * `weight`, which may be the column of variances if nothing needs those again. `units` has that mean by herd code.
 */
export function scaleTrait(
  records: Records,
  trait: number,
  series: readonly ScreenedSeries[],
  { variance, means }: RecordVariances,
  scale: Method["scale"],
  weight: Float64Array = sharedArray(Float64Array, records.count),
): TraitWeights & { readonly units: Float64Array } {
  const units = new Float64Array(series.length).fill(meanOverHerds(series, means));
  if (scale === "herd") series.forEach(({ herd }, place) => (units[herd] = means[place]));
  const [low, high] = [new Int32Array(series.length), new Int32Array(series.length)];
  writeWeights(records.traits[trait], records.herd.codes, variance, units, weight, low, high);
  const heldByHerd = series.map(({ herd }) => low[herd] + high[herd]);
  return { weight, units, heldLow: total(low), heldHigh: total(high), heldByHerd };
}

/** `units` are each herd's mean variance. `low` and `high` count the herd's records that are held at each limit. */
function writeWeights(
  columns: TraitColumns,
  herds: Int32Array,
  variance: Float64Array,
  units: Float64Array,
  weight: Float64Array,
  low: Int32Array,
  high: Int32Array,
): void {
  for (let row = 0; row < weight.length; row++) {
    if (Number.isNaN(variance[row])) {
      weight[row] = isRecorded(columns, row) ? 1 : NaN;
      continue;
    }
    const herd = herds[row];
    const relative = units[herd] > 0 ? variance[row] / units[herd] : 1;
    if (relative < LOWEST_RELATIVE_VARIANCE) low[herd]++;
    if (relative > HIGHEST_RELATIVE_VARIANCE) high[herd]++;
    weight[row] = Math.abs(relative - 1) < ROUNDING ? 1 : 1 / withinLimits(relative);
  }
}
