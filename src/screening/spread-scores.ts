import { MISSING } from "../columns/labels.js";
import { floatScratch, integerScratch } from "../numeric/scratch.js";
import { isSmallGroup, retainedShare, type GroupedResiduals } from "../series/series.js";
import { tame } from "./tamed-residuals.js";

/**
 * Scores for how widely a series spreads at each place, all but independent under constant variance, even with
 * skewed or heavy-tailed errors. Without groups they are the squares of tamed residuals, less 1.
 *
 * The residuals of a group sum to zero, which looks like ARCH. So within a group the tamed values become recursive
 * residuals (Brown, Durbin and Evans 1975): the kth is its distance from the mean of those before it, times
 * sqrt((k - 1) / k). In a small group one wild error still makes all of them large, so it gets one score in all.
 */
export class SpreadScores {
  private readonly space = {
    tamed: floatScratch(),
    scores: floatScratch(),
    counts: floatScratch(),
    sums: floatScratch(),
    places: integerScratch(),
  };

  /** Good until the next call. */
  of({ fitted, informative, groupSize, group, groupCount }: GroupedResiduals): Float64Array {
    const tamed = this.space.tamed.take(fitted.length);
    if (!tame(fitted, tamed)) return tamed.fill(0);
    const scores = this.space.scores.take(tamed.length);
    const counts = this.space.counts.take(groupCount).fill(0);
    const sums = this.space.sums.take(groupCount).fill(0);
    const places = this.space.places.take(groupCount).fill(MISSING);
    let count = 0;
    for (let i = 0, used = 0; i < group.length; i++) {
      if (!informative[i]) continue;
      const z = tamed[used++];
      const g = group[i];
      if (g === MISSING) {
        scores[count++] = z * z - 1;
        continue;
      }
      const before = counts[g]++;
      const sum = sums[g];
      sums[g] += z;
      if (before === 0) continue;
      const score = ((z - sum / before) ** 2 * retainedShare(groupSize[i]) * before) / (before + 1) - 1;
      if (places[g] !== MISSING) scores[places[g]] += score;
      else {
        if (isSmallGroup(groupSize[i])) places[g] = count;
        scores[count++] = score;
      }
    }
    for (let g = 0; g < groupCount; g++)
      if (places[g] !== MISSING) scores[places[g]] /= Math.sqrt(counts[g] - 1);
    return scores.subarray(0, count);
  }
}
