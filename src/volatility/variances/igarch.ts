import { garchNames } from "../lags.js";
import { shares } from "../restrictions/shares.js";
import { unconditional } from "../restrictions/unconditional.js";
import type { Family } from "./family.js";
import { garch, spreadOverLags } from "./garch.js";

const START_ALPHAS = [0.01, 0.04, 0.15, 0.5];

/** GARCH whose alphas and betas sum to 1: Doornik and Ooms, Appendix 3. */
export const igarch: Family = {
  ...garch,
  title: ([p, q]) => `IGARCH(${p},${q})`,
  readOrder: ([p, q]) => (p > 0 && q > 0 ? [p, q] : undefined),
  orderRule: "IGARCH(P,Q) has P betas and Q alphas, and needs at least one of each.",
  regions: {
    positive: (order) => shares(garchNames(order), order[1], true),
    unconditional: (order) => unconditional(order, true),
  },
  nested: (model) => (model.restriction === "positive" ? [] : [{ ...model, restriction: "positive" }]),
  starts: (order) => START_ALPHAS.flatMap((alpha) => spreadOverLags(alpha, 1 - alpha, order)),
};
