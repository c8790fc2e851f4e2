import { create, eigsDependencies, invDependencies } from "mathjs";
import type { Matrix } from "../settings/settings.js";

// The whole of mathjs takes a second to load; these two functions take a tenth of that.
const math = create({ eigsDependencies, invDependencies }, { matrix: "Array" });

export function inverse(matrix: Matrix): number[][] {
  return math.inv(matrix as number[][]);
}

export interface Eigenpair {
  readonly value: number;
  readonly vector: readonly number[];
}

/** Of a symmetric matrix with elements near 1, smallest value first. */
export function eigenpairs(matrix: Matrix): Eigenpair[] {
  const pairs = math.eigs(matrix as number[][], 1e-14).eigenvectors as unknown as Eigenpair[];
  return pairs.sort((a, b) => a.value - b.value);
}

export function submatrix(matrix: Matrix, indices: readonly number[]): number[][] {
  return indices.map((i) => indices.map((j) => matrix[i][j]));
}

export function correlations(covariances: Matrix): number[][] {
  const sd = covariances.map((row, i) => Math.sqrt(row[i]));
  return covariances.map((row, i) =>
    row.map((_, j) => covariances[Math.min(i, j)][Math.max(i, j)] / (sd[i] * sd[j])),
  );
}

/** Of a symmetric matrix. Judged on its correlations, so that units do not matter. */
export function isPositiveDefinite(matrix: Matrix): boolean {
  if (!matrix.every((row, i) => row[i] > 0 && row.every(Number.isFinite))) return false;
  return eigenpairs(correlations(matrix))[0].value > 1e-10;
}
