import type { Records } from "../base/columns/records.js";
import { sharedArray } from "../base/columns/shared.js";
import { oneByOne, type Workers } from "../base/columns/workers.js";
import type { Feedback } from "../base/messages/feedback.js";
import type { HerdSource } from "./screening/findings.js";
import { inEveryHerd } from "./screening/screen-herds.js";
import { copyToDuplicates } from "./series/duplicates.js";
import { sourceWithResiduals } from "./series/source.js";
import { factorOfCauses, type CauseEffects } from "./causes/effects.js";
import { fitHerdRange, type FittedSeries, type VarianceColumns } from "./process/process-fits.js";
import { estimateTraitRange, traitFindings, type FittedHerds } from "./process/trait-variances.js";
import { fillConstantHerds, type RecordVariances } from "./scaling.js";

/** Where a job does its work, and to whom it reports. */
export interface JobContext {
  readonly workers: Workers;
  readonly feedback: Feedback;
  /** Whether to keep the columns that the report plots, which takes three times the memory. */
  readonly plotted?: boolean;
}

export interface HerdFits {
  readonly herds: FittedHerds;
  readonly screening: ReturnType<typeof inEveryHerd<FittedHerds, FittedSeries>>;
  /** Each trait's series, by herd in natural order. */
  readonly byTrait: readonly (readonly FittedSeries[])[];
}

/** Empty columns for `fitHerds`. */
export function varianceColumns(records: number, traits: number, { plotted }: JobContext): VarianceColumns[] {
  const column = (): Float64Array => sharedArray(Float64Array, records);
  return Array.from({ length: traits }, () => ({
    variance: column(),
    detrended: plotted ? column() : undefined,
  }));
}

/** Tests and fits every series. */
export function fitHerds(
  source: HerdSource,
  columns: readonly VarianceColumns[],
  { workers, feedback }: JobContext,
  stage = "Fitting herds",
): HerdFits {
  const screening = inEveryHerd(fitHerdRange, { ...source, columns }, workers, (fraction) =>
    feedback.progress(stage, fraction),
  );
  const byTrait = columns.map((_, trait) => screening.series.filter((one) => one.trait === trait));
  return { herds: { ...source, columns, traits: byTrait.map(traitFindings) }, screening, byTrait };
}

/** Each record's variance under the model that `models` names for its trait. It uses up the columns of `fits`. */
export function processVariances(
  records: Records,
  fits: HerdFits,
  models: readonly string[],
  workers: Workers,
): RecordVariances[] {
  const { herds, byTrait } = fits;
  return Array.from(
    workers.share(estimateTraitRange, { ...herds, models }, oneByOne(models.length)),
    (means, trait) => {
      const { variance, detrended } = herds.columns[trait];
      for (const column of [variance, detrended])
        if (column) copyToDuplicates(column, herds.source.duplicates);
      return fillConstantHerds(records, trait, byTrait[trait], { variance, means }, herds.method.scale);
    },
  );
}

/** The same herds with each residual divided by the root of its known causes' effects. */
export function clearedOfCauses(
  herds: HerdSource,
  effects: readonly (readonly CauseEffects[])[],
): HerdSource {
  if (effects.every(({ length }) => length === 0)) return herds;
  const residuals = herds.source.traits.map(({ residual }, trait) =>
    effects[trait].length === 0
      ? residual
      : residual.map((e, row) => e / Math.sqrt(factorOfCauses(effects[trait], row))),
  );
  return { ...herds, source: sourceWithResiduals(herds.source, residuals) };
}
