import type { Preconditioner } from "../numeric/conjugate-gradients.js";
import { flatInverse, SymmetricBlocks } from "../numeric/symmetric-blocks.js";
import { eliminationOrder, fixedBlocks, solveBlock } from "../model/fixed-blocks.js";
import { geneticIncidences, randomIncidences, type Incidence } from "../model/incidence.js";
import type { AnimalModel } from "../model/model.js";
import { pedigreeSweeps } from "./pedigree-sweeps.js";

/**
 * Solves each trait's fixed effects, the genetic effects and each random effect as if the others were known.
 * Dependent equations get zero, which is how they stay out of the iteration.
 */
export function buildPreconditioner(model: AnimalModel, inverses: SymmetricBlocks): Preconditioner {
  const { genetic, pedigree } = model;
  const geneticInformation = new SymmetricBlocks(pedigree.ids.size, genetic.components.length);
  for (const incidence of geneticIncidences(model))
    addInformation(incidence, inverses, geneticInformation, incidence.first - genetic.first);

  const parts = [
    ...model.traits.map((_, trait) => fixedPart(model, trait, inverses)),
    pedigreeSweeps(model, geneticInformation),
    ...randomIncidences(model).map((incidence, effect): Preconditioner => {
      const { first, stride, levels } = incidence;
      const blocks = new SymmetricBlocks(levels.size, stride);
      const prior = flatInverse(model.random[effect].covariance);
      addInformation(incidence, inverses, blocks, 0);
      for (let level = 0; level < levels.size; level++) {
        blocks.addMatrix(level, prior, 1);
        blocks.invert(level);
      }
      return (right, solution) => {
        for (let level = 0, at = first; level < levels.size; level++, at += stride)
          blocks.multiply(level, right, at, solution, at);
      };
    }),
  ];
  return (right, solution) => parts.forEach((part) => part(right, solution));
}

function fixedPart(model: AnimalModel, trait: number, inverses: SymmetricBlocks): Preconditioner {
  const inverse = new Float64Array(inverses.size ** 2);
  const weights = new Float64Array(model.count).map((_, row) => {
    inverses.read(row, inverse);
    return inverse[trait * inverses.size + trait];
  });
  const dependent = new Set(model.dependent);
  const least = 1e-15 * weights.reduce((sum, weight) => sum + weight, 0);
  const blocks = fixedBlocks(eliminationOrder(model.fixed, trait), weights, (equation, remainder) =>
    dependent.has(equation) ? 0 : Math.max(remainder, least),
  );
  return (right, solution) => blocks.forEach((block) => solveBlock(block, right, solution));
}

/** Adds each record's R⁻¹, for the effect's traits, to its level's block from row and column `offset` on. */
function addInformation(
  { codes, traits }: Incidence,
  inverses: SymmetricBlocks,
  blocks: SymmetricBlocks,
  offset: number,
): void {
  const inverse = new Float64Array(inverses.size ** 2);
  for (let row = 0; row < codes.length; row++) {
    if (codes[row] < 0) continue;
    inverses.read(row, inverse);
    for (let j = 0; j < traits.length; j++) {
      for (let k = 0; k <= j; k++)
        blocks.add(codes[row], offset + j, offset + k, inverse[traits[j] * inverses.size + traits[k]]);
    }
  }
}
