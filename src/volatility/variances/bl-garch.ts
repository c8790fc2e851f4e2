import { MOST_PERSISTENCE } from "../garch11/search/bounds.js";
import { type Bound, box, fixedAt, FREE, type Region, sumsToOne } from "../restrictions/region.js";
import { type Family, narrowerRestrictions } from "./family.js";
import { garch } from "./garch.js";

const NAMES = ["alpha1", "beta1", "gamma1"];

/** The bilinear GARCH(1,1) of Diongue, Guégan and Wolff (2008), equation 2. */
export const blGarch: Family = {
  title: () => "BL-GARCH(1,1)",
  readOrder: ([p, q]) => (p === 1 && q === 1 ? [p, q] : undefined),
  orderRule: "BL-GARCH has the order 1,1 alone.",
  names: () => NAMES,
  terms: (order) => [...garch.terms(order), "gamma1 sqrt(h(t-1)) u(t-1)"],
  logarithmic: false,
  symmetric: false,
  startUp: "the pre-sample cross term is 0",
  regions: {
    stationary: () => positiveVariance(MOST_PERSISTENCE),
    positive: () => positiveVariance(Infinity),
    none: () => box(NAMES.map(() => FREE)),
  },
  nested: (model) => [{ ...model, variance: "garch" }, ...narrowerRestrictions(model)],
  starts: (_, pairs) =>
    pairs.flatMap(([alpha, least]) => {
      // At beta = 0 the cross term has no room to move.
      const beta = Math.max(least, 0.1 * (1 - alpha));
      return [-1, 1].map((sign) => [alpha, beta, sign * Math.sqrt(alpha * beta)]);
    }),

  step(pass, t) {
    garch.step(pass, t);
    const { path, theta, at } = pass;
    if (t === path.first) return;
    const gamma = theta[at + 2];
    const shock = path.u[t - 1];
    const sd = Math.sqrt(path.h[t - 1]);
    path.h[t] += gamma * sd * shock;
    path.dh[t * path.width + at + 2] += sd * shock;
    path.chainResidual(t, t - 1, gamma * sd);
    path.chainVariance(t, t - 1, (gamma * shock) / (2 * sd));
  },

  memory: ([alpha, beta]) => [alpha + beta],
  // Their Corollary 2.1.
  moments(intercept, [alpha, beta, gamma], _, { kurtosis }) {
    const room =
      1 - beta * beta - gamma * gamma - 2 * alpha * beta - (alpha === 0 ? 0 : kurtosis * alpha * alpha);
    return {
      variance: intercept / (1 - alpha - beta),
      kurtosis: room > 0 ? (kurtosis * (1 - (alpha + beta) ** 2)) / room : Infinity,
    };
  },
};

/** Their (4), gamma² <= 4 alpha beta, by alpha + beta, sqrt(alpha) / (sqrt(alpha) + sqrt(beta)) and gamma over its limit. */
function positiveVariance(mostPersistence: number): Region {
  const atLimit = { condition: "gamma1^2 = 4 alpha1 beta1", parameters: ["gamma1"] };
  const vanished = (name: string): Bound => ({ ...fixedAt(name, 0), parameters: [name, "gamma1"] });
  return {
    coordinates: [
      {
        lower: 0,
        upper: mostPersistence,
        atLower: vanished("alpha1"),
        atUpper: sumsToOne(["alpha1", "beta1"]),
      },
      { lower: 0, upper: 1, atLower: vanished("alpha1"), atUpper: vanished("beta1") },
      { lower: -1, upper: 1, atLower: atLimit, atUpper: atLimit },
    ],
    toParameters([persistence, share, tilt]) {
      const rest = 1 - share;
      const size = persistence / (share * share + rest * rest);
      return [size * share * share, size * rest * rest, 2 * tilt * size * share * rest];
    },
    toCoordinates([alpha, beta, gamma]) {
      const [a, b] = [Math.sqrt(alpha), Math.sqrt(beta)];
      return [alpha + beta, a / (a + b) || 0, gamma / (2 * a * b) || 0];
    },
  };
}
