import { gather } from "../../base/columns/recode.js";
import { floatScratch } from "../../base/columns/scratch.js";
import { SeriesBuilder } from "../series/series-builder.js";
import { informativeCount, pooledVariance } from "./herd-level.js";
import { sampleHerds, stretchOf } from "./herd-sample.js";
import { varianceModel } from "./models.js";
import { followsFit, writeVariances, type FittedSeries, type HerdFitting } from "./process-fits.js";
import { SHRUNKEN_SMOOTH } from "./smooth.js";
import type { Kernel } from "./smoother/smoother.js";
import type { HerdEvidence, Smoothing } from "./variance-model.js";

/** More records than this add nothing to the few parameters that herds have in common. */
const SAMPLE_RECORDS = 200_000;

/** What testing and fitting showed of one trait. The arrays go by herd, in natural order. */
export interface TraitFindings {
  readonly pooled: number;
  /** The records that tell of variance. */
  readonly sizes: Int32Array;
  /** The same, but 0 for a herd that is set aside: the records that all herds may learn from. */
  readonly commonSizes: Int32Array;
  /** 1 where the series follows its fit. */
  readonly following: Uint8Array;
}

/** Herds that have been sorted, tested and fitted, as data that a worker thread can be sent. */
export interface FittedHerds extends HerdFitting {
  readonly traits: readonly TraitFindings[];
}

/** `series` are one trait's. */
export function traitFindings(series: readonly FittedSeries[]): TraitFindings {
  return {
    pooled: pooledVariance(series),
    sizes: Int32Array.from(series, informativeCount),
    commonSizes: Int32Array.from(series, (one) => (one.setAside ? 0 : informativeCount(one))),
    following: Uint8Array.from(series, (one) => Number(followsFit(one))),
  };
}

interface Estimating extends FittedHerds {
  /** By trait; undefined where the model is left to the data. */
  readonly models: readonly (string | undefined)[];
  readonly kept: readonly (Smoothing | undefined)[];
  /** In natural order. */
  readonly herdNames: readonly string[];
}

/**
 * Writes one trait's variances to its column. `means` has their mean in each herd, or NaN for a herd that is to have one
 * variance.
 */
export function estimateTraitRange(
  { source, method, columns, traits, models, kept, herdNames }: Estimating,
  trait: number,
): { means: number[]; smoothing?: Smoothing } {
  const { pooled, sizes, commonSizes, following } = traits[trait];
  const column = columns[trait].variance;
  const builder = new SeriesBuilder(source, method);
  const space = floatScratch();
  const name = models[trait];
  const variancesOf = (name === undefined ? SHRUNKEN_SMOOTH : varianceModel(name)).prepare({
    pooled,
    undated: !source.dated,
    kept: kept[trait],
    sample: () =>
      sampleHerds([...commonSizes], SAMPLE_RECORDS).map(({ herd, length }) =>
        stretchOf(builder.build(herd, trait), length),
      ),
  });
  const keptKernels = new Map(kept[trait]?.herds?.map(({ herd, kernel }) => [herd, kernel]));
  const herds: { herd: string; kernel: Kernel }[] = [];
  const means = Array.from(sizes, (size, herd) => {
    if (size === 0) return NaN;
    let known: Int32Array | undefined;
    const rows = (): Int32Array => (known ??= builder.rows(herd, trait));
    const evidence: HerdEvidence = {
      series: () => builder.build(herd, trait),
      processVariances: () =>
        following[herd] ? gather(column, rows(), space.take(rows().length)) : undefined,
      kernel: keptKernels.get(herdNames[herd]),
    };
    const variances = variancesOf(evidence);
    if (evidence.kernel) herds.push({ herd: herdNames[herd], kernel: evidence.kernel });
    return variances === undefined ? NaN : writeVariances(variances, rows(), column);
  });
  return { means, smoothing: variancesOf.smoothing && { ...variancesOf.smoothing, herds } };
}
