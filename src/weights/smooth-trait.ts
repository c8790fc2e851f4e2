import { floatScratch } from "../numeric/scratch.js";
import { SeriesBuilder } from "../series/series-builder.js";
import { sampleHerds, stretchOf } from "../variance/herd-sample.js";
import type { HerdJob } from "./job.js";
import { KernelFitter } from "../variance/smoother/kernel-fit.js";
import { keep, Observer } from "../variance/smoother/observations.js";

/** More records than this add nothing to three parameters that each herd refits. */
const COMMON_KERNEL_RECORDS = 200_000;

/**
 * Writes one trait's smoothed variances to `column`, and returns their mean in each series, or NaN for a series
 * with nothing to smooth. The job's herds must have been sorted.
 */
export function smoothTrait(
  { source, method }: HerdJob,
  trait: number,
  sizes: readonly number[],
  pooled: number,
  column: Float64Array,
): number[] {
  const builder = new SeriesBuilder(source, method);
  const observer = new Observer(pooled);
  const fitter = new KernelFitter();
  const common = fitter.common(
    sampleHerds(sizes, COMMON_KERNEL_RECORDS).map(({ herd, length }) =>
      keep(observer.observe(stretchOf(builder.build(herd, trait), length))),
    ),
  );

  const space = floatScratch();
  return sizes.map((size, herd) => {
    if (size === 0) return NaN;
    const series = builder.build(herd, trait);
    const observed = observer.observe(series);
    const variance = space.take(observed.days.length);
    fitter.smoothHerd(observed, common, variance);
    let sum = 0;
    for (let i = 0; i < series.rows.length; i++) {
      sum += column[series.rows[i]] = variance[observed.ofRecord[i]] * observer.pooled;
    }
    return sum / series.rows.length;
  });
}
