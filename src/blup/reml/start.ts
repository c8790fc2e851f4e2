import { isPositiveDefinite } from "../../base/algebra/dense.js";
import type { MatrixRow } from "../../base/settings/matrix-rows.js";
import type { Matrix } from "../../base/settings/settings.js";
import type { Parameter } from "./information.js";
import { LEAST_VARIANCE } from "./maximise.js";
import type { Observations } from "./observations.js";

/** Correlations start this far towards 0 from the phenotypic ones, and again until the matrix is well inside its limits. */
const SHRINKAGE = 0.8;

/**
 * In standard units: half of each trait's variance for the residual, and the rest in equal shares for its other effects.
 * Like effects on two traits start with their phenotypic correlation. `rows` are those of each matrix, the residual first.
 */
export function startingMatrices(
  rows: readonly (readonly MatrixRow[])[],
  parameters: readonly Parameter[],
  observations: Observations,
): Matrix[] {
  const width = rows[0].length;
  const others = rows[0].map(
    ({ trait }) =>
      rows
        .slice(1)
        .flat()
        .filter((row) => row.trait === trait).length,
  );
  return rows.map((own, matrix) => {
    const sd = own.map(({ trait }) => Math.sqrt(matrix === 0 ? 0.5 : 0.5 / others[trait]));
    const correlations = own.map(() => own.map(() => 0));
    for (const { row, column } of parameters.filter((one) => one.matrix === matrix && one.row < one.column)) {
      if (own[row].kind !== own[column].kind) continue;
      const correlation = phenotypicCorrelation(observations, width, own[row].trait, own[column].trait);
      correlations[row][column] = correlations[column][row] = correlation;
    }
    const shrunk = (by: number, diagonal: number): number[][] =>
      correlations.map((row, j) => row.map((value, k) => sd[j] * sd[k] * (j === k ? diagonal : by * value)));
    let by = SHRINKAGE;
    while (!isPositiveDefinite(shrunk(by, 0.9))) by *= SHRINKAGE;
    return shrunk(by, 1);
  });
}

/** Given matrices in standard units, moved off the limit at which they may have ended. `units` are those of their rows. */
export function wellInside(matrices: readonly Matrix[], units: readonly (readonly number[])[]): Matrix[] {
  return matrices.map((matrix, m) =>
    matrix.map((row, j) =>
      row.map((value, k) => value / (units[m][j] * units[m][k]) + (j === k ? 2 * LEAST_VARIANCE : 0)),
    ),
  );
}

/** 0 for traits that are never recorded together. */
function phenotypicCorrelation({ values, roots }: Observations, width: number, j: number, k: number): number {
  let [products, ofOne, ofOther] = [0, 0, 0];
  for (let at = 0; at < values.length; at += width) {
    if (roots[at + j] === 0 || roots[at + k] === 0) continue;
    const [one, other] = [roots[at + j] * values[at + j], roots[at + k] * values[at + k]];
    products += one * other;
    ofOne += one * one;
    ofOther += other * other;
  }
  return products / Math.sqrt(ofOne * ofOther) || 0;
}
