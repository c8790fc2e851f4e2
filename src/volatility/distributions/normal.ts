import type { Density, Distribution } from "./distribution.js";

const density: Density = {
  constant: -Math.log(2 * Math.PI) / 2,
  constantSlope: 0,
  kernel(zSquared, slopes) {
    slopes[0] = 1;
    return -zSquared / 2;
  },
  meanSize: Math.sqrt(2 / Math.PI),
  meanSizeSlope: 0,
  kurtosis: 3,
  thinTailed: true,
  information: () => ({ location: 1, scale: 0.5, cross: 0, shape: 0 }),
  draw: (random) => random.normal(),
};

export const normal: Distribution = { title: "normal", kinked: false, density: () => density };
