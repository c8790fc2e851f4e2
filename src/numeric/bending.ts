import { create, eigsDependencies } from "mathjs";
import { cholesky, correlations } from "./dense.js";

interface Eigenpair {
  readonly value: number;
  readonly vector: readonly number[];
}

/** Raises the eigenvalues of a correlation matrix to at least `least`. Undefined if none is below it. */
export function bend(matrix: readonly (readonly number[])[], least: number): number[][] | undefined {
  // Setting mathjs up takes a fifth of a second, so a factorisation first tells whether it is needed.
  if (cholesky(matrix.map((row, j) => row.map((r, k) => (j === k ? r - least : r))))) return undefined;
  const math = create({ eigsDependencies }, { matrix: "Array" });
  const pairs = math.eigs(matrix as number[][], 1e-14).eigenvectors as unknown as Eigenpair[];
  const element = (j: number, k: number): number =>
    pairs.reduce((sum, { value, vector }) => sum + Math.max(value, least) * vector[j] * vector[k], 0);
  return correlations(matrix.map((row, j) => row.map((_, k) => element(j, k))));
}
