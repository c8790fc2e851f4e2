import { MISSING } from "../../base/columns/labels.js";
import { floatScratch, integerScratch } from "../../base/columns/scratch.js";
import { isSmallGroup, retainedShare, type GroupedResiduals } from "../series/series.js";
import { boundResiduals } from "./bounded-residuals.js";

export interface Scores {
  readonly x: Float64Array;
  /** The animal that each score stands at. Absent if no animal has repeated records. */
  readonly animals?: Int32Array;
}

/**
 * Turns a series into the scores x(t) that the robust test correlates. A score is positive where the series spreads
 * more widely than usual. Under constant variance the scores must be all but independent, even with skewed or
 * heavy-tailed errors, or the test would find clustering that is not there. With z the bounded residuals:
 *
 * - A record without a group scores z² - 1.
 * - The residuals of a group sum to zero, so they are not independent. Its kth record therefore scores w² - 1, where
 *   w = (z(k) - mean of z(1) to z(k - 1)) sqrt((k - 1) / k), and its first has no score. These recursive residuals
 *   (Brown, Durbin and Evans 1975) are uncorrelated, and free of the group's effect.
 * - One wild error still makes every w of a small group large. So its m scores are pooled into one, their sum over
 *   sqrt(m), which has the variance of a single score and stands at the place of the first.
 * - The scores of one animal on one date are pooled in the same way.
 */
export class SpreadScores {
  private readonly space = {
    bounded: floatScratch(),
    scores: floatScratch(),
    owners: integerScratch(),
    seen: floatScratch(),
    sums: floatScratch(),
    pooledAt: integerScratch(),
  };

  /** Good until the next call. */
  of({ fitted, informative, groupSize, group, groupCount, animal, sameAnimal }: GroupedResiduals): Scores {
    const { space } = this;
    const bounded = space.bounded.take(fitted.length);
    if (!boundResiduals(fitted, bounded)) return { x: bounded.fill(0) };
    if (groupCount === 0 && animal === undefined) return { x: scoreAlone(bounded) };
    const scores = space.scores.take(bounded.length);
    // By score: the place in the series of its animal's first record on that date.
    const owners = space.owners.take(bounded.length);
    // By group: how many of its records have been passed, the sum of their z, and a small group's place in `scores`.
    const seen = space.seen.take(groupCount).fill(0);
    const sums = space.sums.take(groupCount).fill(0);
    const pooledAt = space.pooledAt.take(groupCount).fill(MISSING);
    let count = 0;
    for (let i = 0, used = 0, owner = 0; i < group.length; i++) {
      if (!sameAnimal?.[i]) owner = i;
      if (!informative[i]) continue;
      owners[count] = owner;
      const z = bounded[used++];
      const g = group[i];
      if (g === MISSING) {
        scores[count++] = z * z - 1;
        continue;
      }
      const before = seen[g]++;
      const sum = sums[g];
      sums[g] += z;
      if (before === 0) continue;
      // `fitted` was divided by the root of the retained share. A difference of group-mates lost nothing, so undo that.
      const score = ((z - sum / before) ** 2 * retainedShare(groupSize[i]) * before) / (before + 1) - 1;
      if (pooledAt[g] !== MISSING) scores[pooledAt[g]] += score;
      else {
        if (isSmallGroup(groupSize[i])) pooledAt[g] = count;
        scores[count++] = score;
      }
    }
    for (let g = 0; g < groupCount; g++)
      if (pooledAt[g] !== MISSING) scores[pooledAt[g]] /= Math.sqrt(seen[g] - 1);
    if (animal === undefined) return { x: scores.subarray(0, count) };
    const x = poolByOwner(scores.subarray(0, count), owners);
    return { x, animals: owners.subarray(0, x.length).map((place) => animal[place]) };
  }
}

/** The scores of records that have no group and are not repeated, in place of their z. */
function scoreAlone(z: Float64Array): Float64Array {
  for (let i = 0; i < z.length; i++) z[i] = z[i] * z[i] - 1;
  return z;
}

/** Replaces each run of m scores with one owner by their sum over sqrt(m). It shortens both arrays in place. */
function poolByOwner(scores: Float64Array, owners: Int32Array): Float64Array {
  let count = 0;
  for (let start = 0, end = 1; start < scores.length; start = end++) {
    let sum = scores[start];
    while (end < scores.length && owners[end] === owners[start]) sum += scores[end++];
    owners[count] = owners[start];
    scores[count++] = sum / Math.sqrt(end - start);
  }
  return scores.subarray(0, count);
}
