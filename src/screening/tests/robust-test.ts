import type { GroupedResiduals } from "../series/series.js";
import { upperTailOverOrders, type PowerSums } from "./permutation-tail.js";
import { sameAnimalProducts } from "./same-animal-pairs.js";
import { SpreadScores } from "./spread-scores.js";

/** The persistences that the test looks for. One is tried if the series is 8 times as long as its memory. */
const BETAS = [0, 0.5, 0.8, 0.9, 0.95, 0.98, 0.99];
const MEMORIES = 8;
/** Under the Cauchy rule a p-value of 1 would cancel any evidence from the others. */
const LARGEST_P = 0.99;

/**
 * A one-sided permutation test of GARCH(1,1). Under constant variance beta is not identified, so the score statistic for
 * alpha is formed at several betas, and the p-values are merged by the Cauchy rule (Liu and Xie 2020).
 */
export class RobustTest {
  private readonly scores = new SpreadScores();

  /** NaN if the series has fewer than 8 scores. */
  p(series: GroupedResiduals): number {
    const { x, animals } = this.scores.of(series);
    const n = x.length;
    const tried = BETAS.filter((beta) => Math.round(MEMORIES / (1 - beta)) <= n).length;
    if (tried === 0) return NaN;
    const sums = centre(x);
    if (sums.squares < 1e-12) return 1;
    const statistics = laggedProducts(x);
    if (animals) sameAnimalProducts(x, animals, BETAS).forEach((sum, i) => (statistics[i] -= sum));
    // The Cauchy rule: the mean of cot(pi p) is about standard Cauchy, however the p-values are correlated.
    let cauchy = 0;
    for (let i = 0; i < tried; i++) {
      const p = upperTailOverOrders(2 * statistics[i], BETAS[i], sums);
      cauchy += 1 / Math.tan(Math.PI * Math.min(p, LARGEST_P)) / tried;
    }
    return Math.atan2(1, cauchy) / Math.PI;
  }
}

/** Subtracts the mean from `x`, in place. */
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

/** For each beta, the sum over s < t of beta^(t - s - 1) x(s) x(t), which is half of x'Wx. */
function laggedProducts(x: Float64Array): number[] {
  const sums: number[] = [];
  // Each recursion waits on its own last step, so four side by side take the time of one.
  for (let first = 0; first < BETAS.length; first += 4) {
    // prettier-ignore
    const betaA = BETAS[first], betaB = BETAS[first + 1], betaC = BETAS[first + 2], betaD = BETAS.at(first + 3) ?? 0;
    // prettier-ignore
    let pastA = 0, pastB = 0, pastC = 0, pastD = 0, sumA = 0, sumB = 0, sumC = 0, sumD = 0;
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
