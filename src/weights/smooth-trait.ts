import { MISSING } from "../columns/labels.js";
import { KeySorter } from "../numeric/key-sorter.js";
import { floatScratch, integerScratch } from "../numeric/scratch.js";
import { SeriesBuilder } from "../series/series-builder.js";
import type { Series } from "../series/series.js";
import type { ScreenedSeries } from "./analysis.js";
import { middle, sampleHerds } from "./herd-sample.js";
import type { HerdJob } from "./job.js";
import { KernelFitter } from "./kernel-fit.js";
import { informativeCount, pooledVariance } from "./scaling.js";
import type { Observations } from "./smoother.js";

/** More records than this add nothing to three parameters that each herd refits. */
const COMMON_KERNEL_RECORDS = 200_000;
/** The share of a record in a group of 8. Up to that size, its mates' squares say too much about its own. */
const SMALL_GROUP_SHARE = 7 / 8;

/**
 * Writes one trait's smoothed variances to `column`, and returns their mean in each series, or NaN for a series
 * with nothing to smooth. The job's herds must have been sorted.
 */
export function smoothTrait(
  { source, method }: HerdJob,
  trait: number,
  screened: readonly ScreenedSeries[],
  column: Float64Array,
): number[] {
  const builder = new SeriesBuilder(source, method);
  const observer = new Observer(pooledVariance(screened));
  const fitter = new KernelFitter();
  const sizes = screened.map(informativeCount);
  const common = fitter.common(
    sampleHerds(sizes, COMMON_KERNEL_RECORDS).map(({ herd, length }) => {
      const { days, counts, squares } = observer.observe(builder.build(herd, trait));
      const most = length < sizes[herd] ? length : days.length;
      return { days: middle(days, most), counts: middle(counts, most), squares: middle(squares, most) };
    }),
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

/**
 * Makes a series into observations. The residuals of a small group mirror each other, so the group is one
 * observation, on its mean date: a record must not return to its own sum by way of its mates.
 */
class Observer {
  private readonly sorter = new KeySorter();
  private readonly space = {
    days: floatScratch(),
    members: floatScratch(),
    counts: floatScratch(),
    squares: floatScratch(),
    ofRecord: integerScratch(),
    ofGroup: integerScratch(),
    byDate: integerScratch(),
    place: integerScratch(),
  };

  constructor(readonly pooled: number) {}

  /** `ofRecord` has each record's observation. Good until the next call. */
  observe(series: Series): Observations & { ofRecord: Int32Array } {
    const { space } = this;
    const { detrended, share } = series;
    const { days, ofRecord } = this.assign(series);
    const counts = space.counts.take(days.length).fill(0);
    const squares = space.squares.take(days.length).fill(0);
    for (let i = 0; i < ofRecord.length; i++) {
      if (share[i] === 0) continue;
      const count = share[i] <= SMALL_GROUP_SHARE ? share[i] : 1;
      counts[ofRecord[i]] += count;
      squares[ofRecord[i]] += ((count / share[i]) * detrended[i] ** 2) / this.pooled;
    }
    return { days, counts, squares, ofRecord };
  }

  /** The observations' dates in order, and which observation each record belongs to. */
  private assign(series: Series): { days: Float64Array; ofRecord: Int32Array } {
    const { space } = this;
    const { group, share } = series;
    const n = group.length;
    const ofRecord = space.ofRecord.take(n);
    const ofGroup = space.ofGroup.take(series.groupCount).fill(MISSING);
    const daySums = space.days.take(n).fill(0);
    const members = space.members.take(n).fill(0);
    let count = 0;
    for (let i = 0; i < n; i++) {
      const merged = share[i] > 0 && share[i] <= SMALL_GROUP_SHARE;
      if (merged && ofGroup[group[i]] === MISSING) ofGroup[group[i]] = count++;
      ofRecord[i] = merged ? ofGroup[group[i]] : count++;
      daySums[ofRecord[i]] += series.days[i];
      members[ofRecord[i]]++;
    }
    const days = daySums.subarray(0, count);
    if (count === n) return { days, ofRecord };

    const byDate = space.byDate.take(count);
    for (let j = 0; j < count; j++) {
      days[j] /= members[j];
      byDate[j] = j;
    }
    this.sorter.sort(days, byDate);
    const place = space.place.take(count);
    for (let j = 0; j < count; j++) place[byDate[j]] = j;
    for (let i = 0; i < n; i++) ofRecord[i] = place[ofRecord[i]];
    return { days, ofRecord };
  }
}
