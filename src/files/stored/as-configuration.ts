import { resolve } from "node:path";
import type { Settings, TraitMethod } from "../../base/settings/settings.js";
import type { Setting } from "../../base/settings/forms.js";
import { SETTINGS, COMMAND_LINE_ONLY } from "../../base/settings/table.js";

/**
 * The settings as a configuration that repeats the run from any folder. What cannot change a result is left out,
 * so that the same run stores the same bytes. `choices` are the traits' methods, which are kept if `--preset auto` chose them.
 */
export function asConfiguration(
  settings: Settings,
  choices: readonly Partial<TraitMethod>[] = [],
): Record<string, unknown> {
  const { useGroups, automatic, covariances, records, pedigree, residualFile, ...rest } = settings;
  const unstored = Object.entries<Setting>({ ...SETTINGS, ...COMMAND_LINE_ONLY }).filter(
    ([, { stored }]) => stored === false,
  );
  const configuration = {
    records: resolve(records),
    pedigree: pedigree && resolve(pedigree),
    residualFile: residualFile && resolve(residualFile),
    preset: automatic.length > 0 ? "auto" : useGroups ? undefined : "paper",
    ...rest,
    traits: rest.traits.map((trait, j) =>
      automatic.length > 0 ? { ...trait, choice: { ...trait.choice, ...choices[j] } } : trait,
    ),
    // Beside the preset, a value would fix what was left to the data.
    ...Object.fromEntries(automatic.map((key) => [key, undefined])),
    ...(automatic.includes("variance") && { order: undefined, dist: undefined }),
    covariances: covariances.estimate
      ? "estimate"
      : { residual: covariances.residual, genetic: covariances.genetic, ...covariances.random },
    solvedWith: rest.solvedWith && resolve(rest.solvedWith),
    previous: rest.previous && resolve(rest.previous),
    ...Object.fromEntries(unstored.map(([key]) => [key, undefined])),
  };
  return JSON.parse(JSON.stringify(configuration)) as Record<string, unknown>;
}
