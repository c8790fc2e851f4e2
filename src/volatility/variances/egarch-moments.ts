import { total } from "../../base/algebra/dense.js";
import { decayRate, impulseResponse } from "../lag-polynomial.js";
import type { Density } from "../distributions/distribution.js";
import type { Order } from "../lags.js";
import type { Moments } from "./family.js";

const MOST_LAGS = 100_000;
const NODES = 400;
const WIDEST_Z = 64;

/** ln h is a moving average of independent shocks, so E h and E h² are products with a factor for each lag. */
export function egarchMoments(
  intercept: number,
  coefficients: readonly number[],
  [, q]: Order,
  density: Density,
): Moments {
  const betas = coefficients.slice(2 * q);
  // A factor's logarithm falls with the square of its weights.
  const lags = 2 * q + Math.ceil(Math.log(1e-6) / Math.log(decayRate(betas)));
  if (lags > MOST_LAGS) return { variance: NaN, kurtosis: NaN };
  const sizes = impulseResponse(coefficients.slice(0, q), betas, lags);
  const signs = impulseResponse(coefficients.slice(q, 2 * q), betas, lags);
  if (!density.thinTailed && sizes.some((size, lag) => size + Math.abs(signs[lag]) > 0)) {
    return { variance: Infinity, kurtosis: Infinity };
  }

  const nodes = halfLineNodes(density);
  const logMoment = (power: number): number =>
    sizes.reduce((sum, size, lag) => {
      let factor = 0;
      for (const { z, mass } of nodes) {
        factor += mass * Math.exp(power * size * (z - density.meanSize)) * Math.cosh(power * signs[lag] * z);
      }
      return sum + Math.log(factor);
    }, 0);
  const first = logMoment(1);
  return {
    variance: Math.exp(intercept / (1 - total(betas)) + first),
    kurtosis: density.kurtosis * Math.exp(logMoment(2) - 2 * first),
  };
}

/** The distribution of |z| by the midpoint rule in its cube root, which smooths the corner at 0. */
function halfLineNodes(density: Density): { z: number; mass: number }[] {
  const slopes = new Float64Array(2);
  const nodes = Array.from({ length: NODES }, (_, i) => {
    const root = (i + 0.5) / NODES;
    const z = WIDEST_Z * root ** 3;
    return { z, mass: root * root * Math.exp(density.kernel(z * z, slopes)) };
  }).filter(({ mass }) => mass > 0);
  const sum = total(nodes.map(({ mass }) => mass));
  return nodes.map(({ z, mass }) => ({ z, mass: mass / sum }));
}
