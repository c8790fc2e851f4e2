import { indexByKey, SparseRow } from "../../base/algebra/sparse-rows.js";
import { flatInverse, type SymmetricBlocks } from "../../base/algebra/symmetric-blocks.js";
import { aInverseRows } from "../pedigree/a-inverse.js";
import { forEachEquation, incidences } from "../model/incidence.js";
import type { AnimalModel } from "../model/model.js";

/**
 * Visits each element of the lower triangle of the left-hand side once, by row and then by column. Only one row is
 * held at a time. `inverses` are the records' R⁻¹.
 */
export function forEachLeftHandElement(
  model: AnimalModel,
  inverses: SymmetricBlocks,
  visit: (row: number, column: number, value: number) => void,
): void {
  const effects = incidences(model);
  const recordsOf = new Map(
    effects.map(({ first, codes, levels }) => [first, indexByKey(codes, levels.size)]),
  );
  const addPrior = priorRows(model);
  const row = new SparseRow(model.size);
  const inverse = new Float64Array(inverses.size ** 2);

  forEachEquation(model, (equation, own, level, k) => {
    const { starts, items } = recordsOf.get(own.first)!;
    const inverseRow = own.traits[k] * inverses.size;
    for (let at = starts[level]; at < starts[level + 1]; at++) {
      const record = items[at];
      inverses.read(record, inverse);
      for (const { codes, first, stride, traits, values } of effects) {
        const column = first + codes[record] * stride;
        if (codes[record] < 0 || column > equation) continue;
        const product = (own.values?.[record] ?? 1) * (values?.[record] ?? 1);
        for (let m = 0; m < traits.length; m++)
          row.add(column + m, product * inverse[inverseRow + traits[m]]);
      }
    }
    addPrior(equation, row);
    row.forEachUpTo(equation, (column, value) => visit(equation, column, value));
    row.clear();
  });
}

/** Adds an equation's row of A⁻¹ ⊗ G⁻¹, or of a random effect's I ⊗ Σ⁻¹. */
function priorRows({ pedigree, genetic, random }: AnimalModel): (equation: number, row: SparseRow) => void {
  const parts = [genetic, ...random].map(({ first, covariance }) => {
    return { first, width: covariance.length, inverse: flatInverse(covariance) };
  });
  const aInverseRow = aInverseRows(pedigree);
  return (equation, row) => {
    const part = parts.findLast(({ first }) => first <= equation);
    if (!part) return;
    const { first, width, inverse } = part;
    const level = Math.floor((equation - first) / width);
    const inverseRow = ((equation - first) % width) * width;
    const addBlock = (other: number, factor: number): void => {
      for (let c = 0; c < width; c++) row.add(first + other * width + c, factor * inverse[inverseRow + c]);
    };
    if (part === parts[0]) aInverseRow(level).forEachUpTo(level, addBlock);
    else addBlock(level, 1);
  };
}
