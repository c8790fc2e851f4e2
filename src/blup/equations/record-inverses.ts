import { InputError } from "../../base/messages/input-error.js";
import { SymmetricBlocks } from "../../base/algebra/symmetric-blocks.js";
import { ResidualMatrices } from "../model/residual-matrices.js";
import type { AnimalModel } from "../model/model.js";

/** The weights of the model's observations, 1 if none are given. NaN without a phenotype, whatever its weight. */
export function observedWeights(model: AnimalModel, weights?: readonly Float64Array[]): Float64Array[] {
  return model.traits.map(({ name, phenotype }, trait) => {
    const observed = new Float64Array(model.count).fill(NaN);
    for (let row = 0; row < observed.length; row++) {
      if (Number.isNaN(phenotype[row])) continue;
      const weight = weights ? weights[trait]?.[row] : 1;
      if (!(weight > 0 && weight < Infinity)) {
        throw new InputError({
          problem: `Record ${row + 1} has a phenotype for ${name}, but its weight is ${weight}.`,
          remedy: "Give every recorded trait a positive weight.",
        });
      }
      observed[row] = weight;
    }
    return observed;
  });
}

/** A block for each record: the inverse of its R, zero for the traits without a phenotype. */
export function recordInverses(
  model: AnimalModel,
  weights?: readonly Float64Array[],
  inverses = new SymmetricBlocks(model.count, model.traits.length),
): SymmetricBlocks {
  const matrices = new ResidualMatrices(model.residual, observedWeights(model, weights));
  const inverse = new Float64Array(matrices.traits ** 2);
  for (let row = 0; row < model.count; row++) {
    matrices.inverse(row, inverse);
    inverses.write(row, inverse);
  }
  return inverses;
}
