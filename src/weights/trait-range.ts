import { sharedArray } from "../columns/shared.js";
import type { PredictiveScore } from "./analysis.js";
import { compareModels } from "../variance/comparison.js";
import type { RangeResult } from "../variance/process-fits.js";
import type { HerdJob } from "./job.js";
import { informativeCount, pooledVariance } from "./scaling.js";
import { smoothTrait } from "./smooth-trait.js";

/** The work on a trait that needs all of its herds, as data that a worker thread can be sent. */
export interface TraitJob {
  readonly herds: HerdJob;
  /** `sizes` counts each herd's informative records, in natural order. */
  readonly traits: readonly { readonly sizes: Int32Array; readonly pooled: number }[];
}

/** `ranges` are in herd order, and cover every herd once. */
export function prepareTraits(herds: HerdJob, ranges: readonly RangeResult[]): TraitJob {
  const all = ranges.flatMap(({ series }) => series.map(({ screened }) => screened));
  const traits = herds.source.traits.map((_, trait) => {
    const own = all.filter((series) => series.trait === trait);
    const sizes = sharedArray(Int32Array, own.length);
    sizes.set(own.map(informativeCount));
    return { sizes, pooled: pooledVariance(own) };
  });
  return { herds, traits };
}

/** Compares the kinds of weighting, for the traits from `first` up to `end`. */
export function compareTraits({ herds, traits }: TraitJob, first: number, end: number): PredictiveScore[][] {
  return traits.slice(first, end).map(({ sizes }, k) => compareModels(herds, first + k, [...sizes]));
}

/** Writes the smoother's variances for those traits, and returns their mean in each series. */
export function smoothTraits({ herds, traits }: TraitJob, first: number, end: number): number[][] {
  const { columns } = herds;
  if (columns === undefined) throw new TypeError("The job was prepared for a screen.");
  return traits
    .slice(first, end)
    .map(({ sizes, pooled }, k) =>
      smoothTrait(herds, first + k, [...sizes], pooled, columns[first + k].variance),
    );
}
