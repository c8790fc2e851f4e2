import type { MethodChoices } from "./schema.js";
import { DEFAULT_METHOD, PAPER_METHOD, type Method } from "../settings/settings.js";

/** Later choices override earlier ones; a preset stands for its settings, under those given beside it. */
export function chooseMethod(...layers: readonly MethodChoices[]): Method {
  let method = DEFAULT_METHOD;
  for (const choices of layers) {
    if (choices.preset === "paper") {
      const { test, scale, outlierSd, useGroups } = PAPER_METHOD;
      method = { ...method, test, scale, outlierSd, useGroups };
    }
    method = {
      test: choices.test ?? method.test,
      level: choices.level ?? method.level,
      minRecords: choices.minRecords ?? method.minRecords,
      variance: choices.variance ?? method.variance,
      order: choices.order ?? method.order,
      dist: choices.dist ?? method.dist,
      scale: choices.scale ?? method.scale,
      outlierSd: choices.outlierSd ?? method.outlierSd,
      useGroups: method.useGroups,
    };
  }
  return method;
}
