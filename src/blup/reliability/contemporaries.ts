import { MISSING } from "../../base/columns/labels.js";
import type { AnimalModel } from "../model/model.js";
import { indexByKey } from "../../base/algebra/sparse-rows.js";

/** One trait's records, as the comparisons within a class need them. All arrays are by record. */
export interface TraitRecords {
  readonly weights: Float64Array;
  /** What a record says of its class if its sire is known: one over the variance of all else in it. */
  readonly precision: Float64Array;
  /** The variance that a sire adds to the record, by the records that his progeny have on average. */
  readonly sireVariance: number;
  /** The share of the sire's and of the dam's effect that is left in the record's deviation from its classes. */
  readonly sireLeft: Float64Array;
  readonly damLeft: Float64Array;
}

/** A fixed or random class of one trait. */
export interface Classes {
  readonly codes: Int32Array;
  readonly levels: number;
  /** One over the variance of a random class; 0 for a fixed one. */
  readonly prior: number;
}

/**
 * A record tells of its animal only through its deviation from the other animals of its class, which costs twice.
 * Their mean has an error, whose variance is returned for each record. And a parent cancels from the deviation as far
 * as the others are its offspring too, by which `sireLeft` and `damLeft` are reduced.
 *
 * With n the summed precision of a sire's progeny in the class, they tell 1/(1/n + v) about it, where v is what stays
 * unknown of the sire after his progeny in other classes.
 */
export function compareWithinClasses(
  model: AnimalModel,
  records: TraitRecords,
  classes: Classes,
): Float64Array {
  const { weights, precision, sireVariance, sireLeft, damLeft } = records;
  const { animal: animalOf, dam: damOf } = model.genetic;
  const sireOf = animalOf.map((animal) => (animal === MISSING ? MISSING : model.pedigree.sire[animal]));
  const { starts, items } = indexByKey(classes.codes, classes.levels);
  const [ofSire, ofDam, ofAnimal, weightOfAnimal, proof] = [0, 0, 0, 0, 0].map(
    () => new Float64Array(model.pedigree.ids.size),
  );

  /** Calls `visit` with the sums by parent and animal made for one class at a time, and with their total. */
  const forEachClass = (visit: (from: number, to: number, total: number) => void): void => {
    for (let level = 0; level < classes.levels; level++) {
      const [from, to] = [starts[level], starts[level + 1]];
      let total = classes.prior;
      for (let at = from; at < to; at++) {
        const row = items[at];
        total += precision[row];
        ofAnimal[animalOf[row]] += precision[row];
        weightOfAnimal[animalOf[row]] += weights[row];
        if (sireOf[row] !== MISSING) ofSire[sireOf[row]] += precision[row];
        if (damOf[row] !== MISSING) ofDam[damOf[row]] += precision[row];
      }
      visit(from, to, total);
      for (let at = from; at < to; at++) {
        const row = items[at];
        ofAnimal[animalOf[row]] = weightOfAnimal[animalOf[row]] = 0;
        if (sireOf[row] !== MISSING) ofSire[sireOf[row]] = 0;
        if (damOf[row] !== MISSING) ofDam[damOf[row]] = 0;
      }
    }
  };

  // A sire's proof is his effective number of progeny, Σ n (1 − n/total), in units of precision.
  forEachClass((from, to, total) => {
    for (let at = from; at < to; at++) {
      const sire = sireOf[items[at]];
      if (sire !== MISSING) proof[sire] += precision[items[at]] * (1 - ofSire[sire] / total);
    }
  });

  /** 1/(1/n + v), as a share of n. */
  const trustIn = (sire: number, total: number): number => {
    if (sire === MISSING) return 1;
    const n = ofSire[sire];
    const elsewhere = Math.max(0, proof[sire] - n * (1 - n / total));
    return 1 / (1 + n / (1 / sireVariance + elsewhere));
  };

  const errorVariance = new Float64Array(model.count);
  forEachClass((from, to, total) => {
    let trusted = classes.prior;
    for (let at = from; at < to; at++) trusted += precision[items[at]] * trustIn(sireOf[items[at]], total);
    for (let at = from; at < to; at++) {
      const row = items[at];
      const own = ofAnimal[animalOf[row]];
      if (own === 0) continue;
      const family = sireOf[row] === MISSING ? own : ofSire[sireOf[row]];
      // The floor stands for no information at all, in an animal that is alone in a fixed class.
      const unrelated = Math.max(trusted - family * trustIn(sireOf[row], total), 1e-8 * own);
      const others = unrelated + (family - own);
      sireLeft[row] *= unrelated / others;
      if (damOf[row] !== MISSING) damLeft[row] *= Math.max(0, 1 - (ofDam[damOf[row]] - own) / others);
      // An animal's k records in one class share one error, which counts as k times the variance in each.
      errorVariance[row] = weights[row] > 0 ? weightOfAnimal[animalOf[row]] / weights[row] / others : 0;
    }
  });
  return errorVariance;
}
