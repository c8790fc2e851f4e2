import type { FamilyName } from "../../volatility/variances/table.js";
import type { VarianceModel } from "../variance-model.js";

/** The method of Cantet et al. (2007), with any member of the GARCH family: flagged herds follow their fit. */
export function processModel(family: FamilyName): VarianceModel {
  const label = family.toUpperCase();
  return {
    label,
    family,
    pattern: `follows the ${label} fit of each flagged herd`,
    compared: family === "garch",
    describe: ([p, q]) =>
      `Records of a flagged herd are weighted by its ${label}(${family === "arch" ? q : `${p},${q}`}) fit; any other herd has a constant variance.`,
    prepare: () => (herd) => herd.processVariances(),
  };
}
