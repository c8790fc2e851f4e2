import type { Round, TraitFit } from "../round/trait-fit.js";
import { oneByOne } from "../../base/columns/workers.js";
import { clearedOfCauses } from "./known-causes.js";
import { ROUND_OF_CHOICES } from "../constants.js";
import { type HerdFits, fitHerds } from "../../screening/variances/fit-herds.js";
import { fillConstantHerds } from "../round/scaling.js";
import { withoutTests } from "../../screening/herds/screen-herds.js";
import { copyToDuplicates } from "../../screening/series/duplicates.js";
import { BASELINE, varianceModel } from "../../screening/variances/models.js";
import { estimateTraitRange } from "../../screening/variances/trait-variances.js";

/** How variance differs between herds and moves within them, by the model that the plan names (6). */
export function fitHerdProcess(round: Round, fits: readonly TraitFit[]): TraitFit[] {
  const { records, errors, workers } = round;
  const moves = fits.map(
    ({ plan, process, trait }) => errors[trait] !== undefined && (!process || plan.variance !== BASELINE),
  );
  const updated = fits.map((fit) => ({
    ...fit,
    predictionVariance: errors[fit.trait]?.predictionVariance ?? fit.predictionVariance,
  }));
  if (!moves.includes(true)) return updated;
  const models = fits.map(({ plan }, trait) => (moves[trait] ? plan.variance : BASELINE));
  const { herds, byTrait } = round.screening ?? refit();
  function refit(): HerdFits {
    const residuals = fits.map((fit, trait) => (moves[trait] ? errors[trait]?.residuals(fit) : undefined));
    const cleared = clearedOfCauses(
      round.herds,
      fits.map(({ effects }) => effects),
      residuals,
    );
    const needsFits = models.some((name) => name !== undefined && varianceModel(name).family !== undefined);
    return fitHerds(
      needsFits ? cleared : withoutTests(cleared),
      { ...round, plotted: false },
      "Fitting variances again",
    );
  }

  // The likelihood of the smoothing is flat, and if it were chosen again in every round the weights would wander.
  const kept = fits.map(
    ({ plan, process }) =>
      plan.kept?.smoothing ?? (round.number > ROUND_OF_CHOICES ? process?.smoothing : undefined),
  );
  const herdNames = Array.from(herds.source.order.herds, (code) => records.herd.labels.text(code));
  const found = [
    ...workers.share(estimateTraitRange, { ...herds, models, kept, herdNames }, oneByOne(fits.length)),
  ];
  return updated.map((fit, trait) => {
    if (!moves[trait]) return fit;
    const { variance, detrended } = herds.columns[trait];
    for (const column of [variance, detrended]) if (column) copyToDuplicates(column, herds.source.duplicates);
    const { means, smoothing } = found[trait];
    const filled = fillConstantHerds(records, trait, byTrait[trait], { variance, means }, herds.method.scale);
    return { ...fit, process: { ...filled, smoothing } };
  });
}

/** The model that the plan names or, if it names none, the simplest that describes what shrinkage has left. */
export function varianceChosen({ plan, process }: TraitFit): string {
  const { movement = 0, levels = 0 } = process?.smoothing ?? {};
  return plan.variance ?? (movement > 0 ? "smooth" : levels > 0 ? "per-herd" : BASELINE);
}
