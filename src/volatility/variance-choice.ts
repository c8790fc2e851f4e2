import { InputError } from "../base/messages/input-error.js";
import type { Order } from "./lags.js";
import { restrictionsOf } from "./model.js";
import type { Restriction } from "./restrictions/region.js";
import type { VarianceModel } from "./variances/family.js";
import { FAMILY_TABLE, type FamilyName } from "./variances/table.js";

/** Every nested model is fitted too, so the work grows with the product of the orders. */
export const MOST_LAGS = 20;
export const VALUES_PER_PARAMETER = 5;

/** The variance model that a user's choices stand for. Throws if they make no sense together. */
export function chooseVariance(
  variance: FamilyName,
  given: Order,
  restriction: Restriction = restrictionsOf(variance)[0],
): VarianceModel<FamilyName> {
  const family = FAMILY_TABLE[variance];
  const order = family.readOrder(given);
  if (order === undefined || Math.max(...order) > MOST_LAGS) {
    throw new InputError({
      problem: `The variance ${variance} cannot have the order ${given.join()}.`,
      remedy: order === undefined ? family.orderRule : `Use at most ${MOST_LAGS} lags.`,
    });
  }
  if (!restrictionsOf(variance).includes(restriction)) {
    throw new InputError({
      problem: `The restriction ${restriction} does not apply to the variance ${variance}.`,
      remedy: `Use one of: ${restrictionsOf(variance).join(", ")}.`,
    });
  }
  if (restriction === "nelson-cao" && order[0] > 2) {
    throw new InputError({
      problem: `The Nelson-Cao conditions are known for at most 2 betas (p <= 2), and the order ${order.join()} has ${order[0]}.`,
      remedy: "Lower the order, or use the restriction unconditional.",
    });
  }
  return { variance: variance === "arch" ? "garch" : variance, order, restriction };
}
