import { impulseResponse } from "../lag-polynomial.js";
import { MOST_PERSISTENCE } from "../garch11/search/bounds.js";
import { numbered, type Order } from "../lags.js";
import { type Bound, type Coordinate, nonNegative, type Region } from "./region.js";

/**
 * No negative weight delta(i) in the ARCH(∞) form, for p <= 2: Doornik and Ooms, (DO1) to (DO4) by their Appendix 2.
 * The coordinates are delta(1) to delta(q - 1), the excess of the last alpha over its least value, the larger
 * inverse root rho1 of the betas, and rho2 / rho1.
 */
export function nelsonCao([p, q]: Order): Region {
  const weights = numbered("alpha", q).map((name, i): Coordinate => {
    if (i === 0 || p === 0) return nonNegative(name);
    return {
      ...nonNegative(name),
      atLower: { condition: `${name} at its Nelson-Cao limit`, parameters: [name] },
    };
  });
  const onBetas = (condition: string): Bound => ({ condition, parameters: numbered("beta", p) });
  const roots: Coordinate[] = [
    {
      lower: 0,
      upper: MOST_PERSISTENCE,
      atLower: onBetas(`${numbered("beta", p).join(" = ")} = 0`),
      atUpper: onBetas("a unit root in the betas"),
    },
    { lower: -1, upper: 1, atLower: onBetas("beta1 = 0"), atUpper: onBetas("equal roots in the betas") },
  ];

  return {
    coordinates: [...weights, ...roots.slice(0, p)],
    toParameters(x) {
      const [rho1 = 0, ratio = 0] = x.slice(q);
      const betas = [rho1 * (1 + ratio), 0 - rho1 * rho1 * ratio].slice(0, p);
      const alphas = x.slice(0, q).map((delta, i) => delta - carried(x, betas, i));
      if (q > 0) alphas[q - 1] = x[q - 1] + leastLastAlpha(alphas, x, betas, rho1);
      return [...alphas, ...betas];
    },
    toCoordinates(coefficients) {
      const [alphas, betas] = [coefficients.slice(0, q), coefficients.slice(q)];
      const [beta1 = 0, beta2 = 0] = betas;
      const rho1 = (beta1 + Math.sqrt(Math.max(0, beta1 * beta1 + 4 * beta2))) / 2;
      const x = [...impulseResponse(alphas, betas, q)];
      if (q > 0) x[q - 1] = alphas[q - 1] - leastLastAlpha(alphas, x, betas, rho1);
      return [...x, ...[rho1, rho1 > 0 ? beta1 / rho1 - 1 : 0].slice(0, p)];
    },
  };
}

/** The part of a weight that the betas carry over from the weights before it: their (21). */
function carried(deltas: readonly number[], betas: readonly number[], lag: number): number {
  return betas.reduce((sum, beta, j) => sum + (j < lag ? beta * deltas[lag - 1 - j] : 0), 0);
}

/** The larger root in their step (e). */
function leastLastAlpha(
  alphas: readonly number[],
  deltas: readonly number[],
  betas: readonly number[],
  rho1: number,
): number {
  const discounted = alphas.slice(0, -1).reduce((sum, alpha) => (sum + alpha) * rho1, 0);
  return -Math.min(carried(deltas, betas, alphas.length - 1), discounted);
}
