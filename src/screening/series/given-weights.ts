import { evidenceShare } from "../../base/statistics/shrinkage.js";
import type { SolverResiduals, PlainResiduals } from "../../base/columns/residuals.js";

/** Halvings of the interval in which the leverage is sought. */
const STEPS = 16;

/**
 * Puts the residuals e of an evaluation with the given weights w on one footing, so that only variance that those weights
 * do not already allow for is left.
 *
 * e √w is not enough. A record with a large weight pulls its own fitted value towards it, so that e √w has the variance
 * σ² / (1 + w P), where P σ² is the variance of predicting that value from the other records. Taken for low variance, this
 * would raise large weights a second time. So e √w is multiplied by the root of 1 + h (w / w̄ - 1), which is 1 + w P over
 * its value at the geometric mean w̄. The leverage there, h = w̄ P / (1 + w̄ P), is estimated from the residuals.
 */
export function onOneFooting(residual: SolverResiduals, weight: Float64Array): PlainResiduals {
  const rows = Int32Array.from(residual.keys()).filter((row) => Math.abs(residual[row]) > 0);
  const logs = Float64Array.from(rows, (row) => Math.log(weight[row]));
  const meanLog = logs.reduce((sum, log) => sum + log, 0) / rows.length || 0;
  const leverage = estimateLeverage(
    // The root of the size is near normal, and gives a gross error little say.
    Float64Array.from(rows, (row) => Math.sqrt(Math.abs(residual[row]) * Math.sqrt(weight[row]))),
    logs.map((log) => log - meanLog),
  );
  const typical = Math.exp(meanLog);
  return residual.map((e, row) => e * Math.sqrt(weight[row] * (1 + leverage * (weight[row] / typical - 1))));
}

/**
 * The h at which the `sizes`, √|e √w|, no longer fall with `logs`, ln(w / w̄). It is 0 while chance explains their fall,
 * and also if they rise, which no leverage can cause.
 */
function estimateLeverage(sizes: Float64Array, logs: Float64Array): number {
  const excess = logs.map(Math.expm1);
  const trendAt = (leverage: number): number => {
    let [sum, products] = [0, 0];
    for (let i = 0; i < sizes.length; i++) {
      const size = sizes[i] * Math.sqrt(Math.sqrt(1 + leverage * excess[i]));
      sum += size;
      products += size * logs[i];
    }
    return products / sum;
  };
  const trend = trendAt(0);
  if (!(trend < 0) || logs.every((log) => log === logs[0])) return 0;

  const sum = sizes.reduce((total, size) => total + size, 0);
  const mean = sum / sizes.length;
  const variance = sizes.reduce((total, size, i) => total + ((size - mean) * logs[i]) ** 2, 0) / sum ** 2;
  const share = evidenceShare(trend ** 2 / variance, 1);
  if (share === 0) return 0;
  let [low, high] = [0, 1];
  for (let step = 0; step < STEPS; step++) {
    const middle = (low + high) / 2;
    if (trendAt(middle) < (1 - share) * trend) low = middle;
    else high = middle;
  }
  return low;
}
