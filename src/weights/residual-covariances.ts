import { MISSING, type Factor } from "../columns/labels.js";
import type { Records, TraitColumns } from "../columns/records.js";
import type { Feedback } from "../messages/feedback.js";
import { bend } from "../numeric/bending.js";
import { extentOf, present } from "../numeric/extent.js";
import { OrderFreeSum } from "../numeric/order-free-sum.js";
import { listed, quoted } from "../messages/phrases.js";
import type { ScreenedSeries } from "../screening/screener.js";
import {
  findDuplicates,
  hasRepeatedAnimals,
  NO_DUPLICATES,
  withoutDuplicates,
} from "../series/duplicates.js";
import type { Matrix } from "../settings/settings.js";

/** Correlations with an eigenvalue below this are bent, by raising such eigenvalues to it. */
const LEAST_EIGENVALUE = 1e-3;
/** Two records always have a correlation of 1 or -1. */
const FEWEST_PAIRS = 3;
/** A variance that is this fraction of the mean square is rounding error. */
const ROUNDING = 1e-13;
/** Records are summed in blocks that fit the processor's cache. */
const BLOCK = 1024;
const ONES = new Float64Array(BLOCK).fill(1);

interface Moments {
  readonly count: number;
  readonly mean: number;
  readonly variance: number;
  /** The farthest that a value lies from the mean. */
  readonly reach: number;
}

/**
 * A stand-in for the evaluation's residual matrix: each trait's variance, and correlations from the records that
 * have both traits, bent to positive definite if need be. The order of the records changes no bit of it.
 * Duplicated rows have no part in it, and nor have those of `series` that are set aside.
 */
export function estimateResidualMatrix(
  records: Records,
  feedback: Feedback,
  series: readonly ScreenedSeries[] = [],
): Matrix {
  const traits = soundResiduals(records, series);
  const names = traits.map(({ name }) => quoted(name));
  const moments = traits.map(({ residual }) => momentsOf(residual));
  let matrix = traits.map((_, j) => traits.map((_, k) => Number(j === k)));
  const apart: string[] = [];
  for (let j = 0; j < traits.length; j++) {
    for (let k = 0; k < j; k++) {
      if (!(moments[j].variance > 0 && moments[k].variance > 0)) continue;
      const r = correlation(traits[j].residual, moments[j], traits[k].residual, moments[k]);
      if (Number.isNaN(r)) apart.push(`${names[k]} and ${names[j]}`);
      else matrix[j][k] = matrix[k][j] = r;
    }
  }

  feedback.notice(
    "No residual matrix is configured, so the covariances of the residuals stand in for it. They understate it; the weights do not depend on it.",
  );
  const remedy = "Give the evaluation's residual matrix as covariances.residual in a configuration file.";
  const flat = names.filter((_, j) => !(moments[j].variance > 0));
  if (flat.length > 0) {
    feedback.warn({
      message: `No residual variance can be estimated for ${listed(flat)}; 1 is used.`,
      remedy,
    });
  }
  if (apart.length > 0) {
    const message = `Too few records have both ${listed(apart)} to estimate a residual correlation; 0 is used.`;
    feedback.warn({ message, remedy });
  }
  const bent = bend(matrix, LEAST_EIGENVALUE);
  if (bent !== undefined) {
    matrix = bent;
    const message =
      "The covariances of the residuals were singular or nearly so, and were bent to positive definite.";
    feedback.warn({ message, remedy });
  }
  const variances = moments.map(({ variance }) => variance || 1);
  const sd = variances.map(Math.sqrt);
  return matrix.map((row, j) => row.map((r, k) => (j === k ? variances[j] : r * (sd[j] * sd[k]))));
}

function soundResiduals(records: Records, series: readonly ScreenedSeries[]): TraitColumns[] {
  const duplicates = hasRepeatedAnimals(records) ? findDuplicates(records) : NO_DUPLICATES;
  return records.traits.map((columns, j) => {
    const aside = series.filter(({ trait, setAside }) => trait === j && setAside).map(({ herd }) => herd);
    const distinct = withoutDuplicates(columns.residual, duplicates);
    return {
      ...columns,
      residual: aside.length === 0 ? distinct : withoutHerds(distinct, records.herd, aside),
    };
  });
}

function withoutHerds(
  residual: Float64Array,
  { codes, labels }: Factor,
  herds: readonly number[],
): Float64Array {
  const isLeftOut = new Uint8Array(labels.size);
  for (const herd of herds) isLeftOut[herd] = 1;
  const rest = residual.slice();
  for (let row = 0; row < rest.length; row++)
    if (codes[row] !== MISSING && isLeftOut[codes[row]]) rest[row] = NaN;
  return rest;
}

/** The variance is 0 if it cannot be estimated. */
function momentsOf(values: Float64Array): Moments {
  const { count, least, most } = extentOf(values);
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
function correlation(first: Float64Array, a: Moments, second: Float64Array, b: Moments): number {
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

/** Hands over, a block at a time, the deviations from the two centres in the records that have both values. */
function inCompletePairs(
  first: Float64Array,
  firstCentre: number,
  second: Float64Array,
  secondCentre: number,
  take: (x: Float64Array, y: Float64Array) => void,
): void {
  const x = new Float64Array(BLOCK);
  const y = new Float64Array(BLOCK);
  const gather = (start: number, end: number): number => {
    let count = 0;
    for (let row = start; row < end; row++) {
      x[count] = first[row] - firstCentre;
      y[count] = second[row] - secondCentre;
      count += present(first[row] - firstCentre + (second[row] - secondCentre));
    }
    return count;
  };
  for (let start = 0; start < first.length; start += BLOCK) {
    const count = gather(start, Math.min(start + BLOCK, first.length));
    take(x.subarray(0, count), y.subarray(0, count));
  }
}
