import { DISTRIBUTION_TABLE, type DistributionName } from "./distributions/table.js";
import { numbered, type Order } from "./lags.js";
import type { Restriction } from "./restrictions/region.js";
import type { VarianceModel } from "./variances/family.js";
import { FAMILY_TABLE, type FamilyName } from "./variances/table.js";

export interface Regressor {
  readonly name: string;
  readonly values: Float64Array;
}

export interface MeanModel {
  readonly constant: boolean;
  readonly regressors: readonly Regressor[];
  readonly arma: Order;
  readonly fractional: boolean;
  readonly inMean: boolean;
}

/** A mean, a variance and a distribution, chosen independently. */
export interface Model extends MeanModel, VarianceModel<FamilyName> {
  readonly varianceRegressors: readonly Regressor[];
  readonly dist: DistributionName;
}

export const ZERO_MEAN: MeanModel = {
  constant: false,
  regressors: [],
  arma: [0, 0],
  fractional: false,
  inMean: false,
};

/** The parameters in the order of `theta`, and where each group begins. */
export interface Layout {
  readonly names: readonly string[];
  readonly ar: number;
  readonly ma: number;
  readonly d: number;
  readonly delta: number;
  /** Also the number of parameters in the mean. */
  readonly omega: number;
  readonly varianceRegressors: number;
  readonly nu: number;
}

export function layoutOf(model: Model): Layout {
  const names = [...(model.constant ? ["mu"] : []), ...model.regressors.map(({ name }) => name)];
  const add = (more: readonly string[]): number => names.push(...more) - more.length;
  return {
    names,
    ar: add(numbered("ar", model.arma[0])),
    ma: add(numbered("ma", model.arma[1])),
    d: add(model.fractional ? ["d"] : []),
    delta: add(model.inMean ? ["delta"] : []),
    omega: add(["omega", ...FAMILY_TABLE[model.variance].names(model.order)]),
    varianceRegressors: add(model.varianceRegressors.map(({ name }) => name)),
    nu: add(DISTRIBUTION_TABLE[model.dist].shape ? ["nu"] : []),
  };
}

/** The family's own coefficients, out of all the parameters. */
export function coefficientsOf(theta: readonly number[], layout: Layout): number[] {
  return theta.slice(layout.omega + 1, layout.varianceRegressors);
}

export function restrictionsOf(variance: FamilyName): Restriction[] {
  return Object.keys(FAMILY_TABLE[variance].regions) as Restriction[];
}

/** `model` with no lags in its variance. */
export function withoutLags(model: Model): Model {
  const variance = FAMILY_TABLE[model.variance].logarithmic ? model.variance : "garch";
  // delta h is then just another constant.
  const inMean = model.inMean && (!model.constant || model.varianceRegressors.length > 0);
  return { ...model, variance, order: [0, 0], restriction: restrictionsOf(variance)[0], inMean };
}
