import { MISSING } from "../../base/columns/labels.js";
import { randomIncidences } from "../model/incidence.js";
import type { AnimalModel, RandomEffect } from "../model/model.js";
import { flatInverse } from "../../base/algebra/symmetric-blocks.js";
import { enclosingLevels } from "../equations/nested-effects.js";

/**
 * The effects that belong to one animal: its genetic components, then any random effects that it has as a dam. Those
 * are hard to tell from her maternal genetic effect, so the two must be treated together.
 */
export interface AnimalEffects {
  readonly size: number;
  readonly ofDams: readonly RandomEffect[];
  /** By effect: its trait, whether it is inherited, and whether it shows in the animal's own records or its offspring's. */
  readonly traits: readonly number[];
  readonly inherited: readonly boolean[];
  readonly direct: readonly boolean[];
  /** Writes the inverse of the effects' covariance matrix, with G times `genetic` and the others times `other`. */
  readonly precision: (genetic: number, other: number, matrix: Float64Array) => void;
}

export function animalEffects(model: AnimalModel): AnimalEffects {
  const { components, covariance, dam } = model.genetic;
  const incidences = randomIncidences(model);
  const ofDams = model.random.filter((_, k) => {
    const dams = enclosingLevels(incidences[k], dam);
    return dams && !dams.includes(MISSING) && new Set(dams).size === dams.length;
  });
  const traits = [...components.map(({ trait }) => trait), ...ofDams.flatMap((effect) => effect.traits)];
  const size = traits.length;

  const inverse = new Float64Array(size ** 2);
  let first = 0;
  for (const block of [covariance, ...ofDams.map((effect) => effect.covariance)]) {
    const { length } = block;
    flatInverse(block).forEach(
      (value, at) => (inverse[(first + Math.floor(at / length)) * size + first + (at % length)] = value),
    );
    first += length;
  }
  const geneticEnd = components.length * size;
  return {
    size,
    ofDams,
    traits,
    inherited: traits.map((_, c) => c < components.length),
    direct: traits.map((_, c) => components[c]?.kind === "direct"),
    precision(genetic, other, matrix) {
      const [ofGenetic, ofOther] = [1 / genetic, 1 / other];
      for (let at = 0; at < inverse.length; at++)
        matrix[at] = inverse[at] * (at < geneticEnd ? ofGenetic : ofOther);
    },
  };
}
