import { MISSING } from "../base/columns/labels.js";
import type { TraitColumns } from "../base/columns/records.js";
import { floatScratch, integerScratch } from "../base/columns/scratch.js";
import type { RunResults } from "../files/output/run-results.js";
import { herdRows } from "../screening/series/source.js";
import type { HerdStanding } from "./herd-standings.js";
import { embeddedJson } from "./html.js";
import { PAUSE_DAYS, type SeriesPlots } from "./page-data.js";
import { SeriesChecker } from "./series-checks.js";
import { packPoints } from "./series-points.js";
import { thinSeries } from "./thinning.js";

const MOST_PLOTTED = 2400;
const FEWEST_POINTS = 30;
const MOST_POINTS = 5000;
/** Fewer births than this between pauses are just a sparse series. */
const FEWEST_IN_SEASON = 8;
/** What a series' plots take besides their points, roughly. */
const OVERHEAD_BYTES = 500;

/** Flagged series are the ones that get looked at, and the first few most of all. */
const priority = ({ series }: HerdStanding, rank: number): number =>
  (series.flagged ? 2 : 1) + 500 / (rank + 12);

/** A line of JSON for each of the first series of `listed`, within `bytes` in all. */
export function seriesPlotLines(
  results: RunResults,
  listed: readonly HerdStanding[],
  bytes: number,
): string[] {
  const plotter = new SeriesPlotter(results);
  const plotted = listed.slice(0, MOST_PLOTTED);
  const lines: string[] = [];
  let priorities = plotted.reduce((sum, one, rank) => sum + priority(one, rank), 0);
  // A first guess, which the lines written soon outweigh.
  const spent = { points: 1, bytes: 24 };
  let most = MOST_POINTS;
  for (const [rank, one] of plotted.entries()) {
    const room = ((bytes - OVERHEAD_BYTES * (plotted.length - rank)) * priority(one, rank)) / priorities;
    // Room that is left over does not go to the series that need it least.
    most = Math.min(most, Math.max(FEWEST_POINTS, Math.floor((room * spent.points) / spent.bytes)));
    const plots = plotter.plot(one, most);
    const line = embeddedJson(plots);
    const size = Buffer.byteLength(line) + 1;
    if (size > bytes) break;
    lines.push(line);
    bytes -= size;
    priorities -= priority(one, rank);
    spent.points += plots.residuals.length;
    spent.bytes += Math.max(0, size - OVERHEAD_BYTES);
  }
  return lines;
}

const ORDINARY = 0;
const ALONE = 1;
const GROSS_ERROR = 2;

class SeriesPlotter {
  /** For each trait, by record: ORDINARY, or why it says nothing of variance. */
  private readonly kinds: Uint8Array[];
  private readonly checker = new SeriesChecker();
  private readonly space = {
    rows: integerScratch(),
    residual: floatScratch(),
    variance: floatScratch(),
  };

  constructor(private readonly results: RunResults) {
    const { records, weighting, settings } = results;
    this.kinds = records.traits.map(() => new Uint8Array(records.count));
    for (const { row, trait } of weighting.outliers) this.kinds[trait][row] = GROSS_ERROR;
    if (settings.useGroups) records.traits.forEach((trait, j) => markLoneRecords(trait, this.kinds[j]));
  }

  plot({ series: { trait, n }, place }: HerdStanding, most: number): SeriesPlots {
    const { weighting, records } = this.results;
    const { weight, plotted } = weighting.traits[trait];
    if (plotted === undefined) throw new TypeError("The weighting was not made for plotting.");
    const columns = { ...plotted, weight };
    const kinds = this.kinds[trait];
    const rows = this.space.rows.take(n);
    const residual = this.space.residual.take(n);
    const variance = this.space.variance.take(n);
    const grossErrors: number[] = [];
    const all = herdRows(weighting.order, place);
    const { detrended } = columns;
    for (let i = 0, at = 0; i < all.length; i++) {
      const row = all[i];
      if (Number.isNaN(detrended[row])) continue;
      if (kinds[row] === GROSS_ERROR) grossErrors.push(at);
      rows[at] = row;
      residual[at] = detrended[row];
      variance[at++] = columns.variance[row];
    }
    const places = thinSeries(residual, variance, grossErrors, most);
    const points = packPoints(records, columns, rows, places, (row) => kinds[row] === GROSS_ERROR);

    let used = 0;
    for (let i = 0; i < n; i++) {
      if (kinds[rows[i]] !== ORDINARY || !(variance[i] > 0)) continue;
      residual[used] = residual[i];
      variance[used++] = variance[i];
    }
    const quantiles = Math.min(300, Math.max(20, Math.floor(most / 4)));
    const checks = this.checker.check(residual.subarray(0, used), variance.subarray(0, used), quantiles);
    return {
      ...points,
      ...checks,
      grossErrorCount: grossErrors.length,
      seasonal: isSeasonal(records.date.days, rows),
    };
  }
}

/** A record alone in its contemporary group, gross errors apart, has a residual of zero whatever its variance. */
function markLoneRecords({ group, residual }: TraitColumns, kinds: Uint8Array): void {
  if (group === undefined) return;
  const { codes } = group;
  const sizes = new Int32Array(group.labels.size);
  for (let row = 0; row < kinds.length; row++) {
    if (codes[row] !== MISSING && kinds[row] === ORDINARY && !Number.isNaN(residual[row]))
      sizes[codes[row]]++;
  }
  for (let row = 0; row < kinds.length; row++) {
    if (codes[row] !== MISSING && kinds[row] === ORDINARY && sizes[codes[row]] === 1) kinds[row] = ALONE;
  }
}

function isSeasonal(days: Float64Array, rows: Int32Array): boolean {
  let seasons = 1;
  let paused = 0;
  for (let i = 1; i < rows.length; i++) {
    const gap = days[rows[i]] - days[rows[i - 1]];
    if (gap < PAUSE_DAYS) continue;
    seasons++;
    paused += gap;
  }
  return (
    rows.length >= FEWEST_IN_SEASON * seasons && 2 * paused > days[rows[rows.length - 1]] - days[rows[0]]
  );
}
