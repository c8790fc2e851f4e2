import type { TraitFit, Weighing } from "./trait-fit.js";
import type { KeptEstimates, TraitPlan } from "./plan.js";
import { storeEffects, restoreEffects, type StoredEffects } from "../causes/effects.js";
import type { Cause } from "../causes/cause.js";
import { power } from "../../base/algebra/power.js";
import { keptAlert } from "../../screening/alerts/all-alerts.js";

// What a fit hands on to next month's run, and how that run starts from it. The herd process and the tails need no
// conversion: they read `plan.kept` where they would otherwise estimate.

export function estimatesToKeep(
  { alerts = [], records }: Weighing,
  { trait, inherited, geneticScale, process, effects, tails }: TraitFit,
): KeptEstimates {
  return {
    inherited,
    geneticScale: { exponent: geneticScale.exponent, byLevel: geneticScale.byLevel.map(storeEffects) },
    alerts: alerts.filter((alert) => alert.trait === trait).map((alert) => keptAlert(alert, records)),
    smoothing: process?.smoothing,
    causes: effects.map(storeEffects),
    tails: tails && {
      degreesOfFreedom: tails.degreesOfFreedom,
      grossErrorShare: tails.grossErrorShare,
      strength: tails.strength,
    },
  };
}

/** Where the loop starts: from what was kept, or else from no genetic scale and no inheritance. */
export function startFromKept(
  { kept, geneticScale }: TraitPlan,
  causes: readonly Cause[],
): Pick<TraitFit, "geneticScale" | "inherited"> {
  const byLevel = (kept?.geneticScale?.byLevel ?? []).flatMap((stored) => {
    const cause = causes.find(({ name }) => name === stored.name);
    return cause ? [restoreEffects(cause, stored)] : [];
  });
  return {
    geneticScale: { exponent: typeof geneticScale === "number" ? geneticScale : 0, byLevel },
    inherited: kept?.inherited ?? 0,
  };
}

/** Causes are fitted to errors of prediction, so ratios that were stored for the residual alone go through (4). */
export function keptCauses({
  plan,
  predictionVariance: p,
  geneticScale,
}: TraitFit): StoredEffects[] | undefined {
  return plan.kept?.causes?.map((stored) => {
    if (!stored.ofResiduals) return stored;
    const geneticSd = plan.kept?.geneticScale?.byLevel.find(({ name }) => name === stored.name)?.ratios;
    const ratios = stored.ratios.map(
      (v, k) => (v + p * (geneticSd?.[k] ?? 1) ** 2 * power(v, geneticScale.exponent)) / (1 + p),
    );
    return { ...stored, ratios };
  });
}

/** A kept curve is read off at each month's own values. To store those readings would flatten it a little every month. */
export function withKeptCurves(found: KeptEstimates, kept: KeptEstimates = {}): KeptEstimates {
  const curves = (now: readonly StoredEffects[], then: readonly StoredEffects[] = []): StoredEffects[] =>
    now.map((own) => then.find(({ name, kind }) => kind === "covariate" && name === own.name) ?? own);
  const { causes, geneticScale } = found;
  return {
    ...found,
    causes: causes && curves(causes, kept.causes),
    geneticScale: geneticScale && {
      ...geneticScale,
      byLevel: curves(geneticScale.byLevel, kept.geneticScale?.byLevel),
    },
  };
}
