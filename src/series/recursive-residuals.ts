import { MISSING } from "../columns/labels.js";
import { floatScratch } from "../numeric/scratch.js";
import type { Series } from "./series.js";

export interface DatedValues {
  readonly days: Float64Array;
  readonly values: Float64Array;
}

/**
 * The residuals of a group sum to zero, so two of them are equal and opposite, which looks like ARCH. Recursive
 * residuals (Brown, Durbin and Evans 1975) are free of that tie: the kth of a group is its distance from the mean
 * of those before it, times sqrt((k - 1) / k), and the first is dropped.
 */
export class RecursiveResiduals {
  private readonly space = {
    days: floatScratch(),
    values: floatScratch(),
    counts: floatScratch(),
    sums: floatScratch(),
  };

  /** Records without a group pass as they are. Good until the next call. */
  of(series: Series): DatedValues {
    const { detrended, group, share, groupCount } = series;
    if (groupCount === 0 && series.grossErrors.length === 0) return { days: series.days, values: detrended };
    const days = this.space.days.take(detrended.length);
    const values = this.space.values.take(detrended.length);
    const counts = this.space.counts.take(groupCount).fill(0);
    const sums = this.space.sums.take(groupCount).fill(0);
    let count = 0;
    for (let i = 0; i < detrended.length; i++) {
      if (share[i] === 0) continue;
      let value = detrended[i];
      const g = group[i];
      if (g !== MISSING) {
        const before = counts[g]++;
        const sum = sums[g];
        sums[g] += value;
        if (before === 0) continue;
        value = (value - sum / before) * Math.sqrt(before / (before + 1));
      }
      days[count] = series.days[i];
      values[count++] = value;
    }
    return { days: days.subarray(0, count), values: values.subarray(0, count) };
  }
}
