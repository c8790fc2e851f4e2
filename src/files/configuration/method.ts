import {
  AUTOMATIC_CHOICES,
  DEFAULT_METHOD,
  methodOf,
  PAPER_METHOD,
  type Method,
  type TraitSettings,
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

/**
 * A preset replaces the method before it. Only the analyst's limits stay, unless they were the paper's, and `auto` adds to
 * the causes that are named.
 */
function underPreset(before: Method, preset: NonNullable<MethodChoices["preset"]>): Method {
  const { level, minRecords, varianceBy, varianceCovariates } = before;
  if (preset === "paper") return { ...PAPER_METHOD, level, minRecords };
  const { outlierSd, doubtfulRecords } = before.useGroups ? before : DEFAULT_METHOD;
  const method = { ...DEFAULT_METHOD, level, minRecords, outlierSd, doubtfulRecords };
  return preset === "auto"
    ? { ...method, varianceBy, varianceCovariates, automatic: AUTOMATIC_CHOICES }
    : method;
}

/** The traits without the causes and choices that a `preset` on the command line replaces. */
export function traitsUnderPreset(
  traits: readonly TraitSettings[],
  { preset }: MethodChoices,
): readonly TraitSettings[] {
  if (preset === undefined || preset === "auto") return traits;
  return traits.map((trait) => ({
    ...trait,
    varianceBy: undefined,
    varianceCovariates: undefined,
    choice: undefined,
  }));
}
