import type { Extent } from "../../base/statistics/extent.js";
import { OrderFreeSum } from "../../base/statistics/order-free-sum.js";

/** Two records always have a correlation of 1 or -1. */
const FEWEST_PAIRS = 3;
/** A variance that is this fraction of the mean square is rounding error. */
const ROUNDING = 1e-13;

export interface Moments {
  readonly count: number;
  readonly mean: number;
  readonly variance: number;
  /** The farthest that a value lies from the mean. */
  readonly reach: number;
}

/** One trait's residuals, of which only those of some herds count. */
export interface CountedResiduals {
  readonly residual: Float64Array;
  /** Each record's herd code. */
  readonly herd: Int32Array;
  /** 1 for a herd that counts, by its code plus 1. The first entry is for records without a herd. */
  readonly counts: Uint8Array;
}

/** Of the deviations x and y from the two means. */
type PairSums = Readonly<Record<"x" | "y" | "xx" | "yy" | "xy", OrderFreeSum>>;

/** The variance is 0 if it cannot be estimated. */
export function momentsOf(values: CountedResiduals): Moments {
  const { count, least, most } = countedExtent(values);
  if (!(most > least)) return { count, mean: least, variance: 0, reach: 0 };
  const about = (mean: number, reach: number): PairSums => sumsOf(values, { count, mean, reach }).sums;
  const mean = about(0, Math.max(most, -least)).x.value / count;
  const reach = Math.max(most - mean, mean - least);
  return { count, mean, variance: about(mean, reach).xx.value / (count - 1) || 0, reach };
}

/** Over the records that have both; NaN if they are too few or do not vary. */
export function correlation(
  first: CountedResiduals,
  a: Moments,
  second: CountedResiduals,
  b: Moments,
): number {
  const { sums, count } = sumsOf(first, a, second, b);
  const xx = sums.xx.value - sums.x.value ** 2 / count;
  const yy = sums.yy.value - sums.y.value ** 2 / count;
  if (count < FEWEST_PAIRS || xx <= ROUNDING * sums.xx.value || yy <= ROUNDING * sums.yy.value) return NaN;
  return (sums.xy.value - (sums.x.value * sums.y.value) / count) / (Math.sqrt(xx) * Math.sqrt(yy));
}

/** Over the records that have both, and `count` is their number. */
function sumsOf(
  first: CountedResiduals,
  a: Omit<Moments, "variance">,
  second?: CountedResiduals,
  b = a,
): { sums: PairSums; count: number } {
  const sum = (largest: number): OrderFreeSum => new OrderFreeSum(a.count, largest);
  const sums = {
    x: sum(a.reach),
    y: sum(b.reach),
    xx: sum(a.reach * a.reach),
    yy: sum(b.reach * b.reach),
    xy: sum(a.reach * b.reach),
  };
  const counts = second ? first.counts.map((one, herd) => one & second.counts[herd]) : first.counts;
  const [{ herd, residual: xs }, ys, xMean, yMean] = [first, (second ?? first).residual, a.mean, b.mean];
  let count = 0;
  for (let row = 0; row < herd.length; row++) {
    const x = xs[row] - xMean;
    const y = ys[row] - yMean;
    if (Number.isNaN(x + y) || counts[herd[row] + 1] === 0) continue;
    count++;
    sums.x.add(x);
    sums.xx.add(x * x);
    if (second === undefined) continue;
    sums.y.add(y);
    sums.yy.add(y * y);
    sums.xy.add(x * y);
  }
  return { sums, count };
}

function countedExtent({ residual, herd, counts }: CountedResiduals): Extent {
  let count = 0;
  let least = Infinity;
  let most = -Infinity;
  for (let row = 0; row < herd.length; row++) {
    if (counts[herd[row] + 1] === 0) continue;
    if (!Number.isNaN(residual[row])) count++;
    if (residual[row] < least) least = residual[row];
    if (residual[row] > most) most = residual[row];
  }
  return { count, least, most };
}
