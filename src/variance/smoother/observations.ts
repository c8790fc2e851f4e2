import { MISSING } from "../../columns/labels.js";
import { KeySorter } from "../../numeric/key-sorter.js";
import { floatScratch, integerScratch } from "../../numeric/scratch.js";
import { isSmallGroup, retainedShare, type DatedResiduals } from "../../series/series.js";
import type { Observations } from "./smoother.js";

/**
 * Turns a series into what the smoother averages. Usually a record is one observation, with the square
 * e² / (1 - 1/size). A small group is one observation in all, dated at its mean, with the sum of its e² and size - 1
 * degrees of freedom. Its residuals sum to zero, so a large one makes the others large; if they were separate, it
 * would raise its own variance through them, although the smoother leaves each record out of its own estimate.
 */
export class ObservationBuilder {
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

  constructor(private readonly pooled: number) {}

  /** `ofRecord` has each record's observation. Good until the next call. */
  build(series: DatedResiduals): Observations & { ofRecord: Int32Array } {
    const { space } = this;
    const { detrended, informative, groupSize } = series;
    const { days, ofRecord } = this.assign(series);
    const counts = space.counts.take(days.length).fill(0);
    const squares = space.squares.take(days.length).fill(0);
    for (let i = 0; i < ofRecord.length; i++) {
      if (!informative[i]) continue;
      const share = retainedShare(groupSize[i]);
      const count = isSmallGroup(groupSize[i]) ? share : 1;
      counts[ofRecord[i]] += count;
      squares[ofRecord[i]] += ((count / share) * detrended[i] ** 2) / this.pooled;
    }
    return { days, counts, squares, ofRecord };
  }

  /** The observations' dates in order, and which observation each record belongs to. */
  private assign(series: DatedResiduals): { days: Float64Array; ofRecord: Int32Array } {
    const { space } = this;
    const { group, informative, groupSize } = series;
    const n = group.length;
    const ofRecord = space.ofRecord.take(n);
    const ofGroup = space.ofGroup.take(series.groupCount).fill(MISSING);
    const daySums = space.days.take(n).fill(0);
    const members = space.members.take(n).fill(0);
    let count = 0;
    for (let i = 0; i < n; i++) {
      const merged = informative[i] === 1 && isSmallGroup(groupSize[i]);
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

/** A copy that outlives the scratch space. */
export function copyOf({ days, counts, squares }: Observations): Observations {
  return { days: days.slice(), counts: counts.slice(), squares: squares.slice() };
}
