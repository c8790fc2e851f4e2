import {
  AUTOMATIC_CHOICES,
  DEFAULT_METHOD,
  methodOf,
  PAPER_METHOD,
  type Method,
} from "../../base/settings/settings.js";
import type { MethodChoices } from "./schema.js";

/** Later choices override earlier ones; a preset stands for its settings, under those given beside it. */
export function chooseMethod(...layers: readonly MethodChoices[]): Method {
  let method = DEFAULT_METHOD;
  for (const choices of layers) {
    if (choices.preset !== undefined) method = underPreset(method, choices.preset);
    const given = Object.fromEntries(Object.entries(choices).filter(([, value]) => value !== undefined));
    // An order or a distribution asks for a fitted process as surely as its name does.
    const fixed = [...Object.keys(given), ...("order" in given || "dist" in given ? ["variance"] : [])];
    method = methodOf({
      ...method,
      ...given,
      automatic: method.automatic.filter((key) => !fixed.includes(key)),
    });
  }
  return method;
}

function underPreset(method: Method, preset: NonNullable<MethodChoices["preset"]>): Method {
  const { test, scale, outlierSd, doubtfulRecords, useGroups } =
    preset === "paper" ? PAPER_METHOD : DEFAULT_METHOD;
  if (preset === "paper")
    return { ...method, test, scale, outlierSd, doubtfulRecords, useGroups, automatic: [] };
  const wasPaper = !method.useGroups;
  const usual = { ...method, ...(wasPaper && { test, scale, outlierSd, doubtfulRecords, useGroups }) };
  return { ...usual, automatic: preset === "auto" ? AUTOMATIC_CHOICES : [] };
}
