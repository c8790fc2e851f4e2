import { MISSING } from "../../base/columns/labels.js";
import { isSmallGroup } from "../series/series.js";

/**
 * The part of the robust test's statistic that comes from pairs of scores of one animal: for each beta, the sum over
 * such s < t of beta^(t - s - 1) x(s) x(t). As in a small group, one wild error makes all the scores of an animal with
 * few records large, which is no sign of a volatile spell. `animals` has the animal of each score.
 */
export function sameAnimalProducts(x: Float64Array, animals: Int32Array, betas: readonly number[]): number[] {
  const sums = betas.map(() => 0);
  const placesOf = new Map<number, number[]>();
  animals.forEach((animal, t) => {
    if (animal !== MISSING && !placesOf.get(animal)?.push(t)) placesOf.set(animal, [t]);
  });
  for (const places of placesOf.values()) {
    if (!isSmallGroup(places.length)) continue;
    betas.forEach((beta, j) => {
      // The sum over the animal's earlier s of beta^(t - s - 1) x(s).
      let past = 0;
      for (let k = 1; k < places.length; k++) {
        const [s, t] = [places[k - 1], places[k]];
        past = (beta * past + x[s]) * beta ** (t - s - 1);
        sums[j] += past * x[t];
      }
    });
  }
  return sums;
}
