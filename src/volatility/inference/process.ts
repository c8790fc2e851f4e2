import { total } from "../../base/algebra/dense.js";
import { decayRate } from "../lag-polynomial.js";
import { DISTRIBUTION_TABLE } from "../distributions/table.js";
import { MOST_PERSISTENCE } from "../garch11/search/bounds.js";
import { average } from "../means/mean.js";
import { coefficientsOf, layoutOf, type Model } from "../model.js";
import { FAMILY_TABLE } from "../variances/table.js";

/** What the parameters imply for the residuals u in the long run. Infinity stands for "there is none". */
export interface ProcessSummary {
  /** The sum of the alphas and betas; for EGARCH, of the betas. */
  readonly persistence: number;
  /** The steps in which a shock to the variance fades by half, at its long-run rate. */
  readonly halfLife: number;
  /** With any variance regressors at their means. */
  readonly unconditionalVariance: number;
  readonly fourthMomentExists: boolean;
  /** E u⁴ / (E u²)². */
  readonly kurtosis: number;
}

export function summariseProcess(model: Model, theta: readonly number[]): ProcessSummary {
  const layout = layoutOf(model);
  const family = FAMILY_TABLE[model.variance];
  const coefficients = coefficientsOf(theta, layout);
  const memory = family.memory(coefficients, model.order);
  const rate = decayRate(memory);
  // The bound that stands in for 1 is 1 here.
  const fades = rate < 1 && total(memory) < MOST_PERSISTENCE - 1e-12;
  const density = DISTRIBUTION_TABLE[model.dist].density(theta[layout.nu]);
  const { variance, kurtosis } = fades
    ? family.moments(meanIntercept(model, theta), coefficients, model.order, density)
    : { variance: Infinity, kurtosis: Infinity };
  return {
    persistence: total(memory),
    halfLife: fades ? Math.log(0.5) / Math.log(rate) : Infinity,
    unconditionalVariance: variance,
    fourthMomentExists: kurtosis !== Infinity,
    kurtosis,
  };
}

/** omega, plus the variance regressors at their means. */
export function meanIntercept(model: Model, theta: readonly number[]): number {
  const { omega, varianceRegressors } = layoutOf(model);
  const shifts = model.varianceRegressors.map(
    ({ values }, i) => theta[varianceRegressors + i] * average(values),
  );
  return theta[omega] + total(shifts);
}
