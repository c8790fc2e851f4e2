import { InputError } from "../messages/input-error.js";
import { isPositiveDefinite } from "../algebra/dense.js";
import { counted } from "../messages/phrases.js";
import type { GivenMatrix, Matrix } from "./settings.js";

/**
 * Refuses a matrix that is absent, of the wrong size, not symmetric or not positive definite.
 * `key` is its name under `covariances`, `rows` names its rows in order, and `file` is the configuration.
 */
export function checkCovariances(
  matrix: GivenMatrix | undefined,
  key: string,
  rows: readonly string[],
  file?: string,
): asserts matrix is Matrix {
  const name = `covariances.${key}`;
  const place = { file, ...matrix?.place };
  const layout = `Give a ${rows.length} × ${rows.length} matrix with its rows in this order: ${rows.join(", ")}.`;
  if (matrix === undefined) {
    const remedy = `${layout} If you have no matrices, write \`covariances: estimate\` in the configuration.`;
    throw new InputError({ ...place, problem: `${name} is missing.`, remedy });
  }

  if (!isTableOfNumbers(matrix)) {
    const problem = `${name} is not a list of rows of finite numbers, such as [[450]].`;
    throw new InputError({ ...place, problem, remedy: layout });
  }

  const uneven = matrix.findIndex((row) => row.length !== matrix.length);
  if (uneven >= 0 || matrix.length !== rows.length) {
    const shape =
      uneven >= 0
        ? `is not square: it has ${matrix.length} rows, and row ${uneven + 1} has ${counted(matrix[uneven].length, "number")}`
        : `is ${matrix.length} × ${matrix.length}`;
    throw new InputError({ ...place, problem: `${name} ${shape}.`, remedy: layout });
  }

  matrix.forEach((row, i) => {
    const j = row.findIndex((value, j) => Math.abs(value - matrix[j][i]) > 1e-12 * Math.abs(value));
    if (j < 0) return;
    throw new InputError({
      ...place,
      problem: `${name} is not symmetric: the covariance of ${rows[i]} and ${rows[j]} is both ${row[j]} and ${matrix[j][i]}.`,
      remedy: "Give the full matrix, with each covariance the same on both sides of the diagonal.",
    });
  });

  if (!isPositiveDefinite(matrix)) {
    throw new InputError({
      ...place,
      problem: `${name} is not positive definite${likelyCause(matrix, rows)}.`,
      remedy: `Check it for a typing error, or bend it. Its rows are read as ${rows.join(", ")}.`,
    });
  }
}

/** The library's callers may pass anything. Spreading turns the holes of a sparse array into `undefined`. */
function isTableOfNumbers(matrix: unknown): boolean {
  const isRow = (row: unknown): boolean =>
    Array.isArray(row) && [...(row as unknown[])].every(Number.isFinite);
  return Array.isArray(matrix) && [...(matrix as unknown[])].every(isRow);
}

function likelyCause(matrix: Matrix, rows: readonly string[]): string {
  const empty = matrix.findIndex((row, i) => !(row[i] > 0));
  if (empty >= 0) return `: the variance of ${rows[empty]} is ${matrix[empty][empty]}`;
  for (let i = 0; i < matrix.length; i++) {
    for (let j = 0; j < i; j++) {
      const correlation = matrix[i][j] / Math.sqrt(matrix[i][i] * matrix[j][j]);
      if (Math.abs(correlation) >= 1)
        return `: ${rows[j]} and ${rows[i]} have a correlation of ${correlation.toFixed(2)}`;
    }
  }
  return "";
}
