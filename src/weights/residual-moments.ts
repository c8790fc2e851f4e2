import type { Extent } from "../numeric/extent.js";
import { OrderFreeSum } from "../numeric/order-free-sum.js";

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

/** The variance is 0 if it cannot be estimated. */
export function momentsOf(values: CountedResiduals): Moments {
  const { count, least, most } = countedExtent(values);
  if (!(most > least)) return { count, mean: least, variance: 0, reach: 0 };
  const sum = new OrderFreeSum(count, Math.max(most, -least));
  addValues(values, sum);
  const mean = sum.value / count;
  const reach = Math.max(most - mean, mean - least);
  const squares = new OrderFreeSum(count, reach * reach);
  addSquares(values, mean, squares);
  return { count, mean, variance: squares.value / (count - 1) || 0, reach };
}

/** Over the records that have both; NaN if they are too few or do not vary. */
export function correlation(
  first: CountedResiduals,
  a: Moments,
  second: CountedResiduals,
  b: Moments,
): number {
  const sum = (largest: number): OrderFreeSum => new OrderFreeSum(a.count, largest);
  const sums = {
    x: sum(a.reach),
    y: sum(b.reach),
    xx: sum(a.reach ** 2),
    yy: sum(b.reach ** 2),
    xy: sum(a.reach * b.reach),
  };
  const counts = first.counts.map((one, herd) => one & second.counts[herd]);
  const count = addPairs({ ...first, counts }, a.mean, second.residual, b.mean, sums);
  const xx = sums.xx.value - sums.x.value ** 2 / count;
  const yy = sums.yy.value - sums.y.value ** 2 / count;
  if (count < FEWEST_PAIRS || xx <= ROUNDING * sums.xx.value || yy <= ROUNDING * sums.yy.value) return NaN;
  return (sums.xy.value - (sums.x.value * sums.y.value) / count) / (Math.sqrt(xx) * Math.sqrt(yy));
}

function countedExtent({ residual, herd, counts }: CountedResiduals): Extent {
  const extent = { count: 0, least: Infinity, most: -Infinity };
  for (let row = 0; row < herd.length; row++) {
    const value = residual[row];
    if (Number.isNaN(value) || counts[herd[row] + 1] === 0) continue;
    extent.count++;
    if (value < extent.least) extent.least = value;
    if (value > extent.most) extent.most = value;
  }
  return extent;
}

function addValues({ residual, herd, counts }: CountedResiduals, sum: OrderFreeSum): void {
  for (let row = 0; row < herd.length; row++) {
    const value = residual[row];
    if (!Number.isNaN(value) && counts[herd[row] + 1] === 1) sum.add(value);
  }
}

function addSquares({ residual, herd, counts }: CountedResiduals, mean: number, sum: OrderFreeSum): void {
  for (let row = 0; row < herd.length; row++) {
    const deviation = residual[row] - mean;
    if (!Number.isNaN(deviation) && counts[herd[row] + 1] === 1) sum.add(deviation * deviation);
  }
}

/** Adds up the deviations from the two means, their squares and products, and returns the number of pairs. */
function addPairs(
  { residual, herd, counts }: CountedResiduals,
  mean: number,
  other: Float64Array,
  otherMean: number,
  sums: Readonly<Record<"x" | "y" | "xx" | "yy" | "xy", OrderFreeSum>>,
): number {
  let count = 0;
  for (let row = 0; row < herd.length; row++) {
    const x = residual[row] - mean;
    const y = other[row] - otherMean;
    if (Number.isNaN(x + y) || counts[herd[row] + 1] === 0) continue;
    count++;
    sums.x.add(x);
    sums.y.add(y);
    sums.xx.add(x * x);
    sums.yy.add(y * y);
    sums.xy.add(x * y);
  }
  return count;
}
