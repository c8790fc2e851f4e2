import { cholesky } from "../base/algebra/dense.js";
import type { Random } from "../base/statistics/random.js";
import type { Matrix } from "../base/settings/settings.js";

/** Each call draws a normal vector with these covariances, into the same array. */
export function correlatedNormals(covariances: Matrix, random: Random): () => Float64Array {
  const root = cholesky(covariances);
  if (root === undefined) throw new RangeError("The covariances are not positive definite.");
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
