import { meanSquare as meanSquareOf } from "../means/mean.js";
import type { SeriesFit } from "../series-fit.js";
import { BETA, boundsReached, inverseWithin, OMEGA, PERSISTENCE } from "./bounds.js";
import { climb } from "./climb.js";
import { evaluate, type Evaluation, type Triple } from "./likelihood.js";
import { promisingStarts } from "./starts.js";

/** Log-likelihood left to gain: enough to tell rival maxima apart, and enough for ten digits. */
const ROUGH = 1e-4;
const FINE = 1e-19;
/** A smaller gain is rounding. */
const LEAST_GAIN = 1e-8;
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
  const best = Number.isFinite(constantLoglik) ? bestMaximum(squares) : "failed";

  if (typeof best === "string") {
    squares.fill(meanSquare);
    return best === "constant"
      ? {
          status: best,
          loglik: constantLoglik,
          parameters: { omega: meanSquare, alpha1: 0, beta1: 0 },
          standardErrors: { ...NO_ERRORS, omega: meanSquare * Math.sqrt(2 / n) },
        }
      : { status: best, loglik: NaN, parameters: NO_ERRORS, standardErrors: NO_ERRORS };
  }

  const [omega, alpha, beta] = best.at;
  toVariances(squares, best.at, meanSquare);
  const held = boundsReached(best.at);
  const covariance = inverseWithin(best.information, held);
  const error = (element: number, bounds: number): number =>
    covariance === undefined || held & bounds ? NaN : Math.sqrt(covariance[element]);
  return {
    status: held === 0 ? "converged" : "boundary",
    loglik: constantLoglik + best.gain,
    parameters: { omega: omega * meanSquare, alpha1: alpha, beta1: beta },
    standardErrors: {
      omega: error(0, OMEGA) * meanSquare,
      alpha1: error(3, PERSISTENCE),
      beta1: error(5, BETA | PERSISTENCE),
    },
  };
}

// Loops have functions of their own, or the compiler spends longer on the whole fit than a million records take.

function writeSquares(e: Float64Array, meanSquare: number, squares: Float64Array): void {
  for (let t = 0; t < e.length; t++) squares[t] = (e[t] * e[t]) / meanSquare;
}

function toVariances(squares: Float64Array, [omega, alpha, beta]: Triple, meanSquare: number): void {
  for (let t = 0, h = omega + alpha + beta; t < squares.length; t++) {
    const square = squares[t];
    squares[t] = h * meanSquare;
    h = omega + alpha * square + beta * h;
  }
}

function bestMaximum(squares: Float64Array): Evaluation | "constant" | "failed" {
  let leader: Evaluation | undefined;
  let stuck = false;
  for (const start of promisingStarts(squares)) {
    const rough = climb(squares, evaluate(squares, start), ROUGH, leader);
    if (rough.outcome === "no-alpha" || rough.outcome === "beaten") continue;
    if (rough.top.gain < (leader?.gain ?? 0) - ROUGH) continue;
    const { top, outcome } = climb(squares, rough.top, FINE);
    if (top.gain < (leader?.gain ?? 0) + LEAST_GAIN) continue;
    if (outcome === "maximum") leader = top;
    stuck ||= outcome === "stuck";
  }
  return leader ?? (stuck ? "failed" : "constant");
}
