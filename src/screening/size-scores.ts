import { KeySorter } from "../numeric/key-sorter.js";
import { normalQuantile } from "../numeric/probability.js";
import { floatScratch, integerScratch } from "../numeric/scratch.js";

/** Sizes closer than this fraction of their mean are tied: rounding must neither make nor break a tie. */
const TIE = 1e-10;
const KNOTS = 8192;
/** Beyond this knot the score bends too fast to interpolate within 1e-5. */
const LAST_KNOT = 8000;

const exactScore = (fraction: number): number => normalQuantile((1 - fraction) / 2) ** 2;
let table: Float64Array | undefined;

/** The square of the normal deviate that has this fraction of sizes below it. */
function score(fraction: number, knots: Float64Array): number {
  const position = fraction * KNOTS;
  const knot = position | 0;
  if (knot >= LAST_KNOT) return exactScore(fraction);
  return knots[knot] + (position - knot) * (knots[knot + 1] - knots[knot]);
}

/** Squared normal scores (Klotz 1962) of the ranks of residuals' sizes: what e² would be, were e normal. */
export class SizeScores {
  private readonly sorter = new KeySorter();
  private readonly space = { sizes: floatScratch(), places: integerScratch(), scores: floatScratch() };

  /** Tied sizes share the mean of their scores. Good until the next call. */
  of(e: Float64Array): Float64Array {
    const knots = (table ??= Float64Array.from({ length: LAST_KNOT + 1 }, (_, knot) =>
      exactScore(knot / KNOTS),
    ));
    const n = e.length;
    const sizes = this.space.sizes.take(n);
    const places = this.space.places.take(n);
    const scores = this.space.scores.take(n);
    let total = 0;
    for (let i = 0; i < n; i++) {
      sizes[i] = Math.abs(e[i]);
      total += sizes[i];
      places[i] = i;
    }
    this.sorter.sort(sizes, places);
    const tie = (TIE * total) / n;
    const step = 1 / (n + 1);
    for (let start = 0, end = 1; start < n; start = end++) {
      let shared = score(end * step, knots);
      if (end < n && sizes[end] - sizes[start] <= tie) {
        while (end < n && sizes[end] - sizes[end - 1] <= tie) shared += score(++end * step, knots);
        shared /= end - start;
      }
      for (let rank = start; rank < end; rank++) scores[places[rank]] = shared;
    }
    return scores;
  }
}
