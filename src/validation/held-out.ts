import { withResiduals, type Records } from "../base/columns/records.js";
import { onSharedMemory } from "../base/columns/shared.js";
import type { Solution } from "../blup/equations/solve.js";
import { addEffects, geneticIncidences, randomIncidences } from "../blup/model/incidence.js";
import type { AnimalModel } from "../blup/model/model.js";

/** The records as they would be had those of one fold never been taken. No residuals are kept, since all have seen them. */
export function withoutFold(records: Records, fold: Int32Array, held: number): Records {
  const traits = records.traits.map((trait) => ({
    ...trait,
    phenotype:
      trait.phenotype && onSharedMemory(trait.phenotype.map((y, row) => (fold[row] === held ? NaN : y))),
  }));
  return withResiduals(
    { ...records, traits },
    traits.map(() => new Float64Array(records.count).fill(NaN)),
  );
}

/**
 * Predicts records of the `whole` model from a solution of the `partial` one: the sum of their direct, maternal and
 * other random effects, as records × traits. A level that only held-out records have is predicted as 0.
 */
export function meritPredictor(
  whole: AnimalModel,
  partial: AnimalModel,
): (solution: Solution) => Float64Array {
  const random = randomIncidences(partial).map((effect, k) => {
    const { levels, codes } = whole.random[k];
    const known = Int32Array.from({ length: levels.size }, (_, level) =>
      effect.levels.findFrom(levels, level),
    );
    return { ...effect, codes: codes.map((code) => (code < 0 ? code : known[code])) };
  });
  return ({ values }) => {
    const merits = new Float64Array(whole.count * whole.traits.length);
    for (const effect of [...geneticIncidences(partial), ...random])
      addEffects(effect, values, merits, whole.traits.length);
    return merits;
  };
}
