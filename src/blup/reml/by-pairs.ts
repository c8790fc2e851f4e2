import { bend } from "../../base/algebra/bending.js";
import { isPositiveDefinite } from "../../base/algebra/dense.js";
import type { MatrixRow } from "../../base/settings/matrix-rows.js";
import type { Fit, MatrixEstimate } from "./fit.js";

/** A matrix that was put together from several fits. */
export interface JoinedEstimate extends MatrixEstimate {
  /** The most that bending moved one of its correlations; 0 if it was not bent. */
  readonly bentBy: number;
}

/** Correlation matrices are bent until no eigenvalue is below about this. */
const LEAST_EIGENVALUE = 0.001;

export const isSameRow = (one: MatrixRow, other: MatrixRow): boolean =>
  one.trait === other.trait && one.kind === other.kind;

/**
 * The matrix `key` with these rows. What concerns one trait comes from its own fit among `singles`, and each correlation
 * between two traits from their fit among `pairs`. Such correlations need not agree with each other, so the matrix is bent
 * if it is not positive definite. The variances stay as they are.
 */
export function joinFits(
  key: string,
  rows: readonly MatrixRow[],
  singles: readonly Fit[],
  pairs: readonly Fit[],
): JoinedEstimate {
  const found = (one: MatrixRow, other: MatrixRow): { from: MatrixEstimate; j: number; k: number } => {
    const fits = one.trait === other.trait ? singles : pairs;
    const { matrices } = fits.find(
      ({ traits }) => traits.includes(one.trait) && traits.includes(other.trait),
    )!;
    const from = matrices.find((matrix) => matrix.key === key)!;
    const [j, k] = [one, other].map((wanted) => from.rows.findIndex((row) => isSameRow(row, wanted)));
    return { from, j, k };
  };
  const cells = rows.map((one) => rows.map((other) => found(one, other)));
  const own = cells.map((row, j) => row[j]);
  const sd = own.map(({ from, j }) => Math.sqrt(from.matrix[j][j]));
  const isZero = own.map(({ from, j }) => from.isZero[j]);

  const standardised = (part: "matrix" | "errors"): number[][] =>
    cells.map((row) =>
      row.map(({ from, j, k }) => from[part][j][k] / Math.sqrt(from.matrix[j][j] * from.matrix[k][k])),
    );
  // The correlations of an effect without variance mean nothing, and would drag the others along in bending.
  const given = standardised("matrix").map((row, j) =>
    row.map((value, k) => (j !== k && (isZero[j] || isZero[k]) ? 0 : value)),
  );
  const room = given.map((row, j) => row.map((value, k) => (j === k ? value - LEAST_EIGENVALUE : value)));
  const correlations = isPositiveDefinite(room) ? given : bend(given, LEAST_EIGENVALUE);
  const inUnits = (matrix: readonly number[][]): number[][] =>
    matrix.map((row, j) => row.map((value, k) => value * (sd[j] * sd[k])));
  return {
    key,
    rows,
    matrix: inUnits(correlations),
    errors: inUnits(standardised("errors")),
    isZero,
    isSingular: own.some(({ from }) => from.isSingular),
    bentBy: Math.max(
      ...correlations.flatMap((row, j) => row.map((value, k) => Math.abs(value - given[j][k]))),
    ),
  };
}
