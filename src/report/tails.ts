import type { WeighedTrait } from "../weighting/weighting.js";
import { formatCount } from "../base/messages/phrases.js";
import { normalUpperTail } from "../base/statistics/probability.js";
import type { RunResults } from "../files/output/run-results.js";
import { rounded } from "./display.js";
import { html, table, type Html } from "./html.js";
import type { TailBin } from "./page-data.js";

/** Where each range of |residual| / SD starts. The last has no end. */
const STARTS = [0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 8, 10];
/** The table counts the records whose tail factor is below each of these. */
const FACTORS = [0.5, 0.1];

/** The residuals of a trait with heavy tails, counted by size, with what the tails did to their weights. */
export function tailBins({ tails, plotted }: Pick<WeighedTrait, "tails" | "plotted">): TailBin[] {
  if (tails === undefined || plotted === undefined) return [];
  const [counts, sums, highest] = [0, 0, 0].map(() => new Float64Array(STARTS.length));
  const lowest = new Float64Array(STARTS.length).fill(Infinity);
  const { detrended, variance } = plotted;
  let total = 0;
  for (let row = 0; row < detrended.length; row++) {
    const size = Math.abs(detrended[row]) / Math.sqrt(variance[row]);
    // A record alone in its group has a residual of zero, which says nothing of the tails.
    if (!(size > 0 && size < Infinity)) continue;
    let bin = 0;
    while (bin + 1 < STARTS.length && size >= STARTS[bin + 1]) bin++;
    const factor = tails.factors[row];
    total++;
    counts[bin]++;
    sums[bin] += factor;
    if (factor < lowest[bin]) lowest[bin] = factor;
    if (factor > highest[bin]) highest[bin] = factor;
  }
  let passed = 0;
  return STARTS.flatMap((from, bin) => {
    const count = counts[bin];
    const beyond = total - passed;
    passed += count;
    if (beyond === 0) return [];
    const factors = [lowest[bin], sums[bin] / count, highest[bin]].map((value) => rounded(value, 3));
    return {
      from,
      to: STARTS.at(bin + 1),
      count,
      shareBeyond: rounded(beyond / total, 4),
      normalShareBeyond: rounded(2 * normalUpperTail(from), 4),
      factor: count > 0 ? { lowest: factors[0], mean: factors[1], highest: factors[2] } : undefined,
    };
  });
}

export function tailsSection({ records, weighting }: RunResults): Html | false {
  const rows = weighting.traits.flatMap(({ tails }, j) => {
    if (tails === undefined) return [];
    const { degreesOfFreedom: df, grossErrorShare, factors } = tails;
    const countBelow = (limit: number): string => {
      let count = 0;
      for (let row = 0; row < factors.length; row++) if (factors[row] < limit) count++;
      return formatCount(count);
    };
    const shape = [df > 100 ? "over 100" : df.toFixed(1), `${(100 * grossErrorShare).toFixed(2)}%`];
    return [[records.traits[j].name, ...shape, ...FACTORS.map(countBelow)]];
  });
  const headings = ["Trait", "Degrees of freedom", "Estimated share of gross errors"];
  return (
    rows.length > 0 &&
    html`<section id="tails">
      <h2>Heavy tails</h2>
      <p class="explains">
        For the traits below, errors are taken to follow a t distribution, mixed with a few gross errors. The
        fewer its degrees of freedom, the heavier the tails. Each record's weight is multiplied by a factor
        that falls as the record lies further out. It is above 1 for a record close to its expectation,
        because the usual residual variance is inflated by the far ones.
      </p>
      ${table([...headings, ...FACTORS.map((limit) => `Records with a factor below ${limit}`)], rows)}
      <p class="note">
        On the left, points above the dashed line mean that large residuals are commoner than a normal
        distribution allows. On the right is the mean factor for residuals of each size, with a line from the
        lowest to the highest. Where herdvar solves the model, the factor comes from how far a record lies
        from what all other records predict, so residuals of one size can get different factors.
      </p>
      <div class="halves" id="tail-plots"></div>
    </section>`
  );
}
