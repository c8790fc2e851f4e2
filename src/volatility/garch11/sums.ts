// The passes over a series that fitting GARCH(1,1) is made of. `squares` are e² over their mean, so h(0) = e²(0) = 1.
// assembly/garch.ts does the same faster.
import { evaluationOf, Regression, type Squares } from "./search/likelihood.js";
import type { Triple } from "./search/triples.js";

export function plainSquares(squares: Float64Array): Squares {
  return {
    count: () => squares.length,
    largest: () => squares.reduce((largest, square) => Math.max(largest, square), 0),
    regressions: (betas) => betas.map((beta) => regressionAt(squares, beta)),
    gains: (points) => points.map((at) => gainAt(squares, at)),
    evaluate(at) {
      const sums = sumsAt(squares, at);
      return evaluationOf(at, gainOf(sums[3], sums[16], sums[17]), sums);
    },
  };
}

/** A logarithm costs more than all the rest of a step, so variances are multiplied up, and rescaled at these limits. */
const LARGE = 1e200;
const SMALL = 1e-200;

/**
 * The log-likelihood less that of constant variance. `surprises` is the sum of e²/h - 1, and the product of the
 * variances is `product` × LARGE^`powers`.
 */
function gainOf(surprises: number, product: number, powers: number): number {
  return -(surprises + Math.log(product) + powers * Math.log(LARGE)) / 2;
}

function regressionAt(squares: Float64Array, beta: number): Regression {
  let past = 0;
  let cross = 0;
  let spread = 0;
  for (let t = 0; t < squares.length; t++) {
    const excess = squares[t] - 1;
    cross += excess * past;
    spread += past * past;
    past = excess + beta * past;
  }
  return new Regression(cross, spread);
}

function gainAt(squares: Float64Array, { omega, alpha, beta }: Triple): number {
  let h = omega + alpha + beta;
  // prettier-ignore
  let surprises = 0, product = 1, powers = 0;
  for (let t = 0; t < squares.length; t++) {
    const square = squares[t];
    surprises += square / h - 1;
    product *= h;
    if (product > LARGE || product < SMALL) {
      powers += product > 1 ? 1 : -1;
      product *= product > 1 ? SMALL : LARGE;
    }
    h = omega + alpha * square + beta * h;
  }
  return gainOf(surprises, product, powers);
}

/**
 * The sums for the log-likelihood and its exact derivatives, which `evaluationOf` puts together. The derivatives of h
 * follow the recursion (C3) of Cantet et al. (2007); their (C4) takes h(t-1) for a constant, and is wrong.
 */
function sumsAt(squares: Float64Array, { omega, alpha, beta }: Triple): Float64Array {
  let h = omega + alpha + beta;
  // Suffixes name the parameters. h is linear in omega and alpha, so only second derivatives with beta remain.
  // prettier-ignore
  let surprises = 0, product = 1, powers = 0,
    dO = 1, dA = 1, dB = 1, dOB = 0, dAB = 0, dBB = 0,
    sO = 0, sA = 0, sB = 0,
    iOO = 0, iOA = 0, iOB = 0, iAA = 0, iAB = 0, iBB = 0,
    cOO = 0, cOA = 0, cOB = 0, cAA = 0, cAB = 0, cBB = 0;

  for (let t = 0; t < squares.length; t++) {
    const square = squares[t];
    const precision = 1 / h;
    const surprise = square * precision - 1;
    surprises += surprise;
    product *= h;
    if (product > LARGE || product < SMALL) {
      powers += product > 1 ? 1 : -1;
      product *= product > 1 ? SMALL : LARGE;
    }

    const o = dO * precision;
    const a = dA * precision;
    const b = dB * precision;
    const oSurprise = o * surprise;
    const aSurprise = a * surprise;
    const bSurprise = b * surprise;
    const bend = (surprise * precision) / 2;
    sO += oSurprise;
    sA += aSurprise;
    sB += bSurprise;
    iOO += o * o;
    iOA += o * a;
    iOB += o * b;
    iAA += a * a;
    iAB += a * b;
    iBB += b * b;
    cOO += oSurprise * o;
    cOA += oSurprise * a;
    cOB += oSurprise * b - bend * dOB;
    cAA += aSurprise * a;
    cAB += aSurprise * b - bend * dAB;
    cBB += bSurprise * b - bend * dBB;

    dOB = dO + beta * dOB;
    dAB = dA + beta * dAB;
    dBB = 2 * dB + beta * dBB;
    dO = 1 + beta * dO;
    dA = square + beta * dA;
    dB = h + beta * dB;
    h = omega + alpha * square + beta * h;
  }

  // prettier-ignore
  return Float64Array.of(
    sO, sA, sB, surprises, iOO, iAA, iOB, iAB, iOA, iBB, cOO, cAA, cOB, cAB, cOA, cBB, product, powers,
  );
}
