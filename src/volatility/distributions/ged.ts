import digamma from "@stdlib/math-base-special-digamma";
import gammaln from "@stdlib/math-base-special-gammaln";
import trigamma from "@stdlib/math-base-special-trigamma";
import type { Distribution } from "./distribution.js";

/**
 * The generalised error distribution of unit variance, with density proportional to exp(-|z / a|^nu):
 * Diongue, Guégan and Wolff (2008), equation 10. |z / a|^nu is gamma with shape k = 1 / nu.
 */
export const ged: Distribution = {
  title: "GED",
  // At nu = 1/2 the information on the mean becomes infinite.
  shape: { least: 0, lower: 0.51, upper: 50, normal: 2, start: 1.5 },
  kinked: true,
  density(nu) {
    const k = 1 / nu;
    const logA = (gammaln(k) - gammaln(3 * k)) / 2;
    const logASlope = (k * k * (3 * digamma(3 * k) - digamma(k))) / 2;
    const meanSize = Math.exp(logA + gammaln(2 * k) - gammaln(k));
    return {
      constant: Math.log(nu / 2) - logA - gammaln(k),
      constantSlope: k - logASlope + k * k * digamma(k),
      kernel(zSquared, slopes) {
        if (zSquared === 0) return (slopes[0] = slopes[1] = 0);
        const log = Math.log(zSquared) / 2 - logA;
        const power = Math.exp(nu * log);
        slopes[0] = (nu * power) / zSquared;
        slopes[1] = power * (nu * logASlope - log);
        return -power;
      },
      meanSize,
      meanSizeSlope: meanSize * (logASlope + k * k * (digamma(k) - 2 * digamma(2 * k))),
      kurtosis: Math.exp(gammaln(5 * k) + gammaln(k) - 2 * gammaln(3 * k)),
      thinTailed: nu > 1,
      information() {
        // On ln a and nu first; a moves with nu to keep the variance.
        const cross = -k * (digamma(k + 1) + 1);
        const shape = k ** 3 * ((k + 1) * (digamma(k + 2) ** 2 + trigamma(k + 2)) - k * digamma(k + 1) ** 2);
        return {
          location: nu * nu * Math.exp(gammaln(2 - k) - gammaln(k) - 2 * logA),
          scale: nu / 4,
          cross: (cross + logASlope * nu) / 2,
          shape: shape + 2 * logASlope * cross + logASlope * logASlope * nu,
        };
      },
      draw: (random) => (random.uniform() < 0.5 ? -1 : 1) * Math.exp(logA) * random.gamma(k) ** k,
    };
  },
};
