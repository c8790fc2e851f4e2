import { DISTRIBUTION_TABLE, type DistributionName } from "./distributions/table.js";
import { lagTerms, type Order } from "./lags.js";
import type { Model, Regressor } from "./model.js";
import type { Restriction } from "./restrictions/region.js";
import { FAMILY_TABLE, type FamilyName } from "./variances/table.js";

export interface ModelDescription {
  /** Such as "GARCH(1,1), constant mean, normal errors". */
  readonly title: string;
  readonly variance: FamilyName;
  readonly order: Order;
  readonly dist: DistributionName;
  readonly restrict: Restriction;
  readonly equations: readonly string[];
  /** The values taken for the time before the series. */
  readonly startUp: string;
}

export function describeModel(model: Model): ModelDescription {
  const { variance, order, dist, restriction, arma } = model;
  const family = FAMILY_TABLE[variance];
  const { title: errors, shape } = DISTRIBUTION_TABLE[dist];
  const series = model.fractional ? "w" : "y";
  const meanTerms = [
    ...(model.constant ? ["mu"] : []),
    ...regressorTerms(model.regressors),
    ...lagTerms("ar", arma[0], (t) => `${series}(${t})`),
    ...lagTerms("ma", arma[1], (t) => `u(${t})`),
    ...(model.inMean ? ["delta h(t)"] : []),
    "u(t)",
  ];
  const varianceTerms = ["omega", ...family.terms(order), ...regressorTerms(model.varianceRegressors)];
  return {
    title: `${family.title(order)}, ${meanTitle(model)}, ${errors} errors`,
    variance,
    order,
    dist,
    restrict: restriction,
    equations: [
      ...(model.fractional ? ["w(t) = (1 - L)^d (y(t) - mean(y))"] : []),
      `${series}(t) = ${meanTerms.join(" + ")}`,
      `u(t) = sqrt(h(t)) z(t), with z ${errors}${shape ? "(nu)" : ""} of unit variance`,
      `${family.logarithmic ? "ln " : ""}h(t) = ${varianceTerms.join(" + ")}`,
    ],
    startUp: startUpRule(model),
  };
}

function regressorTerms(regressors: readonly Regressor[]): string[] {
  return regressors.map(({ name }) => `b[${name}] ${name}(t)`);
}

function meanTitle({ constant, regressors, arma, fractional, inMean }: Model): string {
  const parts = [
    fractional && "I(d)",
    arma[0] + arma[1] > 0 && `ARMA(${arma.join()})`,
    regressors.length > 0 && "regression",
  ].filter((part) => part !== false);
  const kind = parts.length > 0 ? parts.join(" ") : constant ? "constant" : inMean ? "" : "zero";
  return [kind && `${kind} mean`, inMean && "variance in the mean"].filter(Boolean).join(", ");
}

function startUpRule({ variance, order, fractional, inMean, arma }: Model): string {
  const squares = fractional
    ? "pre-sample u is 0 and h is the sample variance of y"
    : `pre-sample u^2 and h are mean(u^2)${inMean ? ", taken with the least-squares residual variance for h in the mean" : ""}`;
  return [
    order[1] > 0 && squares,
    order[1] > 0 && FAMILY_TABLE[variance].startUp,
    (fractional || arma[0] > 0) && "pre-sample y is mean(y)",
    arma[1] > 0 && "pre-sample MA terms are 0",
    "every value enters the likelihood",
  ]
    .filter(Boolean)
    .join("; ");
}
