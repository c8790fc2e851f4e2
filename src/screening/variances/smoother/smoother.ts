import { floatScratch } from "../../../base/columns/scratch.js";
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
  readonly score: Float64Array;
  /** The mean of observed and expected, which a wild square does not upset: the upper triangle by rows. */
  readonly information: Float64Array;
}

export const emptyKernelFit = (): KernelFit => ({
  loglik: 0,
  score: new Float64Array(3),
  information: new Float64Array(6),
});

// The table has a row for each date. It is one flat array, since this is the smoother's innermost loop.
/** The place after the date's last observation. */
const END = 0;
/** The date's own totals. */
const COUNT = 1;
const SQUARES = 2;
/** K between this date and the one before is DECAY = exp(-RECORD_STEP - DAY_STEP): a × records, and b × days. */
const DECAY = 3;
const RECORD_STEP = 4;
const DAY_STEP = 5;
/** The sums over all other dates of K × COUNT and K × SQUARES. */
const NEAR_COUNT = 6;
const NEAR_SQUARES = 7;
/** Their derivatives in log a, and in log b. */
const NEAR_COUNT_A = 8;
const NEAR_SQUARES_A = 9;
const NEAR_COUNT_B = 10;
const NEAR_SQUARES_B = 11;
const WIDTH = 12;

/**
 * Gives observation i the variance
 *
 *     h(i) = (k m + sum of K(i,j) squares(j)) / (k + sum of K(i,j) count(j)),  over j other than i
 *     K(i,j) = exp(-a × records between them - b × days between them)
 *
 * where m is the herd's level, also without i. K is a product of the steps from one date to the next, so one pass
 * forwards and one backwards give the sums for every i, in time proportional to the number of dates.
 */
export class Smoother {
  private readonly space = { table: floatScratch(), variance: floatScratch() };

  /** Adds the series' share to `fit`, and writes each observation's h to `variance`. */
  smooth(
    { days, counts, squares }: Observations,
    kernel: Kernel,
    fit: KernelFit,
    variance = this.space.variance.take(days.length),
  ): void {
    const table = this.space.table.take(countDates(days) * WIDTH).fill(0);
    tabulate(days, counts, squares, Math.exp(kernel[0]), Math.exp(kernel[1]), table);
    accumulate(table, 0, WIDTH);
    accumulate(table, table.length - WIDTH, -WIDTH);
    predict(counts, squares, table, LEAST_K + Math.exp(kernel[2]), fit, variance);
  }
}

function countDates(days: Float64Array): number {
  let dates = Math.min(1, days.length);
  for (let i = 1; i < days.length; i++) dates += +(days[i] !== days[i - 1]);
  return dates;
}

/** Writes a row for each date, with its totals and the step from the date before. */
function tabulate(
  days: Float64Array,
  counts: Float64Array,
  squares: Float64Array,
  a: number,
  b: number,
  table: Float64Array,
): void {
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
}

/**
 * Adds to each row the kernel sums over the rows passed on the way to it from `first`. A step multiplies every K so
 * far by its decay d = exp(-recordStep - dayStep), so a sum S of the rows' values v obeys
 *
 *     S(to) = d (S(from) + v(from))
 *
 * recordStep is proportional to a, so the derivative of d in log a is -recordStep d. That of S, called SA, obeys
 *
 *     SA(to) = d SA(from) - recordStep S(to)
 *
 * and likewise SB, with dayStep. `count` is S for the counts, and `sum` is S for the squares.
 */
function accumulate(table: Float64Array, first: number, stride: number): void {
  // prettier-ignore
  let count = 0, sum = 0, countA = 0, sumA = 0, countB = 0, sumB = 0;
  for (let from = first, to = first + stride; to >= 0 && to < table.length; from = to, to += stride) {
    // A step is stored with the later of its two dates.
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
    table[to + NEAR_COUNT] += count;
    table[to + NEAR_SQUARES] += sum;
    table[to + NEAR_COUNT_A] += countA;
    table[to + NEAR_SQUARES_A] += sumA;
    table[to + NEAR_COUNT_B] += countB;
    table[to + NEAR_SQUARES_B] += sumB;
  }
}

/**
 * Works out each h, and adds to `fit`. With s an observation's squares, c its count and g the gradient of ln h:
 *
 *     loglik = -(c ln h + s/h) / 2      score = (s/h - c) g / 2      information = (s/h) g g' / 2
 *
 * `sA`, `sB` and `sK` gather the score for log a, log b and log k, and `iAA` to `iKK` the information.
 */
function predict(
  counts: Float64Array,
  squares: Float64Array,
  table: Float64Array,
  k: number,
  fit: KernelFit,
  variance: Float64Array,
): void {
  const herdCount = columnTotal(table, COUNT);
  const herdSum = columnTotal(table, SQUARES);
  // prettier-ignore
  let deviance = 0, product = 1, sA = 0, sB = 0, sK = 0, iAA = 0, iAB = 0, iAK = 0, iBB = 0, iBK = 0, iKK = 0;
  for (let row = 0, i = 0; row < table.length; row += WIDTH) {
    const nearCount = table[row + COUNT] + table[row + NEAR_COUNT];
    const nearSum = table[row + SQUARES] + table[row + NEAR_SQUARES];
    for (const end = table[row + END]; i < end; i++) {
      const count = counts[i];
      const square = squares[i];
      const level = shrunkenVariance(herdCount - count, herdSum - square, 1);
      const above = k * level + (nearSum - square);
      const h = above / (k + (nearCount - count));
      variance[i] = h;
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
      // h = above / below, so the derivative of ln h is (that of above - h × that of below) / above.
      const unit = 1 / above;
      const dA = (table[row + NEAR_SQUARES_A] - h * table[row + NEAR_COUNT_A]) * unit;
      const dB = (table[row + NEAR_SQUARES_B] - h * table[row + NEAR_COUNT_B]) * unit;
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
  addHalves([sA, sB, sK], fit.score);
  addHalves([iAA, iAB, iAK, iBB, iBK, iKK], fit.information);
}

function columnTotal(table: Float64Array, column: number): number {
  let sum = 0;
  for (let at = column; at < table.length; at += WIDTH) sum += table[at];
  return sum;
}

function addHalves(values: readonly number[], sums: Float64Array): void {
  for (let j = 0; j < sums.length; j++) sums[j] += values[j] / 2;
}
