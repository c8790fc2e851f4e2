import { meanSquare as meanSquareOf } from "../means/mean.js";
import type { SeriesFit } from "../series-fit.js";
import { Bounds, boundsReached, inverseWithin } from "./search/bounds.js";
import { bestMaximum } from "./search/maximum.js";
import type { Triple } from "./search/triples.js";
import { plainSquares } from "./sums.js";
import { wasmMaximum } from "./wasm-search.js";

const NO_ERRORS = { omega: NaN, alpha1: NaN, beta1: NaN };

/**
 * Gaussian GARCH(1,1) for the zero-mean series `e`, from h(0) = e²(0) = mean(e²). Fills `variance`, another
 * array of the same length, with h(t); that is mean(e²) throughout unless a maximum was found.
 */
export function fitGarch11(e: Float64Array, variance: Float64Array): SeriesFit {
  const n = e.length;
  const meanSquare = meanSquareOf(e);
  const constantLoglik = (-n / 2) * (Math.log(2 * Math.PI * meanSquare) + 1);

  // The output serves as the only working space.
  const squares = variance.subarray(0, n);
  writeSquares(e, meanSquare, squares);
  const found = Number.isFinite(constantLoglik)
    ? (wasmMaximum(squares) ?? bestMaximum(plainSquares(squares)))
    : undefined;

  if (!found?.top) {
    squares.fill(meanSquare);
    return found === undefined || found.stuck
      ? { status: "failed", loglik: NaN, parameters: NO_ERRORS, standardErrors: NO_ERRORS }
      : {
          status: "constant",
          loglik: constantLoglik,
          parameters: { omega: meanSquare, alpha1: 0, beta1: 0 },
          standardErrors: { ...NO_ERRORS, omega: meanSquare * Math.sqrt(2 / n) },
        };
  }

  const { at, gain, information } = found.top;
  toVariances(squares, at, meanSquare);
  const held = boundsReached(at);
  const covariance = inverseWithin(information, held);
  const error = (element: "oo" | "aa" | "bb", bounds: Bounds): number =>
    covariance === null || held & bounds ? NaN : Math.sqrt(covariance[element]);
  return {
    status: held === Bounds.None ? "converged" : "boundary",
    loglik: constantLoglik + gain,
    parameters: { omega: at.omega * meanSquare, alpha1: at.alpha, beta1: at.beta },
    standardErrors: {
      omega: error("oo", Bounds.Omega) * meanSquare,
      alpha1: error("aa", Bounds.Persistence),
      beta1: error("bb", Bounds.Beta | Bounds.Persistence),
    },
  };
}

function writeSquares(e: Float64Array, meanSquare: number, squares: Float64Array): void {
  for (let t = 0; t < e.length; t++) squares[t] = (e[t] * e[t]) / meanSquare;
}

function toVariances(squares: Float64Array, { omega, alpha, beta }: Triple, meanSquare: number): void {
  for (let t = 0, h = omega + alpha + beta; t < squares.length; t++) {
    const square = squares[t];
    squares[t] = h * meanSquare;
    h = omega + alpha * square + beta * h;
  }
}
