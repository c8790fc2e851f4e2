import { extentOf, present } from "../numeric/extent.js";
import { OrderFreeSum } from "../numeric/order-free-sum.js";

/** Two records always have a correlation of 1 or -1. */
const FEWEST_PAIRS = 3;
/** A variance that is this fraction of the mean square is rounding error. */
const ROUNDING = 1e-13;
/** Records are summed in blocks that fit the processor's cache. */
const BLOCK = 1024;
const ONES = new Float64Array(BLOCK).fill(1);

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
  let [count, least, most] = [0, Infinity, -Infinity];
  inCompletePairs(values, 0, values, 0, (x) => {
    const extent = extentOf(x);
    count += extent.count;
    least = Math.min(least, extent.least);
    most = Math.max(most, extent.most);
  });
  if (!(most > least)) return { count, mean: least, variance: 0, reach: 0 };
  const sum = new OrderFreeSum(count, Math.max(most, -least));
  inCompletePairs(values, 0, values, 0, (x) => sum.addProducts(x, ONES));
  const mean = sum.value / count;
  const reach = Math.max(most - mean, mean - least);
  const squares = new OrderFreeSum(count, reach * reach);
  inCompletePairs(values, mean, values, mean, (x) => squares.addProducts(x, x));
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
  const [sumX, sumY] = [sum(a.reach), sum(b.reach)];
  const [sumXX, sumYY, sumXY] = [sum(a.reach ** 2), sum(b.reach ** 2), sum(a.reach * b.reach)];
  let count = 0;
  inCompletePairs(first, a.mean, second, b.mean, (x, y) => {
    count += x.length;
    sumX.addProducts(x, ONES);
    sumY.addProducts(y, ONES);
    sumXX.addProducts(x, x);
    sumYY.addProducts(y, y);
    sumXY.addProducts(x, y);
  });
  const xx = sumXX.value - sumX.value ** 2 / count;
  const yy = sumYY.value - sumY.value ** 2 / count;
  if (count < FEWEST_PAIRS || xx <= ROUNDING * sumXX.value || yy <= ROUNDING * sumYY.value) return NaN;
  return (sumXY.value - (sumX.value * sumY.value) / count) / (Math.sqrt(xx) * Math.sqrt(yy));
}

/** Hands over, a block at a time, the deviations from the two centres in the records where both values count. */
function inCompletePairs(
  first: CountedResiduals,
  firstCentre: number,
  second: CountedResiduals,
  secondCentre: number,
  take: (x: Float64Array, y: Float64Array) => void,
): void {
  const x = new Float64Array(BLOCK);
  const y = new Float64Array(BLOCK);
  const counts = first.counts.map((one, herd) => one & second.counts[herd]);
  const gather = (a: Float64Array, b: Float64Array, herd: Int32Array): number => {
    let count = 0;
    for (let row = 0; row < herd.length; row++) {
      const sum = (x[count] = a[row] - firstCentre) + (y[count] = b[row] - secondCentre);
      count += present(sum) & counts[herd[row] + 1];
    }
    return count;
  };
  for (let start = 0; start < first.herd.length; start += BLOCK) {
    const herd = first.herd.subarray(start, start + BLOCK);
    const count = gather(first.residual.subarray(start), second.residual.subarray(start), herd);
    take(x.subarray(0, count), y.subarray(0, count));
  }
}
