// The distribution of Q = x'Wx when the centred scores x are put in random order. W is the n × n matrix with
// W(s,t) = beta^(|t - s| - 1), and zeros on its diagonal. Every sum over W is geometric, so nothing is resampled.
import { chiSquareUpperTail, normalUpperTail } from "../../base/statistics/probability.js";

/** The sums of x², x³ and x⁴ over n scores whose own sum is zero. */
export interface PowerSums {
  readonly n: number;
  readonly squares: number;
  readonly cubes: number;
  readonly fourths: number;
}

/** Below this, the chi-square has so many degrees of freedom that it is a normal. */
const LEAST_SKEWNESS = 0.01;

/**
 * P(Q > statistic), from a chi-square that is shifted and scaled to have the mean, variance and skewness of Q
 * (Pearson's three-moment approximation). A chi-square has skewness sqrt(8/df), mean df and variance 2 df.
 */
export function upperTailOverOrders(statistic: number, beta: number, x: PowerSums): number {
  const { mean, variance } = exactMoments(beta, x);
  const z = (statistic - mean) / Math.sqrt(variance);
  const skew = approximateSkewness(beta, x);
  if (skew < LEAST_SKEWNESS) return normalUpperTail(z);
  const df = 8 / skew ** 2;
  return chiSquareUpperTail(df + z * Math.sqrt(2 * df), df);
}

/** 1 + ratio + ... + ratio^(n - 1). */
const geometric = (ratio: number, n: number): number => (1 - ratio ** n) / (1 - ratio);

/** The sum of the elements of W for beta = `ratio`. With beta² or beta³, it is the sum of their squares or cubes. */
const sumOfElements = (ratio: number, n: number): number => (2 * (n - geometric(ratio, n))) / (1 - ratio);

/**
 * Mantel (1967), Cancer Research 27:209. E[Q²] sums W(s,t) W(u,v) E[x(s) x(t) x(u) x(v)] over all pairs of pairs,
 * and the expectation depends only on how many places the two pairs have in common. With S2 and S4 the sums of x²
 * and x⁴, and a, b, c, d different places:
 *
 *     E[x(a) x(b)]           = -S2 / (n (n-1))
 *     E[x(a)² x(b)²]         = (S2² - S4) / (n (n-1))
 *     E[x(a)² x(b) x(c)]     = (2 S4 - S2²) / (n (n-1) (n-2))
 *     E[x(a) x(b) x(c) x(d)] = (3 S2² - 6 S4) / (n (n-1) (n-2) (n-3))
 */
export function exactMoments(
  beta: number,
  { n, squares, fourths }: PowerSums,
): { mean: number; variance: number } {
  const beta2 = beta * beta;
  const total = sumOfElements(beta, n);
  const totalSquares = sumOfElements(beta2, n);
  // The sum of the squares of W's row sums.
  const rowSquares =
    (4 * n - 8 * geometric(beta, n) + 2 * geometric(beta2, n) + 2 * n * beta ** (n - 1)) / (1 - beta) ** 2;

  const pairs = n * (n - 1);
  const mean = (-total * squares) / pairs;
  const bothInCommon = (2 * totalSquares * (squares ** 2 - fourths)) / pairs;
  const oneInCommon = (4 * (rowSquares - totalSquares) * (2 * fourths - squares ** 2)) / (pairs * (n - 2));
  const noneInCommon =
    ((total ** 2 - 4 * rowSquares + 2 * totalSquares) * (3 * squares ** 2 - 6 * fourths)) /
    (pairs * (n - 2) * (n - 3));
  return { mean, variance: bothInCommon + oneInCommon + noneInCommon - mean ** 2 };
}

/**
 * Takes the scores as independent, with variance m2 and third moment m3. For a symmetric matrix C with a zero
 * diagonal, the second and third cumulants of x'Cx are then
 *
 *     k2 = 2 m2² sum of C(s,t)²
 *     k3 = 8 m2³ trace(C³) + 4 m3² sum of C(s,t)³
 *
 * and the skewness is k3 / k2^1.5. Centred scores are blind to a constant in the matrix, so C is W less its mean
 * element off the diagonal.
 */
export function approximateSkewness(beta: number, { n, squares, cubes }: PowerSums): number {
  const beta2 = beta * beta;
  const total = sumOfElements(beta, n);
  const totalSquares = sumOfElements(beta2, n);
  const element = total / (n * (n - 1));
  const centredSquares = totalSquares - element * total;
  const centredCubes = sumOfElements(beta2 * beta, n) - 3 * element * totalSquares + 2 * element ** 2 * total;
  // trace(W³) is 6 times the sum over s < t < u of W(s,t) W(t,u) W(s,u); terms of order beta^n are dropped.
  const trace = 6 * beta * (n / (1 - beta2) ** 2 - 2 / (1 - beta2) ** 3);
  // It is also the sum of the cubed eigenvalues. Centring removes the largest, about total / n, and adds `element` to the rest.
  const centredTrace = trace - (total / n) ** 3 + 3 * element * centredSquares;
  const third = 8 * (squares / n) ** 3 * centredTrace + 4 * (cubes / n) ** 2 * centredCubes;
  return third / (2 * (squares / n) ** 2 * centredSquares) ** 1.5;
}
