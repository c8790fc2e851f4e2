import { InputError } from "../messages/input-error.js";
import { SymmetricBlocks } from "../numeric/symmetric-blocks.js";
import { ResidualMatrices } from "../model/residual-matrices.js";
import type { AnimalModel } from "../model/model.js";

/** The weights of the model's observations, 1 if none are given. NaN without a phenotype, whatever its weight. */
export function observedWeights(model: AnimalModel, weights?: readonly Float64Array[]): Float64Array[] {
  return model.traits.map(({ name, phenotype }, trait) =>
    phenotype.map((value, row) => {
      if (Number.isNaN(value)) return NaN;
      const weight = weights ? weights[trait]?.[row] : 1;
      if (weight > 0 && weight < Infinity) return weight;
      throw new InputError({
        problem: `Record ${row + 1} has a phenotype for ${name}, but its weight is ${weight}.`,
        remedy: "Give every recorded trait a positive weight.",
      });
    }),
  );
}

/** A block for each record: the inverse of its R, zero for the traits without a phenotype. */
export function recordInverses(model: AnimalModel, weights?: readonly Float64Array[]): SymmetricBlocks {
  const matrices = new ResidualMatrices(model.residual, observedWeights(model, weights));
  const inverses = new SymmetricBlocks(model.count, matrices.traits);
  const inverse = new Float64Array(matrices.traits ** 2);
  for (let row = 0; row < model.count; row++) {
    matrices.inverse(row, inverse);
    inverses.addMatrix(row, inverse, 1);
  }
  return inverses;
}
