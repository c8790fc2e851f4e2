import type { RunResults } from "../files/output/run-results.js";
import type { ShownAlert } from "../files/stored/explain-file.js";
import { herdRows } from "../screening/series/source.js";
import { informativeCount, pooledVariance, shrunkenVariance } from "../screening/variances/herd-level.js";
import type { FittedSeries } from "../screening/variances/process-fits.js";
import { FEWEST_COMPARED } from "./page-data.js";

/** Percentiles of a herd's fitted variance are read from about this many records, evenly spaced. */
const SAMPLE = 200;

/** How one trait of one herd stands among the rest. */
export interface HerdStanding {
  readonly series: FittedSeries;
  /** Its herd's place in the natural order. */
  readonly place: number;
  /** Its variance over that of all herds; NaN if it has too few records, or none that vary. */
  readonly level: number;
  /** The same as the weights take it, drawn towards 1 if it has few records. */
  readonly shrunkenLevel: number;
  /** The 5th and 95th percentiles of the variance that the weights assume for it, over their mean. */
  readonly span: readonly [low: number, high: number];
  /** The place of its first alert in the list; Infinity without one. */
  readonly firstAlert: number;
}

/** In step with `weighting.series`. */
export function herdStandings(
  { weighting, records }: RunResults,
  alerts: readonly ShownAlert[],
): HerdStanding[] {
  const traits = records.traits.length;
  const pooled = records.traits.map((_, j) =>
    pooledVariance(weighting.series.filter(({ trait }) => trait === j)),
  );
  const firstAlerts = new Map(
    alerts.map(({ herd, trait }, k) => [herd * traits + trait, k] as const).reverse(),
  );
  return weighting.series.map((series, k) => {
    const { herd, trait, variance } = series;
    const place = Math.floor(k / traits);
    const used = informativeCount(series);
    return {
      series,
      place,
      level: used >= FEWEST_COMPARED ? variance / pooled[trait] : NaN,
      shrunkenLevel: used > 0 ? shrunkenVariance(used, used * variance, pooled[trait]) / pooled[trait] : NaN,
      span: fittedSpan(herdRows(weighting.order, place), weighting.traits[trait].plotted?.variance),
      firstAlert: firstAlerts.get(herd * traits + trait) ?? Infinity,
    };
  });
}

function fittedSpan(rows: Int32Array, variance: Float64Array | undefined): HerdStanding["span"] {
  const all: number[] = [];
  for (const row of rows) if (variance && variance[row] > 0) all.push(variance[row]);
  if (all.every((value) => value === all[0])) return [1, 1];
  const step = Math.ceil(all.length / SAMPLE);
  const sorted = Float64Array.from(all.filter((_, k) => k % step === 0)).sort();
  const mean = all.reduce((sum, value) => sum + value, 0) / all.length;
  const at = (share: number): number => sorted[Math.round(share * (sorted.length - 1))] / mean;
  return [at(0.05), at(0.95)];
}
