import { sharedArray } from "../../base/columns/shared.js";
import { oneByOne } from "../../base/columns/workers.js";
import { clearedOfCauses } from "../causes/factor.js";
import { ROUND_OF_CHOICES } from "../constants.js";
import type { Factor, HerdFits, JobContext, TraitFit } from "../factor.js";
import { fillConstantHerds } from "../scaling.js";
import type { HerdSource } from "../screening/findings.js";
import { inEveryHerd, withoutTests } from "../screening/screen-herds.js";
import { copyToDuplicates } from "../series/duplicates.js";
import { BASELINE, varianceModel } from "./models.js";
import { fitHerdRange, type FittedSeries } from "./process-fits.js";
import { estimateTraitRange, traitFindings, type FittedHerds } from "./trait-variances.js";

/** How variance differs between herds and moves within them, by the model that the plan names (6). */
export const PROCESS: Factor = {
  fit(round, fits) {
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
      for (const column of [variance, detrended])
        if (column) copyToDuplicates(column, herds.source.duplicates);
      const { means, smoothing } = found[trait];
      const filled = fillConstantHerds(
        records,
        trait,
        byTrait[trait],
        { variance, means },
        herds.method.scale,
      );
      return { ...fit, process: { ...filled, smoothing } };
    });
  },
  isActive: (fit) => varianceChosen(fit) !== BASELINE,
  store: ({ process }) => ({ smoothing: process?.smoothing }),
};

/** The model that the plan names or, if it names none, the simplest that describes what shrinkage has left. */
export function varianceChosen({ plan, process }: TraitFit): string {
  const { movement = 0, levels = 0 } = process?.smoothing ?? {};
  return plan.variance ?? (movement > 0 ? "smooth" : levels > 0 ? "per-herd" : BASELINE);
}

/** Tests and fits every series. */
export function fitHerds(
  source: HerdSource,
  { workers, feedback, plotted }: JobContext,
  stage = "Fitting herds",
): HerdFits & { readonly screening: ReturnType<typeof inEveryHerd<FittedHerds, FittedSeries>> } {
  const column = (): Float64Array => sharedArray(Float64Array, source.source.days.length);
  const columns = source.source.traits.map(() => ({
    variance: column(),
    detrended: plotted ? column() : undefined,
  }));
  const screening = inEveryHerd(fitHerdRange, { ...source, columns }, workers, (fraction) =>
    feedback.progress(stage, fraction),
  );
  const byTrait = columns.map((_, trait) => screening.series.filter((one) => one.trait === trait));
  return { herds: { ...source, columns, traits: byTrait.map(traitFindings) }, screening, byTrait };
}
