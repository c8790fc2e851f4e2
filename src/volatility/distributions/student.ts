import digamma from "@stdlib/math-base-special-digamma";
import gammaln from "@stdlib/math-base-special-gammaln";
import trigamma from "@stdlib/math-base-special-trigamma";
import type { Density, Distribution } from "./distribution.js";

/** Stands in for infinity, so that the normal is nested. Series replace the differences that cancel on the way there. */
const NORMAL_NU = 1e10;
const LARGE_NU = 300;

/** Student's t scaled to unit variance: Diongue, Guégan and Wolff (2008), equation 9. */
export const student: Distribution = {
  title: "Student t",
  shape: { least: 2, lower: 2.05, upper: NORMAL_NU, normal: NORMAL_NU, start: 8 },
  kinked: false,
  density(nu) {
    const { gap, gapSlope } = gammaGap(nu);
    const constant = gap - (Math.log(2 * Math.PI) + Math.log1p(-2 / nu)) / 2;
    const constantSlope = gapSlope - 1 / (nu * (nu - 2));
    const meanSize = (2 * Math.exp(constant) * (nu - 2)) / (nu - 1);
    return {
      constant,
      constantSlope,
      kernel(zSquared, slopes) {
        const x = zSquared / (nu - 2);
        const log = Math.log1p(x);
        const share = x / (1 + x);
        const shortfall = x < 1e-5 ? x * x * ((2 * x) / 3 - 0.5) : share - log;
        slopes[0] = (nu + 1) / (nu - 2 + zSquared);
        slopes[1] = shortfall / 2 + (1.5 * share) / (nu - 2);
        return (-(nu + 1) / 2) * log;
      },
      meanSize,
      meanSizeSlope: meanSize * (constantSlope + 1 / ((nu - 1) * (nu - 2))),
      kurtosis: nu > 4 ? (3 * (nu - 2)) / (nu - 4) : Infinity,
      thinTailed: false,
      information: () => information(nu),
      draw: (random) => random.normal() * Math.sqrt((nu - 2) / (2 * random.gamma(nu / 2))),
    };
  },
};

/** ln Γ((nu + 1) / 2) - ln Γ(nu / 2) - ln(nu / 2) / 2, and its derivative. */
function gammaGap(nu: number): { gap: number; gapSlope: number } {
  if (nu > LARGE_NU) {
    return {
      gap: -1 / (4 * nu) + 1 / (24 * nu ** 3) - 1 / (20 * nu ** 5),
      gapSlope: 1 / (4 * nu ** 2) - 1 / (8 * nu ** 4) + 1 / (4 * nu ** 6),
    };
  }
  return {
    gap: gammaln((nu + 1) / 2) - gammaln(nu / 2) - Math.log(nu / 2) / 2,
    gapSlope: (digamma((nu + 1) / 2) - digamma(nu / 2) - 1 / nu) / 2,
  };
}

/** That of the usual t, whose squared scale h (nu - 2) / nu moves with nu. */
function information(nu: number): ReturnType<Density["information"]> {
  const scale = nu / (2 * (nu + 3));
  const cross = -1 / ((nu + 1) * (nu + 3));
  const shape =
    nu > LARGE_NU
      ? (3.5 - 13 / nu + 39.5 / nu ** 2) / nu ** 4
      : (trigamma(nu / 2) - trigamma((nu + 1) / 2)) / 4 - (nu + 5) / (2 * nu * (nu + 1) * (nu + 3));
  const drift = 2 / (nu * (nu - 2));
  return {
    location: ((nu + 1) * nu) / ((nu + 3) * (nu - 2)),
    scale,
    cross: cross + drift * scale,
    shape: shape + 2 * drift * cross + drift * drift * scale,
  };
}
