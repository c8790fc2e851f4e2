import type { WeighedTrait } from "../weighting/results/weighed-trait.js";
import { formatCount, significant } from "../base/messages/phrases.js";
import { normalUpperTail } from "../base/statistics/probability.js";
import type { RunResults } from "../files/output/run-results.js";
import { FAR_OUT } from "../weighting/factors/inheritance.js";
import { countBelow } from "./allowances.js";
import { NO_FIGURE } from "./display.js";
import { fold, html, id, table, type Html } from "./html.js";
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
    const factors = [lowest[bin], sums[bin] / count, highest[bin]].map((value) => significant(value, 3));
    return {
      from,
      to: STARTS.at(bin + 1),
      count,
      shareBeyond: significant(beyond / total, 4),
      normalShareBeyond: significant(2 * normalUpperTail(from), 4),
      factor: count > 0 ? { lowest: factors[0], mean: factors[1], highest: factors[2] } : undefined,
    };
  });
}

export function tailsSection({ records, weighting }: RunResults): Html | false {
  const named = weighting.traits.map((trait, j) => ({ trait, name: records.traits[j].name }));
  const rows = named.flatMap(({ trait: { tails, inheritance, scaleFactor }, name }) => {
    if (tails === undefined) return [];
    const df = tails.degreesOfFreedom;
    return [
      [
        name,
        df > 100 ? "over 100" : df.toFixed(1),
        ...FACTORS.map((limit) => formatCount(countBelow(tails.factors, limit))),
        ...[inheritance, scaleFactor].map((found) =>
          found ? `${found.estimate.toFixed(2)} ± ${found.standardError.toFixed(2)}` : NO_FIGURE,
        ),
      ],
    ];
  });
  const sires = named.flatMap(({ trait, name }) =>
    (trait.inheritance?.sires ?? []).map((sire) => [
      id(sire.id),
      name,
      formatCount(sire.progeny),
      formatCount(sire.farOut),
    ]),
  );
  const headings = [
    "Trait",
    "Degrees of freedom",
    ...FACTORS.map((limit) => `Factors below ${limit}`),
    "Inheritance",
    "Scale",
  ];
  const factors = html`<p class="explains">
      Each weight is multiplied by a factor that falls as its record lies further out, and is above 1 near the
      centre. The fewer the degrees of freedom, the commoner far-out records are. Their <i>inheritance</i> is
      0 if they are noise, and 1 if they say as much of an animal as other records do. The weights shrink the
      breeding values of a skewed trait, and multiplying those by <i>scale</i> restores them. Both are given
      with a standard error, where they were measured.
    </p>
    ${table(headings, rows)}
    <div class="panels" id="tail-plots"></div>
    <p class="note">
      The dashed line is the normal distribution. Upright lines join the lowest and highest factors.
    </p>`;
  const families = html`<h3>Sires of far-out animals</h3>
    <p class="explains">
      These sires have more far-out progeny than chance would give. Far out means over ${FAR_OUT} standard
      deviations from contemporaries.
    </p>
    ${table(["Sire", "Trait", "Recorded progeny", "Far out"], sires, 2)}`;
  return (
    rows.length + sires.length > 0 &&
    fold("tails", "Far-out records", html`${rows.length > 0 && factors}${sires.length > 0 && families}`)
  );
}
