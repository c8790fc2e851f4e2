import { MISSING, type PlainFactor } from "../../base/columns/labels.js";

/**
 * The share of the residuals' variance within animals that is a smooth curve of each animal's own, with its standard
 * error. `rows` run along time or a covariate. If an animal's residuals were in no order, the square of a step from one to
 * the next would average twice their variance (von Neumann's ratio). A curve adds to the variance, and hardly to the steps.
 */
export function ownCurveShare(
  residual: Float64Array,
  { codes, labels }: PlainFactor,
  rows: Int32Array,
): { readonly share: number; readonly standardError: number } {
  const [counts, means, last] = [0, 1, 2].map(() => new Float64Array(labels.size));
  let [steps, squares, df] = [0, 0, 0];
  for (const row of rows) {
    const [animal, e] = [codes[row], residual[row]];
    if (animal === MISSING || Number.isNaN(e)) continue;
    const before = counts[animal]++;
    if (before > 0) {
      steps += (e - last[animal]) ** 2;
      squares += ((e - means[animal]) ** 2 * before) / (before + 1);
      df++;
    }
    means[animal] += (e - means[animal]) / (before + 1);
    last[animal] = e;
  }
  return { share: 1 - steps / (2 * squares), standardError: 1 / Math.sqrt(df) };
}
