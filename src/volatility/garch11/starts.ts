import { gainAt, regressionAt, type Regression, type Triple } from "./sums.js";
import { wasmGains, wasmRegressions } from "./wasm-sums.js";

/** About evenly spaced in the logarithm of the memory 1 / (1 - beta). */
const BETAS = [0, 0.4, 0.65, 0.8, 0.89, 0.94, 0.97, 0.985, 0.993, 0.997, 0.999, 0.9997, 0.9999];

/** A few huge squares make maxima at large alphas, which least squares does not see. */
const STARTS_FOR_HEAVY_TAILS: readonly Triple[] = [
  [0.4, 0.55, 0.05],
  [0.2, 0.3, 0.5],
  [0.02, 0.1, 0.88],
];

/** Takes a rough best point for each beta, and returns those that beat their neighbours, best first. */
export function promisingStarts(squares: Float64Array): Triple[] {
  const n = squares.length;
  const betas = BETAS.filter((beta) => (1 - beta) * n >= 0.5);
  const regressions = wasmRegressions(squares, betas) ?? betas.map((beta) => regressionAt(squares, beta));
  const profile = betas.map((beta, k) => roughBest(regressions[k], beta));
  const gains = wasmGains(squares, profile) ?? profile.map((start) => gainAt(squares, ...start));
  const peaks = [...profile.keys()]
    .filter((i) => !(gains[i] < gains[i - 1] || gains[i] <= gains[i + 1]))
    .sort((i, j) => gains[j] - gains[i])
    .map((i) => profile[i]);

  return hasHeavyTails(squares) ? [...peaks, ...STARTS_FOR_HEAVY_TAILS] : peaks;
}

function hasHeavyTails(squares: Float64Array): boolean {
  const huge = Math.sqrt(squares.length);
  for (let t = 0; t < squares.length; t++) if (squares[t] > huge) return true;
  return false;
}

/** With unit variance, h - 1 is alpha times a discounted sum of past e² - 1, so alpha is a regression slope. */
function roughBest({ cross, spread }: Regression, beta: number): Triple {
  const room = 1 - beta;
  // A start at alpha = 0 would leave beta without a direction.
  const alpha = Math.min(Math.max(cross / spread || 0, 0.3 / Math.sqrt(spread + 1)), 0.9 * room);
  return [room - alpha, alpha, beta];
}
