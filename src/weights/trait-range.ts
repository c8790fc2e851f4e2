import { sharedArray } from "../columns/shared.js";
import type { PredictiveScore } from "./analysis.js";
import { compareModels } from "./comparison.js";
import type { RangeResult } from "./herd-range.js";
import type { HerdJob } from "./job.js";
import { informativeCount, pooledVariance } from "./scaling.js";
import { smoothTrait } from "./smooth-trait.js";

/** The work on a trait that needs all of its herds, as data that a worker thread can be sent. */
export interface TraitJob {
  readonly herds: HerdJob;
  /** `sizes` counts each herd's informative records, in natural order. */
  readonly traits: readonly { readonly sizes: Int32Array; readonly pooled: number }[];
}

export interface TraitResult {
  readonly comparison: readonly PredictiveScore[];
  /** With the smoother: each series' mean variance. */
  readonly meanVariances?: readonly number[];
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

/** For the traits from `first` up to `end`: compares the kinds of weighting, and smooths if that was chosen. */
export function analyseTraits({ herds, traits }: TraitJob, first: number, end: number): TraitResult[] {
  return traits.slice(first, end).map(({ sizes, pooled }, k) => {
    const trait = first + k;
    const column = herds.method.variance === "smooth" ? herds.columns?.[trait].variance : undefined;
    return {
      comparison: compareModels(herds, trait, [...sizes]),
      meanVariances: column && smoothTrait(herds, trait, [...sizes], pooled, column),
    };
  });
}
