import { dot, leastSquares, total } from "../../base/algebra/dense.js";
import { fromPartials, toPartials } from "../lag-polynomial.js";
import { garchNames, lagSums, lagTerms, type Order } from "../lags.js";
import { nelsonCao } from "../restrictions/nelson-cao.js";
import { box, FREE, nonNegative } from "../restrictions/region.js";
import { shares } from "../restrictions/shares.js";
import { unconditional } from "../restrictions/unconditional.js";
import { type Family, narrowerRestrictions } from "./family.js";

/** A few huge squares make a maximum at a large alpha, which least squares does not see. */
const HEAVY_TAILED_ALPHA = 0.8;

/** Bollerslev's GARCH(p,q), under the restrictions of Doornik and Ooms's Table 3. */
export const garch: Family = {
  title: ([p, q]) => (q === 0 ? "Constant variance" : p === 0 ? `ARCH(${q})` : `GARCH(${p},${q})`),
  readOrder: ([p, q]) => (q > 0 || p === 0 ? [p, q] : undefined),
  orderRule: "GARCH(P,Q) has P betas and Q alphas, and a beta needs at least one alpha.",
  names: garchNames,
  terms: ([p, q]) => [...lagTerms("alpha", q, (t) => `u(${t})^2`), ...lagTerms("beta", p, (t) => `h(${t})`)],
  logarithmic: false,
  symmetric: true,
  regions: {
    stationary: ([p, q]) => shares(garchNames([p, q]), p > 0 ? q : 0),
    positive: (order) => box(garchNames(order).map(nonNegative)),
    "nelson-cao": nelsonCao,
    unconditional: (order) => unconditional(order),
    none: (order) => box(garchNames(order).map(() => FREE)),
  },
  nested: (model) => [
    ...narrowerRestrictions(model),
    ...(model.restriction === "positive" ? [{ ...model, variance: "igarch" }] : []),
  ],
  starts: (order, pairs, squares) =>
    order[0] === 0
      ? [leastSquaresArch(squares, order[1]), ...spreadOverLags(HEAVY_TAILED_ALPHA, 0, order)]
      : pairs.flatMap(([alpha, beta]) => spreadOverLags(alpha, beta, order)),

  step({ path, theta, at, order }, t) {
    const { u, h, dh, width } = path;
    const p = order[0];
    const q = order[1];
    for (let lag = 1, j = at; lag <= q; lag++, j++) {
      const shock = u[t - lag];
      h[t] += theta[j] * shock * shock;
      dh[t * width + j] += shock * shock;
      path.chainResidual(t, t - lag, 2 * theta[j] * shock);
    }
    for (let lag = 1, j = at + q; lag <= p; lag++, j++) {
      h[t] += theta[j] * h[t - lag];
      dh[t * width + j] += h[t - lag];
      path.chainVariance(t, t - lag, theta[j]);
    }
  },

  memory: lagSums,
  moments(intercept, coefficients, order, { kurtosis }) {
    // h is a moving average of the surprises u² - h, whose variance is (kurtosis - 1) E h².
    const memory = lagSums(coefficients, order);
    const energy = responseEnergy(coefficients.slice(0, order[1]), memory);
    const feedback = energy === 0 ? 0 : (kurtosis - 1) * energy;
    return {
      variance: intercept / (1 - total(memory)),
      kurtosis: feedback >= 1 ? Infinity : kurtosis / (1 - feedback),
    };
  },
};

export const arch: Family = {
  ...garch,
  // The default order, 1,1, has to mean something.
  readOrder: ([p, q]) => (p === 0 || (p === 1 && q === 1) ? [0, q] : undefined),
  orderRule: "ARCH(Q) has no betas, so its order is 0,Q; the default 1,1 is read as 0,1.",
};

/** The regression of the squares on their own lags: the start that the Freakonometrics note on ARCH inference uses. */
export function leastSquaresArch(squares: Float64Array, q: number): number[] {
  const lagged = (lag: number): Float64Array => squares.subarray(q - lag, squares.length - lag);
  const columns = Array.from({ length: q }, (_, i) => lagged(i + 1));
  const slopes = leastSquares([new Float64Array(squares.length - q).fill(1), ...columns], lagged(0));
  const alphas = columns.map((_, i) => Math.max(slopes?.[i + 1] ?? 0, 0.02 / q));
  return alphas.map((alpha) => alpha * Math.min(1, 0.9 / total(alphas)));
}

/** Rival maxima of the higher orders put their weight on different lags. */
export function spreadOverLags(alpha: number, beta: number, [p, q]: Order): number[][] {
  const even = (sum: number, count: number): number[] => Array.from({ length: count }, () => sum / count);
  const spread = [...even(alpha, q), ...even(beta, p)];
  return p > 1 ? [spread, [...even(alpha, q), ...even(0, p - 1), beta]] : [spread];
}

/** The sum of squares of an impulse response: the variance of an ARMA process with unit innovations. */
function responseEnergy(impulses: readonly number[], memory: readonly number[]): number {
  // The pure autoregression's autocovariances follow from its partial autocorrelations.
  const partials = toPartials(memory);
  const covariances = [1 / partials.reduce((product, partial) => product * (1 - partial * partial), 1)];
  for (let lag = 1; lag < impulses.length; lag++) {
    covariances.push(dot(fromPartials(partials.slice(0, lag)), covariances.toReversed()));
  }
  return total(impulses.map((a, i) => a * total(impulses.map((b, j) => b * covariances[Math.abs(i - j)]))));
}
