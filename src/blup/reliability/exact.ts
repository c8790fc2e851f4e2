import { blockPattern } from "../../base/algebra/block-pattern.js";
import { frontTree } from "../../base/algebra/fronts.js";
import { SparseCholesky } from "../../base/algebra/sparse-cholesky.js";
import { standardise } from "../model/fixed-blocks.js";
import { forEachEquation } from "../model/incidence.js";
import type { AnimalModel } from "../model/model.js";
import { forEachLeftHandElement } from "../equations/left-hand-side.js";
import { recordInverses } from "../equations/record-inverses.js";

/** A pivot below this share of its diagonal element is rounding error: the row depends on others, and is left out. */
const NEGLIGIBLE = 1e-13;

/**
 * The prediction error variance of each equation: the diagonal of the inverse of the left-hand side, without the
 * dependent equations. Undefined if that would take more than about `mostWork` multiplications.
 */
export function exactErrorVariances(
  model: AnimalModel,
  weights: readonly Float64Array[] | undefined,
  mostWork: number,
): Float64Array | undefined {
  const { widths, nodeOf, placeInNode } = groupEquations(model);
  const [rows, columns, values]: number[][] = [[], [], []];
  const standard = { ...model, fixed: model.fixed.map(standardise) };
  forEachLeftHandElement(standard, recordInverses(model, weights), (row, column, value) => {
    if (nodeOf[row] < 0 || nodeOf[column] < 0) return;
    // A block has the rows of its higher node.
    const isHigher = nodeOf[row] >= nodeOf[column];
    rows.push(isHigher ? row : column);
    columns.push(isHigher ? column : row);
    values.push(value);
  });
  const [one, other] = [rows, columns].map((equations) => Int32Array.from(equations, (at) => nodeOf[at]));
  const { pattern, places } = blockPattern(widths, [{ one, other }]);
  const tree = frontTree(pattern, mostWork);
  if (!tree) return undefined;

  const placeOf = (k: number, row: number, column: number): number =>
    places[0][k] + placeInNode[row] * widths[other[k]] + placeInNode[column];
  const elements = new Float64Array(pattern.elements);
  values.forEach((value, k) => {
    elements[placeOf(k, rows[k], columns[k])] = value;
    if (one[k] === other[k]) elements[placeOf(k, columns[k], rows[k])] = value;
  });
  const factor = new SparseCholesky(pattern, tree);
  factor.factorise(elements, new Uint8Array(pattern.size), NEGLIGIBLE);
  factor.invert(elements);
  const variances = new Float64Array(model.size);
  rows.forEach((row, k) => {
    if (row === columns[k]) variances[row] = elements[placeOf(k, row, row)];
  });
  return variances;
}

/** A level's equations for all the traits, and an animal's direct and maternal ones, are eliminated together as a node. */
function groupEquations(model: AnimalModel): Record<"widths" | "nodeOf" | "placeInNode", Int32Array> {
  const dependent = new Set(model.dependent);
  const [nodeOf, placeInNode] = [0, 0].map(() => new Int32Array(model.size).fill(-1));
  const nodes = new Map<string, number>();
  const widths: number[] = [];
  forEachEquation(model, (equation, { name, levels }, level) => {
    if (dependent.has(equation)) return;
    const key = levels === model.pedigree.ids ? String(level) : `${name}\n${levels.text(level)}`;
    if (!nodes.has(key)) nodes.set(key, widths.push(0) - 1);
    nodeOf[equation] = nodes.get(key)!;
    placeInNode[equation] = widths[nodeOf[equation]]++;
  });
  return { widths: Int32Array.from(widths), nodeOf, placeInNode };
}
