import { DISTRIBUTION_TABLE } from "../distributions/table.js";
import type { Order } from "../lags.js";
import { layoutOf, type Model, restrictionsOf, withoutLags } from "../model.js";
import { FAMILY_TABLE } from "../variances/table.js";

/** Parameters by name. */
export type Parameters = ReadonlyMap<string, number>;

/**
 * The models that are `model` less one thing. A fractional model starts up in its own way, so none
 * without d is nested in it.
 */
export function nestedModels(model: Model): Model[] {
  const [ar, ma] = model.arma;
  const [p, q] = model.order;
  const changes: (Partial<Model> | false)[] = [
    model.dist !== "normal" && { dist: "normal" },
    model.constant && { constant: false },
    model.regressors.length > 0 && { regressors: [] },
    ar > 0 && { arma: [ar - 1, ma] },
    ma > 0 && { arma: [ar, ma - 1] },
    model.inMean && { inMean: false },
    model.varianceRegressors.length > 0 && { varianceRegressors: [] },
    p > 0 && { order: [p - 1, q] },
    q > 1 && { order: [p, q - 1] },
    ...(q > 0 ? (FAMILY_TABLE[model.variance].nested(model) as Partial<Model>[]) : []),
  ];
  const smaller = changes.flatMap((change) => (change ? [{ ...model, ...change }] : [])).filter(isPossible);
  return q > 0 ? [withoutLags(model), ...smaller] : smaller.map(withoutLags);
}

/** The models that differ from `model` in having at most its order, smaller ones first. */
export function ordersUpTo(model: Model): Model[] {
  const orders: Order[] = [];
  for (let p = 0; p <= model.order[0]; p++) for (let q = 1; q <= model.order[1]; q++) orders.push([p, q]);
  return [withoutLags(model), ...orders.map((order) => ({ ...model, order })).filter(isPossible)];
}

function isPossible({ variance, order, restriction }: Model): boolean {
  return (
    FAMILY_TABLE[variance].readOrder(order) !== undefined &&
    restrictionsOf(variance).includes(restriction) &&
    !(restriction === "nelson-cao" && order[0] > 2)
  );
}

/** The parameters of `model` that give the same likelihood as `known`, those of a model nested in it. */
export function embedded(known: Parameters, model: Model): number[] {
  const { names, nu } = layoutOf(model);
  const normal = DISTRIBUTION_TABLE[model.dist].shape?.normal;
  return names.map((name, j) => known.get(name) ?? (j === nu ? normal! : 0));
}
