import type { Random } from "../numeric/random.js";
import type { Matrix } from "../settings/settings.js";

/** Each call draws a normal vector with these covariances, into the same array. */
export function correlatedNormals(covariances: Matrix, random: Random): () => Float64Array {
  const root = choleskyRoot(covariances);
  const draw = new Float64Array(root.length);
  return () => {
    for (let i = 0; i < draw.length; i++) draw[i] = random.normal();
    // From the last row up, so that each row still finds independent draws above it.
    for (let i = draw.length - 1; i >= 0; i--) {
      let sum = 0;
      for (let k = 0; k <= i; k++) sum += root[i][k] * draw[k];
      draw[i] = sum;
    }
    return draw;
  };
}

function choleskyRoot(matrix: Matrix): Float64Array[] {
  const root = matrix.map((row) => new Float64Array(row.length));
  root.forEach((row, i) => {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i][j];
      for (let k = 0; k < j; k++) rest -= row[k] * root[j][k];
      row[j] = i === j ? Math.sqrt(rest) : rest / root[j][j];
    }
  });
  return root;
}
