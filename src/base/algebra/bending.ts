import { create, eigsDependencies } from "mathjs";
import { correlations } from "./dense.js";

interface Eigenpair {
  readonly value: number;
  readonly vector: readonly number[];
}

/** Raises the eigenvalues of a correlation matrix to at least `least`. */
export function bend(matrix: readonly (readonly number[])[], least: number): number[][] {
  const math = create({ eigsDependencies }, { matrix: "Array" });
  const pairs = math.eigs(matrix as number[][], 1e-14).eigenvectors as unknown as Eigenpair[];
  const element = (j: number, k: number): number =>
    pairs.reduce((sum, { value, vector }) => sum + Math.max(value, least) * vector[j] * vector[k], 0);
  return correlations(matrix.map((row, j) => row.map((_, k) => element(j, k))));
}
