import type { HerdSource } from "../../screening/herds/findings.js";
import { herdRows } from "../../screening/series/source.js";
import { fitHerds } from "../../screening/variances/fit-herds.js";
import { factorOfCauses, type CauseEffects } from "../causes/effects.js";
import { clearedOfCauses, type FirstCauses } from "../factors/known-causes.js";
import type { Weighing } from "../round/trait-fit.js";
import type { Weighting } from "./weighed-trait.js";

// Herds are tested and fitted on residuals that are cleared of known causes. But a class that is nested in herds, such
// as the herd itself, holds the herds' own variances, and clearing it would make all herds look alike. So whatever is
// reported of a herd has the herd's mean factor from such classes put back. That changes no test and no weight.

/** By record: its herd's mean factor. Undefined if no cause is nested in herds. */
function herdLevels(
  { records, herds }: Weighing,
  effects: readonly CauseEffects[],
  trait: number,
): Float64Array | undefined {
  const nested = effects.filter(({ cause }) => cause.isLocal);
  if (nested.length === 0 || records.herd.labels.size < 2) return undefined;
  const { order, traits } = herds.source;
  const levels = new Float64Array(records.count).fill(1);
  order.herds.forEach((_, place) => {
    const rows = herdRows(order, place);
    const recorded = rows.filter((row) => !Number.isNaN(traits[trait].residual[row]));
    const mean = recorded.reduce((sum, row) => sum + factorOfCauses(nested, row), 0) / recorded.length || 1;
    for (const row of rows) levels[row] = mean;
  });
  return levels;
}

/** The herds' series as they are reported, and each trait's `herdLevels`. */
export function reportedHerds(
  weighing: Weighing,
  first: FirstCauses,
): { herds: HerdSource; levels: (Float64Array | undefined)[] } {
  const effects = first.traits.map((trait) => trait.effects);
  const levels = effects.map((own, trait) => herdLevels(weighing, own, trait));
  const residuals = weighing.herds.source.traits.map(({ residual }, trait) =>
    scaled(residual, levels[trait], Math.sqrt),
  );
  return { herds: clearedOfCauses(weighing.herds, effects, residuals), levels };
}

/** The same results, with each herd's variance, fit and plots at its own level. */
export function withHerdLevels(weighting: Weighting, weighing: Weighing, first: FirstCauses): Weighting {
  if (first.traits.every(({ effects }) => effects.length === 0)) return weighting;
  const { herds, levels } = reportedHerds(weighing, first);
  if (!levels.some(Boolean)) return weighting;
  const { series } = fitHerds(herds, { ...weighing, plotted: false }).screening;
  return {
    ...weighting,
    series: weighting.series.map((one, k) => ({ ...one, variance: series[k].variance, fit: series[k].fit })),
    traits: weighting.traits.map(({ plotted, ...trait }, j) => ({
      ...trait,
      plotted: plotted && {
        detrended: scaled(plotted.detrended, levels[j], Math.sqrt),
        variance: scaled(plotted.variance, levels[j], (level) => level),
      },
    })),
  };
}

function scaled(
  column: Float64Array,
  levels: Float64Array | undefined,
  by: (level: number) => number,
): Float64Array {
  return levels ? column.map((value, row) => value * by(levels[row])) : column;
}
