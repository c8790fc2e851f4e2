import { normalQuantile, normalUpperTail } from "../base/statistics/probability.js";
import { floatScratch } from "../base/columns/scratch.js";
import type { SeriesChecks } from "./page-data.js";

const LAGS = 20;
/** Standardised residuals are tallied in hundredths up to this size, which spares sorting them. */
const TALLY_LIMIT = 1000;

/** Works out the plots that judge a fit. */
export class SeriesChecker {
  private readonly space = { standardised: floatScratch(), squares: floatScratch() };
  private readonly tally = new Int32Array(2 * TALLY_LIMIT + 1);

  /** `quantiles` is the most points for the Q-Q plot. */
  check(residual: Float64Array, variance: Float64Array, quantiles: number): SeriesChecks {
    const used = residual.length;
    const z = this.space.standardised.take(used);
    let outsideBand = 0;
    let varies = false;
    for (let i = 0; i < used; i++) {
      z[i] = residual[i] / Math.sqrt(variance[i]);
      if (Math.abs(z[i]) > 2) outsideBand++;
      if (variance[i] !== variance[0]) varies = true;
    }
    const ranks = quantileRanks(used, quantiles);
    return {
      used,
      outsideBand,
      before: this.autocorrelationOfSquares(residual),
      after: varies ? this.autocorrelationOfSquares(z) : [],
      normal: ranks.map((rank) => Math.round(100 * normalQuantile((rank + 0.5) / used))),
      observed: this.orderStatistics(z, ranks),
    };
  }

  /** As R's `acf`: every lag over the same sum of squares. */
  private autocorrelationOfSquares(values: Float64Array): number[] {
    const n = values.length;
    const squares = this.space.squares.take(n);
    let mean = 0;
    for (let i = 0; i < n; i++) mean += (squares[i] = values[i] * values[i]) / n;
    for (let i = 0; i < n; i++) squares[i] = squares[i] / mean - 1;
    const total = laggedProduct(squares, 0);
    if (!(total > 1e-12)) return [];
    const lags = Math.min(LAGS, Math.floor(n / 4));
    return Array.from({ length: lags }, (_, k) => Math.round((1000 * laggedProduct(squares, k + 1)) / total));
  }

  /** In hundredths; `ranks` rise. */
  private orderStatistics(z: Float64Array, ranks: readonly number[]): number[] {
    const tally = this.tally.fill(0);
    const below: number[] = [];
    const above: number[] = [];
    for (let i = 0; i < z.length; i++) {
      const hundredths = Math.floor(100 * z[i] + 0.5);
      if (Math.abs(hundredths) <= TALLY_LIMIT) tally[hundredths + TALLY_LIMIT]++;
      else (hundredths < 0 ? below : above).push(hundredths);
    }
    for (const tail of [below, above]) tail.sort((a, b) => a - b);
    const firstAbove = z.length - above.length;
    let passed = below.length;
    let slot = -1;
    return ranks.map((rank) => {
      if (rank < below.length) return below[rank];
      if (rank >= firstAbove) return above[rank - firstAbove];
      while (passed <= rank) passed += tally[++slot];
      return slot - TALLY_LIMIT;
    });
  }
}

function laggedProduct(values: Float64Array, lag: number): number {
  // Two sums, so that one addition need not wait for the other.
  let even = 0;
  let odd = 0;
  let i = lag;
  for (; i + 1 < values.length; i += 2) {
    even += values[i] * values[i - lag];
    odd += values[i + 1] * values[i + 1 - lag];
  }
  return even + odd + (i < values.length ? values[i] * values[i - lag] : 0);
}

/** Ranks from 0, evenly spread on the normal scale, so that the tails are kept and the middle is thinned. */
function quantileRanks(n: number, most: number): number[] {
  if (n <= most) return Array.from({ length: n }, (_, rank) => rank);
  const edge = -normalQuantile(0.5 / n);
  const ranks = Array.from({ length: most }, (_, k) =>
    Math.round(n * normalUpperTail(edge * (1 - (2 * k) / (most - 1))) - 0.5),
  );
  return [...new Set(ranks)];
}
