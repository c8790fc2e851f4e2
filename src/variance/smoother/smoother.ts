import { floatScratch } from "../../numeric/scratch.js";
import { shrunkenVariance } from "../herd-level.js";

/** k is the number of records that the herd's level counts for. Near 0, tied residuals would drive h to 0. */
const LEAST_K = 0.5;

/** Natural logarithms of the decay per record, the decay per day, and k less its least value. */
export type Kernel = readonly [logA: number, logB: number, logK: number];

/** What is known of variance along one series, in order of date, and in units of the pooled variance. */
export interface Observations {
  readonly days: Float64Array;
  /** How many records each stands for. With 0 it is given a variance, and adds nothing to any other's. */
  readonly counts: Float64Array;
  readonly squares: Float64Array;
}

/** The normal log-likelihood of each observation given the others, summed, with its derivatives in `Kernel`. */
export interface KernelFit {
  loglik: number;
  readonly score: number[];
  /** The mean of observed and expected, which a wild square does not upset: the upper triangle by rows. */
  readonly information: number[];
}

export const emptyKernelFit = (): KernelFit => ({
  loglik: 0,
  score: [0, 0, 0],
  information: [0, 0, 0, 0, 0, 0],
});

// Slots in a day's row of `Smoother.table`.
const END = 0;
const COUNT = 1;
const SQUARES = 2;
const DECAY = 3;
const RECORD_STEP = 4;
const DAY_STEP = 5;
/** Six kernel sums over other days: counts and squares, then their derivatives in log a, then in log b. */
const AROUND = 6;
const WIDTH = 12;

/**
 * h(i) = (k m + sum of K(i,j) e²(j)) / (k + sum of K(i,j)) over j other than i, where
 * K = exp(-a × records between - b × days between). K is a product of steps from day to day, so a pass in each
 * direction gives every sum. Observation i is left out of the herd's level m too.
 */
export class Smoother {
  private readonly table = floatScratch();

  /** Adds the series' share to `fit`, and writes each observation's h to `variance` if that is given. */
  smooth(series: Observations, kernel: Kernel, fit: KernelFit, variance?: Float64Array): void {
    const table = this.tabulate(series, Math.exp(kernel[0]), Math.exp(kernel[1]));
    accumulate(table, 0, WIDTH);
    accumulate(table, table.length - WIDTH, -WIDTH);
    predict(series, table, LEAST_K + Math.exp(kernel[2]), fit, variance);
  }

  /** A row for each date, with its totals and the step from the date before. */
  private tabulate({ days, counts, squares }: Observations, a: number, b: number): Float64Array {
    let dates = 0;
    for (let i = 0; i < days.length; i++) if (i === 0 || days[i] !== days[i - 1]) dates++;
    const table = this.table.take(dates * WIDTH).fill(0);
    for (let row = 0, start = 0; start < days.length; row += WIDTH) {
      let end = start;
      let count = 0;
      let sum = 0;
      for (; end < days.length && days[end] === days[start]; end++) {
        count += counts[end];
        sum += squares[end];
      }
      table[row + END] = end;
      table[row + COUNT] = count;
      table[row + SQUARES] = sum;
      if (row > 0) {
        // Half of each day's records lie between the two.
        const recordStep = (table[row + RECORD_STEP] = (a * (count + table[row - WIDTH + COUNT])) / 2);
        const dayStep = (table[row + DAY_STEP] = b * (days[start] - days[start - 1]));
        table[row + DECAY] = Math.exp(-recordStep - dayStep);
      }
      start = end;
    }
    return table;
  }
}

/** Adds to each row the kernel sums over the rows passed on the way to it from `first`. */
function accumulate(table: Float64Array, first: number, stride: number): void {
  // prettier-ignore
  let count = 0, sum = 0, countA = 0, sumA = 0, countB = 0, sumB = 0;
  for (let from = first, to = first + stride; to >= 0 && to < table.length; from = to, to += stride) {
    const later = stride > 0 ? to : from;
    const decay = table[later + DECAY];
    const recordStep = table[later + RECORD_STEP];
    const dayStep = table[later + DAY_STEP];
    count = decay * (count + table[from + COUNT]);
    sum = decay * (sum + table[from + SQUARES]);
    countA = decay * countA - recordStep * count;
    sumA = decay * sumA - recordStep * sum;
    countB = decay * countB - dayStep * count;
    sumB = decay * sumB - dayStep * sum;
    table[to + AROUND] += count;
    table[to + AROUND + 1] += sum;
    table[to + AROUND + 2] += countA;
    table[to + AROUND + 3] += sumA;
    table[to + AROUND + 4] += countB;
    table[to + AROUND + 5] += sumB;
  }
}

function predict(
  { counts, squares }: Observations,
  table: Float64Array,
  k: number,
  fit: KernelFit,
  variance?: Float64Array,
): void {
  let herdCount = 0;
  let herdSum = 0;
  for (let row = 0; row < table.length; row += WIDTH) {
    herdCount += table[row + COUNT];
    herdSum += table[row + SQUARES];
  }
  // prettier-ignore
  let deviance = 0, product = 1, sA = 0, sB = 0, sK = 0, iAA = 0, iAB = 0, iAK = 0, iBB = 0, iBK = 0, iKK = 0;
  for (let row = 0, i = 0; row < table.length; row += WIDTH) {
    const nearCount = table[row + COUNT] + table[row + AROUND];
    const nearSum = table[row + SQUARES] + table[row + AROUND + 1];
    for (const end = table[row + END]; i < end; i++) {
      const count = counts[i];
      const square = squares[i];
      const level = shrunkenVariance(herdCount - count, herdSum - square, 1);
      const above = k * level + (nearSum - square);
      const h = above / (k + (nearCount - count));
      if (variance !== undefined) variance[i] = h;
      if (count === 0) continue;

      // A logarithm costs more than all the rest, so variances are multiplied up first.
      if (count === 1) product *= h;
      else deviance += count * Math.log(h);
      if (product > 1e200 || product < 1e-200) {
        deviance += Math.log(product);
        product = 1;
      }
      const ratio = square / h;
      deviance += ratio;
      // The derivatives of ln h.
      const unit = 1 / above;
      const dA = (table[row + AROUND + 3] - h * table[row + AROUND + 2]) * unit;
      const dB = (table[row + AROUND + 5] - h * table[row + AROUND + 4]) * unit;
      const dK = (k - LEAST_K) * (level - h) * unit;
      const surprise = ratio - count;
      sA += surprise * dA;
      sB += surprise * dB;
      sK += surprise * dK;
      iAA += ratio * dA * dA;
      iAB += ratio * dA * dB;
      iAK += ratio * dA * dK;
      iBB += ratio * dB * dB;
      iBK += ratio * dB * dK;
      iKK += ratio * dK * dK;
    }
  }
  fit.loglik -= (deviance + Math.log(product)) / 2;
  [sA, sB, sK].forEach((value, j) => (fit.score[j] += value / 2));
  [iAA, iAB, iAK, iBB, iBK, iKK].forEach((value, j) => (fit.information[j] += value / 2));
}
