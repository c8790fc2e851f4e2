import { standardise } from "../model/fixed-blocks.js";
import { forEachEquation } from "../model/incidence.js";
import type { AnimalModel } from "../model/model.js";
import { inverseDiagonal } from "../../base/algebra/inverse-diagonal.js";
import { forEachLeftHandElement } from "../equations/left-hand-side.js";
import { recordInverses } from "../equations/record-inverses.js";

/**
 * The prediction error variance of each equation: the diagonal of the inverse of the left-hand side, without the
 * dependent equations. Undefined if that would take more than about `mostWork` multiplications.
 */
export function exactErrorVariances(
  model: AnimalModel,
  weights: readonly Float64Array[] | undefined,
  mostWork: number,
): Float64Array | undefined {
  const dependent = new Set(model.dependent);
  const [rows, columns, values]: number[][] = [[], [], []];
  const standard = { ...model, fixed: model.fixed.map(standardise) };
  forEachLeftHandElement(standard, recordInverses(model, weights), (row, column, value) => {
    if (dependent.has(row) || dependent.has(column)) return;
    rows.push(row);
    columns.push(column);
    values.push(value);
  });

  // A level's equations for all the traits, and an animal's direct and maternal ones, are eliminated together.
  const nodes = new Map<string, number[]>();
  forEachEquation(model, (equation, { name, levels }, level) => {
    if (dependent.has(equation)) return;
    const key = levels === model.pedigree.ids ? String(level) : `${name}\n${levels.text(level)}`;
    if (!nodes.get(key)?.push(equation)) nodes.set(key, [equation]);
  });
  return inverseDiagonal({ rows, columns, values }, [...nodes.values()], model.size, mostWork);
}
