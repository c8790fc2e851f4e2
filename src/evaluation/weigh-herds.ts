import type { Records } from "../columns/records.js";
import { sharedArray } from "../columns/shared.js";
import { oneByOne, type Workers } from "../columns/workers.js";
import type { Feedback } from "../messages/feedback.js";
import type { Outlier } from "../screening/findings.js";
import { herdSource, inEveryHerd } from "../screening/screen-herds.js";
import { warnOfScreening } from "../screening/warnings.js";
import { copyToDuplicates } from "../series/duplicates.js";
import type { HerdOrder } from "../series/source.js";
import type { Method } from "../settings/settings.js";
import { compareTraitRange, type PredictiveScore } from "../variance/comparison.js";
import { checkVarianceChoices } from "../variance/models.js";
import { fitHerdRange, type FittedSeries } from "../variance/process-fits.js";
import { estimateTraitRange, traitFindings } from "../variance/trait-variances.js";
import { warnOfUnfittedSeries } from "../variance/warnings.js";
import { scaleTrait, type TraitWeights } from "../weights/scaling.js";
import { warnOfHeldWeights, warnOfMissingResiduals } from "../weights/warnings.js";

export interface WeighedTrait extends TraitWeights {
  /** Empty when there are too few records for one. */
  readonly comparison: readonly PredictiveScore[];
}

export interface Weighting {
  readonly order: HerdOrder;
  /** By herd in natural order, then by trait. */
  readonly series: readonly FittedSeries[];
  readonly traits: readonly WeighedTrait[];
  /** In input order. */
  readonly outliers: readonly Outlier[];
}

export interface WeighingContext {
  readonly workers: Workers;
  readonly feedback: Feedback;
  /** Whether to keep the columns that the report plots, which takes three times the memory. */
  readonly plotted?: boolean;
}

/** Tests and fits every series, and weights every record. It changes nothing that it is given. */
export function weighHerds(
  records: Records,
  method: Method,
  { workers, feedback, plotted = false }: WeighingContext,
): Weighting {
  checkVarianceChoices(method);
  const column = (): Float64Array => sharedArray(Float64Array, records.count);
  const columns = records.traits.map(() => ({
    variance: column(),
    detrended: plotted ? column() : undefined,
  }));
  const herds = { ...herdSource(records, method), columns };
  const screening = inEveryHerd(fitHerdRange, herds, workers, (fraction) =>
    feedback.progress("Fitting herds", fraction),
  );
  const { series, outliers } = screening;
  warnOfScreening(records, herds, screening, feedback);
  warnOfUnfittedSeries(records, series, feedback);
  warnOfMissingResiduals(records, feedback);

  const byTrait = records.traits.map((_, trait) => series.filter((one) => one.trait === trait));
  const fitted = { ...herds, traits: byTrait.map(traitFindings) };
  const eachTrait = oneByOne(byTrait.length);
  const meanVariances = [...workers.share(estimateTraitRange, fitted, eachTrait)];
  // No weight depends on the comparison, so workers make it while this thread scales.
  const comparisons = workers.share(compareTraitRange, fitted, eachTrait);
  const { order, duplicates } = herds.source;
  const scaled = byTrait.map((own, trait) => {
    for (const column of [columns[trait].variance, columns[trait].detrended])
      if (column) copyToDuplicates(column, duplicates);
    const weights = scaleTrait(records, trait, own, meanVariances[trait], columns[trait], method.scale);
    warnOfHeldWeights(records, order.herds, trait, weights, feedback);
    return weights;
  });
  const traits = Array.from(comparisons, (comparison, trait) => ({ ...scaled[trait], comparison }));
  return { order, series, traits, outliers };
}
