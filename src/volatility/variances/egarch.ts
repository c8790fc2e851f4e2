import { MOST_PERSISTENCE } from "../garch11/search/bounds.js";
import { lagTerms, numbered } from "../lags.js";
import { box, FREE, joined, nonNegative, type Region, stablePolynomial } from "../restrictions/region.js";
import { shares } from "../restrictions/shares.js";
import { egarchMoments } from "./egarch-moments.js";
import { type Family, narrowerRestrictions } from "./family.js";
import { garch, spreadOverLags } from "./garch.js";

const free = (count: number): Region => box(Array.from({ length: count }, () => FREE));
const positive = (stem: string, count: number): Region => box(numbered(stem, count).map(nonNegative));

/** Nelson's exponential GARCH: Doornik and Ooms's (12), with a size term alpha and a sign term gamma at each lag. */
export const egarch: Family = {
  title: ([p, q]) => (q === 0 ? "Constant log variance" : `EGARCH(${p},${q})`),
  readOrder: (order) => garch.readOrder(order),
  orderRule: "EGARCH(P,Q) has P betas, and Q alphas with Q gammas; a beta needs at least one alpha.",
  names: ([p, q]) => [...numbered("alpha", q), ...numbered("gamma", q), ...numbered("beta", p)],
  terms: ([p, q]) => [
    ...lagTerms("alpha", q, (t) => `(|z(${t})| - E|z|)`),
    ...lagTerms("gamma", q, (t) => `z(${t})`),
    ...lagTerms("beta", p, (t) => `ln h(${t})`),
  ],
  logarithmic: true,
  symmetric: false,
  startUp: "the pre-sample terms in z are at their expectation, 0",
  regions: {
    stationary: ([p, q]) => joined([positive("alpha", q), free(q), shares(numbered("beta", p), 0)]),
    positive: ([p, q]) => joined([positive("alpha", q), free(q), positive("beta", p)]),
    unconditional: ([p, q]) =>
      joined([free(2 * q), stablePolynomial(numbered("beta", p), 1, MOST_PERSISTENCE)]),
    none: ([p, q]) => free(2 * q + p),
  },
  nested: narrowerRestrictions,
  starts: (order, pairs) =>
    pairs
      .flatMap(([alpha, beta]) => spreadOverLags(2 * alpha, alpha + beta, order))
      .map((start) => start.toSpliced(order[1], 0, ...new Array<number>(order[1]).fill(0))),

  step({ path, theta, at, order, density, nuAt }, t) {
    const { u, h, dh, width } = path;
    const p = order[0];
    const q = order[1];
    const row = t * width;
    // The row holds the derivatives of ln h until the end.
    let logH = h[t];
    for (let lag = 1, j = at; lag <= q && t - lag >= path.first; lag++, j++) {
      const sd = Math.sqrt(h[t - lag]);
      const z = u[t - lag] / sd;
      const size = Math.abs(z) - density.meanSize;
      const slope = theta[j] * Math.sign(z) + theta[j + q];
      logH += theta[j] * size + theta[j + q] * z;
      dh[row + j] += size;
      dh[row + j + q] += z;
      if (nuAt >= 0) dh[row + nuAt] -= theta[j] * density.meanSizeSlope;
      path.chainResidual(t, t - lag, slope / sd);
      path.chainVariance(t, t - lag, (-slope * z) / (2 * h[t - lag]));
    }
    for (let lag = 1, j = at + 2 * q; lag <= p; lag++, j++) {
      const past = Math.log(h[t - lag]);
      logH += theta[j] * past;
      dh[row + j] += past;
      path.chainVariance(t, t - lag, theta[j] / h[t - lag]);
    }
    h[t] = Math.exp(logH);
    for (let j = 0; j < width; j++) dh[row + j] *= h[t];
  },

  memory: (coefficients, [, q]) => coefficients.slice(2 * q),
  moments: egarchMoments,
};
