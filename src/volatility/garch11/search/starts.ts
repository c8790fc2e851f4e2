import type { Regression, Squares } from "./likelihood.js";
import { Triple } from "./triples.js";

/** About evenly spaced in the logarithm of the memory 1 / (1 - beta). */
const BETAS: number[] = [0, 0.4, 0.65, 0.8, 0.89, 0.94, 0.97, 0.985, 0.993, 0.997, 0.999, 0.9997, 0.9999];

/** Takes a rough best point for each beta, and returns those that beat their neighbours, best first. */
export function promisingStarts(squares: Squares): Triple[] {
  const n = squares.count();
  const betas: number[] = [];
  for (let k = 0; k < BETAS.length; k++) if ((1 - BETAS[k]) * n >= 0.5) betas.push(BETAS[k]);
  const regressions = squares.regressions(betas);
  const profile: Triple[] = [];
  for (let k = 0; k < betas.length; k++) profile.push(roughBest(regressions[k], betas[k]));
  const starts = peaksOf(profile, squares.gains(profile));

  // A few huge squares make maxima at large alphas, which least squares does not see.
  if (squares.largest() > Math.sqrt(n))
    return starts.concat([
      new Triple(0.4, 0.55, 0.05),
      new Triple(0.2, 0.3, 0.5),
      new Triple(0.02, 0.1, 0.88),
    ]);
  return starts;
}

/** With unit variance, h - 1 is alpha times a discounted sum of past e² - 1, so alpha is a regression slope. */
function roughBest(sums: Regression, beta: number): Triple {
  const room = 1 - beta;
  // A start at alpha = 0 would leave beta without a direction.
  const alpha = Math.min(
    Math.max(sums.cross / sums.spread || 0, 0.3 / Math.sqrt(sums.spread + 1)),
    0.9 * room,
  );
  return new Triple(room - alpha, alpha, beta);
}

class Peak {
  constructor(
    public at: Triple,
    public gain: number,
  ) {}
}

function peaksOf(profile: Triple[], gains: number[]): Triple[] {
  const peaks: Peak[] = [];
  for (let k = 0; k < gains.length; k++) {
    if ((k > 0 && gains[k] < gains[k - 1]) || (k + 1 < gains.length && gains[k] <= gains[k + 1])) continue;
    peaks.push(new Peak(profile[k], gains[k]));
  }
  peaks.sort((a, b) => (a.gain > b.gain ? -1 : a.gain < b.gain ? 1 : 0));
  return peaks.map<Triple>((peak) => peak.at);
}
