import { MISSING } from "../../../base/columns/labels.js";
import { KeySorter } from "../../../base/columns/key-sorter.js";
import { floatScratch, integerScratch } from "../../../base/columns/scratch.js";
import { isSmallGroup, retainedShare, type DatedResiduals } from "../../series/series.js";
import type { Observations } from "./smoother.js";

/**
 * Turns a series into the observations that the smoother averages. Each has a date, a sum of squares, and a count,
 * such that the sum is expected to be the count times the variance.
 *
 * The smoother leaves each observation out of its own variance, so that an outstanding animal is not marked down for
 * being outstanding. Records whose sizes go together must therefore be left out together, as one observation:
 *
 * - Usually a record is an observation, with the count 1 and the square e² / (1 - 1/n), for a group of n.
 * - The residuals of a small group sum to zero, so one large one makes the others large. The group is one
 *   observation on its mean date, with the sum of its e², and its n - 1 degrees of freedom as the count.
 * - Outside small groups, the records of one animal on one date are added up into one observation.
 *
 * A record that is not informative adds nothing to any sum or count, but has an observation so that it gets a variance.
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
      // The n members of a small group count for 1 - 1/n each, and so for n - 1 in all.
      const count = isSmallGroup(groupSize[i]) ? share : 1;
      counts[ofRecord[i]] += count;
      squares[ofRecord[i]] += ((count / share) * detrended[i] ** 2) / this.pooled;
    }
    return { days, counts, squares, ofRecord };
  }

  /** The observations' dates in order, and which observation each record belongs to. */
  private assign(series: DatedResiduals): { days: Float64Array; ofRecord: Int32Array } {
    const { space } = this;
    const { group, informative, groupSize, sameAnimal } = series;
    const n = group.length;
    const ofRecord = space.ofRecord.take(n);
    const ofGroup = space.ofGroup.take(series.groupCount).fill(MISSING);
    const daySums = space.days.take(n).fill(0);
    const members = space.members.take(n).fill(0);
    let count = 0;
    for (let i = 0, ofAnimal = MISSING; i < n; i++) {
      if (!sameAnimal?.[i]) ofAnimal = MISSING;
      if (informative[i] === 1 && isSmallGroup(groupSize[i])) {
        if (ofGroup[group[i]] === MISSING) ofGroup[group[i]] = count++;
        ofRecord[i] = ofGroup[group[i]];
      } else {
        if (ofAnimal === MISSING) ofAnimal = count++;
        ofRecord[i] = ofAnimal;
      }
      daySums[ofRecord[i]] += series.days[i];
      members[ofRecord[i]]++;
    }
    const days = daySums.subarray(0, count);
    if (count === n) return { days, ofRecord };

    // A group's mean date may lie after the dates of later observations, so sort them again.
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
