import { counted } from "../base/messages/phrases.js";
import type { RunResults } from "../files/output/run-results.js";
import { informativeCount, pooledVariance, shrunkenVariance } from "../screening/variances/herd-level.js";
import type { FittedSeries } from "../screening/variances/process-fits.js";
import { herdRows } from "../screening/series/source.js";
import { times } from "./display.js";

/**
 * Large herds differ significantly by far less than matters. So a herd's variance must also reach these multiples of all
 * herds', or change this many times over.
 */
export const NOTABLE = { high: 1.5, low: 0.5, swing: 2 };
/** Standard errors, of which many herds would pass two by chance. */
const BEYOND_CHANCE = 3;
/** A stray outlier is a matter for its record. This many, and this share of a herd's records, are a matter for the herd. */
const MANY_OUTLIERS = { count: 3, share: 0.01 };
/** Percentiles of a herd's fitted variance are read from about this many records, evenly spaced. */
const SAMPLE = 200;

/** How one trait of one herd stands among the rest. */
export interface HerdFinding {
  readonly series: FittedSeries;
  /** Its herd's place in the natural order. */
  readonly place: number;
  /** Its variance over that of all herds, drawn towards 1 if it has few records; NaN if it has no variance. */
  readonly level: number;
  /** The 5th and 95th percentiles of the variance that the weights assume for it, over their mean. */
  readonly span: readonly [low: number, high: number];
  /** Why it needs a look; empty if it does not. */
  readonly reasons: readonly string[];
  /** The product of the ratios of variance behind those reasons. Infinite for a fault in the data, and 0 without a reason. */
  readonly urgency: number;
}

/** In step with `weighting.series`. */
export function herdFindings({ weighting, records, settings }: RunResults): HerdFinding[] {
  const traits = records.traits.length;
  const pooled = records.traits.map((_, j) =>
    pooledVariance(weighting.series.filter(({ trait }) => trait === j)),
  );
  const outliers = new Int32Array(records.herd.labels.size * traits);
  for (const { row, trait } of weighting.outliers) outliers[records.herd.codes[row] * traits + trait]++;

  return weighting.series.map((series, k) => {
    const { herd, trait, n, variance, status } = series;
    const place = Math.floor(k / traits);
    const used = informativeCount(series);
    const level = used > 0 ? shrunkenVariance(used, used * variance, pooled[trait]) / pooled[trait] : NaN;
    const span = fittedSpan(herdRows(weighting.order, place), weighting.traits[trait].plotted?.variance);
    const swing = span[1] / span[0];
    const farOut = outliers[herd * traits + trait];

    const found: [reason: string, urgency: number][] = [];
    if (series.setAside) found.push(["far from all other herds: check its units", Infinity]);
    if (variance === 0 && series.used >= settings.minRecords) found.push(["residuals do not vary", Infinity]);
    if (status === "failed") found.push(["could not be fitted", Infinity]);
    const apart = Math.max(level, 1 / level);
    // The logarithm of a sample variance has the variance (kurtosis - 1) / n, which is 2 / n for normal errors.
    const error = Math.sqrt(Math.max(2, series.kurtosis - 1) / used);
    if ((level >= NOTABLE.high || level <= NOTABLE.low) && Math.log(apart) > BEYOND_CHANCE * error)
      found.push([`variance ${times(level)} times that of all herds`, apart]);
    // Where the weights assume no change, its size is unknown, and the test alone must decide.
    if (series.q < settings.level && swing === 1)
      found.push(["variance changes over time, which the weights do not follow", 1]);
    if (series.q < settings.level && swing >= NOTABLE.swing)
      found.push([`variance changes ${times(swing)}-fold over time`, swing]);
    if (farOut >= Math.max(MANY_OUTLIERS.count, MANY_OUTLIERS.share * n))
      found.push([counted(farOut, "outlier"), NOTABLE.swing]);
    const urgency = found.length > 0 ? found.reduce((product, [, ratio]) => product * ratio, 1) : 0;
    return { series, place, level, span, reasons: found.map(([reason]) => reason), urgency };
  });
}

function fittedSpan(rows: Int32Array, variance: Float64Array | undefined): HerdFinding["span"] {
  const all: number[] = [];
  for (const row of rows) if (variance && variance[row] > 0) all.push(variance[row]);
  if (all.every((value) => value === all[0])) return [1, 1];
  const step = Math.ceil(all.length / SAMPLE);
  const sorted = Float64Array.from(all.filter((_, k) => k % step === 0)).sort();
  const mean = all.reduce((sum, value) => sum + value, 0) / all.length;
  const at = (share: number): number => sorted[Math.round(share * (sorted.length - 1))] / mean;
  return [at(0.05), at(0.95)];
}
