import { chiSquareUpperTail, normalUpperTail } from "../numeric/probability.js";
import type { GroupedResiduals } from "../series/series.js";
import { SpreadScores } from "./spread-scores.js";

/** The persistences that the test looks for. One is tried if the series is 8 times as long as its memory. */
const BETAS = [0, 0.5, 0.8, 0.9, 0.95, 0.98, 0.99];
const MEMORIES = 8;
/** Under the Cauchy rule a p-value of 1 would cancel any evidence from the others. */
const LARGEST_P = 0.99;

/** Sums of powers of the centred scores. */
interface PowerSums {
  readonly n: number;
  readonly squares: number;
  readonly cubes: number;
  readonly fourths: number;
}

/**
 * A one-sided permutation test of GARCH(1,1). Under constant variance beta is not identified, so the score statistic for
 * alpha is formed at several betas, and the p-values are merged by the Cauchy rule (Liu and Xie 2020).
 */
export class RobustTest {
  private readonly scores = new SpreadScores();

  /** NaN if the series has fewer than 8 scores. */
  p(series: GroupedResiduals): number {
    const x = this.scores.of(series);
    const n = x.length;
    const tried = BETAS.filter((beta) => Math.round(MEMORIES / (1 - beta)) <= n).length;
    if (tried === 0) return NaN;
    const sums = centre(x);
    if (sums.squares < 1e-12) return 1;
    const statistics = laggedProducts(x);
    let cauchy = 0;
    for (let i = 0; i < tried; i++) {
      const p = upperTail(2 * statistics[i], BETAS[i], sums);
      cauchy += 1 / Math.tan(Math.PI * Math.min(p, LARGEST_P)) / tried;
    }
    return Math.atan2(1, cauchy) / Math.PI;
  }
}

function centre(x: Float64Array): PowerSums {
  const n = x.length;
  let mean = 0;
  for (let t = 0; t < n; t++) mean += x[t];
  mean /= n;
  let squares = 0;
  let cubes = 0;
  let fourths = 0;
  for (let t = 0; t < n; t++) {
    const value = (x[t] -= mean);
    const square = value * value;
    squares += square;
    cubes += square * value;
    fourths += square * square;
  }
  return { n, squares, cubes, fourths };
}

/** For each beta, the sum over s < t of beta^(t - s - 1) x(s) x(t). */
function laggedProducts(x: Float64Array): number[] {
  const sums: number[] = [];
  // Each recursion waits on its own last step, so four side by side take the time of one.
  for (let first = 0; first < BETAS.length; first += 4) {
    const [betaA, betaB, betaC, betaD = 0] = BETAS.slice(first);
    let [pastA, pastB, pastC, pastD, sumA, sumB, sumC, sumD] = [0, 0, 0, 0, 0, 0, 0, 0];
    for (let t = 0; t < x.length; t++) {
      const value = x[t];
      sumA += value * pastA;
      sumB += value * pastB;
      sumC += value * pastC;
      sumD += value * pastD;
      pastA = betaA * pastA + value;
      pastB = betaB * pastB + value;
      pastC = betaC * pastC + value;
      pastD = betaD * pastD + value;
    }
    sums.push(sumA, sumB, sumC, sumD);
  }
  return sums;
}

/**
 * P(x'Wx > statistic) over random orders of x, where W(s,t) = beta^(|t - s| - 1) off the diagonal. The mean and
 * variance are exact (Mantel 1967), the third cumulant has its leading terms, and a shifted chi-square matches all three.
 */
function upperTail(statistic: number, beta: number, { n, squares, cubes, fourths }: PowerSums): number {
  const geometric = (ratio: number): number => (1 - ratio ** n) / (1 - ratio);
  const sumOfElements = (ratio: number): number => (2 * (n - geometric(ratio))) / (1 - ratio);
  const beta2 = beta * beta;
  const total = sumOfElements(beta);
  const totalSquares = sumOfElements(beta2);
  const rowSquares =
    (4 * n - 8 * geometric(beta) + 2 * geometric(beta2) + 2 * n * beta ** (n - 1)) / (1 - beta) ** 2;

  const pairs = n * (n - 1);
  const mean = (-total * squares) / pairs;
  const variance =
    (2 * totalSquares * (squares ** 2 - fourths)) / pairs +
    (4 * (rowSquares - totalSquares) * (2 * fourths - squares ** 2)) / (pairs * (n - 2)) +
    ((total ** 2 - 4 * rowSquares + 2 * totalSquares) * (3 * squares ** 2 - 6 * fourths)) /
      (pairs * (n - 2) * (n - 3)) -
    mean ** 2;

  // Centring x takes the mean element out of W, and with it the largest eigenvalue.
  const element = total / pairs;
  const centredSquares = totalSquares - element * total;
  const centredCubes = sumOfElements(beta2 * beta) - 3 * element * totalSquares + 2 * element ** 2 * total;
  const triangles = 6 * beta * (n / (1 - beta2) ** 2 - 2 / (1 - beta2) ** 3);
  const centredTriangles = triangles - (total / n) ** 3 + 3 * element * centredSquares;
  const third = 8 * (squares / n) ** 3 * centredTriangles + 4 * (cubes / n) ** 2 * centredCubes;
  const skew = third / (2 * (squares / n) ** 2 * centredSquares) ** 1.5;

  const z = (statistic - mean) / Math.sqrt(variance);
  if (skew < 0.01) return normalUpperTail(z);
  const df = 8 / skew ** 2;
  return chiSquareUpperTail(df + z * Math.sqrt(2 * df), df);
}
