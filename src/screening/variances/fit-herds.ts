import { type FittedHerds, traitFindings } from "./trait-variances.js";
import type { ScreenedSeries } from "../herds/screener.js";
import type { HerdSource } from "../herds/findings.js";
import type { JobContext } from "../../base/columns/workers.js";
import { inEveryHerd } from "../herds/screen-herds.js";
import { type FittedSeries, fitHerdRange } from "./process-fits.js";
import { sharedArray } from "../../base/columns/shared.js";

/** Every series tested and fitted. `byTrait` has each trait's, by herd in natural order. */
export interface HerdFits {
  readonly herds: FittedHerds;
  readonly byTrait: readonly (readonly ScreenedSeries[])[];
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
