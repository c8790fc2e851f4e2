import { MISSING } from "../columns/labels.js";
import type { TraitColumns } from "../columns/records.js";
import { floatScratch, integerScratch } from "../numeric/scratch.js";
import type { RunResults } from "../pipeline/run-results.js";
import { herdRows } from "../series/source.js";
import { shortened, visible } from "./display.js";
import { embeddedJson } from "./html.js";
import { PAUSE_DAYS, type SeriesPlots, type SeriesPoints } from "./page-data.js";
import { SeriesChecker } from "./series-checks.js";
import type { ListedSeries } from "./series-rows.js";
import { thinSeries } from "./thinning.js";

const MOST_PLOTTED = 2400;
const FEWEST_POINTS = 30;
const MOST_POINTS = 5000;
const LONGEST_ID = 48;
/** Fewer births than this between pauses are just a sparse series. */
const FEWEST_IN_SEASON = 8;
/** What a series' plots take besides their points, roughly. */
const OVERHEAD_BYTES = 500;

/** The first series are the ones that get looked at: the very first gets 25 times the room of the last. */
const priority = (rank: number): number => 1 + 400 / (rank + 12);

/** A line of JSON for each of the first series of `listed`, within `bytes` in all. */
export function seriesPlotLines(
  results: RunResults,
  listed: readonly ListedSeries[],
  bytes: number,
): string[] {
  const plotter = new SeriesPlotter(results);
  const plotted = listed.slice(0, MOST_PLOTTED);
  const lines: string[] = [];
  let priorities = plotted.reduce((sum, _, rank) => sum + priority(rank), 0);
  // A first guess, which the lines written soon outweigh.
  const spent = { points: 1, bytes: 30 };
  for (const [rank, one] of plotted.entries()) {
    const room = ((bytes - OVERHEAD_BYTES * (plotted.length - rank)) * priority(rank)) / priorities;
    const points = Math.floor((room * spent.points) / spent.bytes);
    const plots = plotter.plot(one, Math.min(MOST_POINTS, Math.max(FEWEST_POINTS, points)));
    const line = embeddedJson(plots);
    const size = Buffer.byteLength(line) + 1;
    if (size > bytes) break;
    lines.push(line);
    bytes -= size;
    priorities -= priority(rank);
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
    const { records, analysis, settings } = results;
    this.kinds = records.traits.map(() => new Uint8Array(records.count));
    for (const { row, trait } of analysis.outliers) this.kinds[trait][row] = GROSS_ERROR;
    if (settings.useGroups) records.traits.forEach((trait, j) => markLoneRecords(trait, this.kinds[j]));
  }

  plot({ series: { trait, n }, place }: ListedSeries, most: number): SeriesPlots {
    const { analysis, records } = this.results;
    const columns = analysis.traits[trait];
    const kinds = this.kinds[trait];
    const rows = this.space.rows.take(n);
    const residual = this.space.residual.take(n);
    const variance = this.space.variance.take(n);
    const grossErrors: number[] = [];
    const all = herdRows(analysis.order, place);
    for (let i = 0, at = 0; i < all.length; i++) {
      const row = all[i];
      if (Number.isNaN(columns.detrended[row])) continue;
      if (kinds[row] === GROSS_ERROR) grossErrors.push(at);
      rows[at] = row;
      residual[at] = columns.detrended[row];
      variance[at++] = columns.variance[row];
    }
    const points = this.points(trait, rows, thinSeries(residual, variance, grossErrors, most));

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

  private points(trait: number, seriesRows: Int32Array, places: readonly number[]): SeriesPoints {
    const { animal, date } = this.results.records;
    const { detrended, variance, weight } = this.results.analysis.traits[trait];
    const rows = places.map((place) => seriesRows[place]);
    const leastSd = Math.sqrt(rows.reduce((least, row) => Math.min(least, variance[row]), Infinity));
    const unit =
      leastSd > 0 && leastSd < Infinity ? Number(`1e${Math.floor(Math.log10(leastSd)) - 2}`) : 1e-6;
    const ids = rows.map((row) => {
      const id = visible(animal.labels.text(animal.codes[row]));
      return id.length > LONGEST_ID ? shortened(id, LONGEST_ID) : id;
    });
    const idStart = commonStart(ids);
    return {
      placeSteps: steps(places),
      daySteps: steps(rows.map((row) => Math.round(date.days[row]))),
      unit,
      residuals: rows.map((row) => Math.round(detrended[row] / unit)),
      sds: oneIfEqual(rows.map((row) => Math.round(Math.sqrt(variance[row]) / unit) || 0)),
      weights: oneIfEqual(rows.map((row) => Math.round(1000 * weight[row]))),
      idStart,
      idEnds: ids.map((id) => id.slice(idStart.length)),
      grossErrors: [...rows.keys()].filter((k) => this.kinds[trait][rows[k]] === GROSS_ERROR),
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

const steps = (values: readonly number[]): number[] =>
  values.map((value, k) => value - (k > 0 ? values[k - 1] : 0));

const oneIfEqual = (values: number[]): number[] =>
  values.every((value) => value === values[0]) ? values.slice(0, 1) : values;

function commonStart(texts: readonly string[]): string {
  let start = texts[0] ?? "";
  for (const text of texts) while (!text.startsWith(start)) start = start.slice(0, -1);
  return start;
}
