import type { Interval } from "../../base/statistics/bfgs.js";
import type { Random } from "../../base/statistics/random.js";

/** A symmetric density of unit variance, at one value of its shape nu. */
export interface Density {
  /** The log-density is `constant` plus `kernel`. */
  readonly constant: number;
  /** The derivative of `constant` in nu. */
  readonly constantSlope: number;
  /** Also sets `slopes[0]` to -2 times the kernel's derivative in z², and `slopes[1]` to its derivative in nu. */
  kernel(zSquared: number, slopes: Float64Array): number;
  /** E|z|, and its derivative in nu. */
  readonly meanSize: number;
  readonly meanSizeSlope: number;
  /** E z⁴; infinite when there is none. */
  readonly kurtosis: number;
  /** Whether E exp(c |z|) is finite for every c. */
  readonly thinTailed: boolean;
  /** One value's expected information on the mean (at h = 1), on ln h, across ln h and nu, and on nu. */
  information(): { location: number; scale: number; cross: number; shape: number };
  draw(random: Random): number;
}

export interface Shape extends Interval {
  /** The value of nu that gives the normal. */
  readonly normal: number;
  readonly start: number;
  /** The density is defined above this. */
  readonly least: number;
}

export interface Distribution {
  readonly title: string;
  /** Absent when there is no nu. */
  readonly shape?: Shape;
  /** Whether the log-density can have a kink at 0. */
  readonly kinked: boolean;
  density(nu: number): Density;
}
