import { MISSING } from "../../columns/labels.js";
import { KeySorter } from "../../numeric/key-sorter.js";
import { floatScratch, integerScratch } from "../../numeric/scratch.js";
import { isInSmallGroup, type DatedResiduals } from "../../series/series.js";
import type { Observations } from "./smoother.js";

/**
 * Makes a series into observations. The residuals of a small group mirror each other, so the group is one
 * observation, on its mean date: a record must not return to its own sum by way of its mates.
 */
export class Observer {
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
  observe(series: DatedResiduals): Observations & { ofRecord: Int32Array } {
    const { space } = this;
    const { detrended, share } = series;
    const { days, ofRecord } = this.assign(series);
    const counts = space.counts.take(days.length).fill(0);
    const squares = space.squares.take(days.length).fill(0);
    for (let i = 0; i < ofRecord.length; i++) {
      if (share[i] === 0) continue;
      const count = isInSmallGroup(share[i]) ? share[i] : 1;
      counts[ofRecord[i]] += count;
      squares[ofRecord[i]] += ((count / share[i]) * detrended[i] ** 2) / this.pooled;
    }
    return { days, counts, squares, ofRecord };
  }

  /** The observations' dates in order, and which observation each record belongs to. */
  private assign(series: DatedResiduals): { days: Float64Array; ofRecord: Int32Array } {
    const { space } = this;
    const { group, share } = series;
    const n = group.length;
    const ofRecord = space.ofRecord.take(n);
    const ofGroup = space.ofGroup.take(series.groupCount).fill(MISSING);
    const daySums = space.days.take(n).fill(0);
    const members = space.members.take(n).fill(0);
    let count = 0;
    for (let i = 0; i < n; i++) {
      const merged = isInSmallGroup(share[i]);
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
export function keep({ days, counts, squares }: Observations): Observations {
  return { days: days.slice(), counts: counts.slice(), squares: squares.slice() };
}
