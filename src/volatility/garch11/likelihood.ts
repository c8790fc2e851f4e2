import { gainOf, sumsAt, type Triple } from "./sums.js";
import { wasmSums } from "./wasm-sums.js";

export type { Triple };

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

/** The log-likelihood with its exact derivatives, in one pass. `squares` are e² over their mean. */
export function evaluate(squares: Float64Array, at: Triple): Evaluation {
  const sums = wasmSums(squares, at) ?? sumsAt(squares, at);
  // By index, since square brackets would go through an iterator, which is slow.
  // prettier-ignore
  const { 0: sO, 1: sA, 2: sB, 3: surprises, 4: iOO, 5: iAA, 6: iOB, 7: iAB, 8: iOA, 9: iBB,
    10: cOO, 11: cAA, 12: cOB, 13: cAB, 14: cOA, 15: cBB, 16: product, 17: powers } = sums;
  return {
    at,
    gain: gainOf(surprises, product, powers),
    score: [sO / 2, sA / 2, sB / 2],
    information: [iOO / 2, iOA / 2, iOB / 2, iAA / 2, iAB / 2, iBB / 2],
    curvature: [iOO / 2 + cOO, iOA / 2 + cOA, iOB / 2 + cOB, iAA / 2 + cAA, iAB / 2 + cAB, iBB / 2 + cBB],
  };
}
