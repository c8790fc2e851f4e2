/** omega, alpha, beta; or a direction among them. */
export type Triple = readonly [omega: number, alpha: number, beta: number];

/** A symmetric 3 × 3 matrix over omega, alpha and beta: the upper triangle by rows. */
export type Symmetric = readonly [number, number, number, number, number, number];

export interface Evaluation {
  readonly at: Triple;
  /** Less that of constant variance. */
  readonly gain: number;
  readonly score: Triple;
  readonly information: Symmetric;
  /** Minus the Hessian. */
  readonly curvature: Symmetric;
}

// A logarithm costs more than all the rest of a step, so variances are multiplied up until they near these limits.
const LARGE = 1e200;
const SMALL = 1e-200;

/** The log-likelihood less that of constant variance. `squares` are e² over their mean, so h(0) = e²(0) = 1. */
export function gainAt(squares: Float64Array, omega: number, alpha: number, beta: number): number {
  let h = omega + alpha + beta;
  let product = 1;
  let deviance = 0;
  for (let t = 0; t < squares.length; t++) {
    const square = squares[t];
    deviance += square / h - 1;
    product *= h;
    if (product > LARGE || product < SMALL) {
      deviance += Math.log(product);
      product = 1;
    }
    h = omega + alpha * square + beta * h;
  }
  return -(deviance + Math.log(product)) / 2;
}

/**
 * `gainAt` with its exact derivatives, in one pass that allocates nothing. The derivatives of h follow the
 * recursion (C3) of Cantet et al. (2007); their (C4) takes h(t-1) for a constant, and is wrong.
 */
export function evaluate(squares: Float64Array, at: Triple): Evaluation {
  const [omega, alpha, beta] = at;
  let h = omega + alpha + beta;
  let product = 1;
  let deviance = 0;
  // Suffixes name the parameters. h is linear in omega and alpha, so only second derivatives with beta remain.
  // prettier-ignore
  let dO = 1, dA = 1, dB = 1, dOB = 0, dAB = 0, dBB = 0,
    sO = 0, sA = 0, sB = 0,
    iOO = 0, iOA = 0, iOB = 0, iAA = 0, iAB = 0, iBB = 0,
    cOO = 0, cOA = 0, cOB = 0, cAA = 0, cAB = 0, cBB = 0;

  for (let t = 0; t < squares.length; t++) {
    const square = squares[t];
    const precision = 1 / h;
    const surprise = square * precision - 1;
    deviance += surprise;
    product *= h;
    if (product > LARGE || product < SMALL) {
      deviance += Math.log(product);
      product = 1;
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

  return {
    at,
    gain: -(deviance + Math.log(product)) / 2,
    score: [sO / 2, sA / 2, sB / 2],
    information: [iOO / 2, iOA / 2, iOB / 2, iAA / 2, iAB / 2, iBB / 2],
    curvature: [iOO / 2 + cOO, iOA / 2 + cOA, iOB / 2 + cOB, iAA / 2 + cAA, iAB / 2 + cAB, iBB / 2 + cBB],
  };
}
