import type { Records } from "../../base/columns/records.js";
import type { Task, Workers } from "../../base/columns/workers.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { countInRuns } from "../series/gross-errors.js";
import { HerdSorter } from "../series/herd-sorter.js";
import { SeriesBuilder } from "../series/series-builder.js";
import type { Series } from "../series/series.js";
import { herdRows, seriesSource } from "../series/source.js";
import { methodOf, type Method } from "../../base/settings/settings.js";
import { qValues } from "../tests/false-discovery.js";
import { findFarHerds, type FarHerd } from "./far-herds.js";
import type { HerdSource, Screening, SeriesFaults } from "./findings.js";
import { Screener, type ScreenedSeries } from "./screener.js";
import { warnOfScreening } from "./warnings.js";

/** Small enough that threads finish together, large enough that handing over costs nothing. */
const RECORDS_PER_RANGE = 10_000;

export function herdSource(records: Records, method: Method): HerdSource {
  return { source: seriesSource(records, method), method: methodOf(method) };
}

/** The same herds, for a pass that is only to describe each series: none is long enough to be tested or fitted. */
export function withoutTests(herds: HerdSource): HerdSource {
  return { ...herds, method: { ...herds.method, minRecords: Infinity } };
}

/** Tests every series: by herd in natural order, then by trait. */
export function screenHerds(
  records: Records,
  herds: HerdSource,
  workers: Workers,
  feedback: Feedback,
): Screening & { readonly farHerds: readonly FarHerd[] } {
  const screening = inEveryHerd(screenHerdRange, herds, workers, (fraction) =>
    feedback.progress("Testing herds", fraction),
  );
  warnOfScreening(records, herds, screening, feedback);
  return screening;
}

/** Puts every herd's rows in series order. */
export function sortHerds({ source }: HerdSource): void {
  const sorter = new HerdSorter(source);
  for (let herd = 0; herd < source.order.herds.length; herd++) sorter.sort(herdRows(source.order, herd));
}

export function screenHerdRange(herds: HerdSource, first: number, end: number): Screening {
  return screenEachSeries(herds, first, end, (_, screened) => screened);
}

/**
 * Sorts and tests the herds from `first` up to `end` in the natural order, and lets `extend` add to each result while
 * its series is at hand. It writes only to those herds' part of the order, so ranges can run at once.
 */
export function screenEachSeries<Result extends ScreenedSeries>(
  { source, method, levels }: HerdSource,
  first: number,
  end: number,
  extend: (series: Series, screened: ScreenedSeries) => Result,
): Screening<Result> {
  const sorter = new HerdSorter(source);
  const builder = new SeriesBuilder(source, method);
  const screener = new Screener(method);
  const found: Screening<Result> = { series: [], faults: [], outliers: [], repeats: [] };
  for (let herd = first; herd < end; herd++) {
    const rows = herdRows(source.order, herd);
    sorter.sort(rows);
    for (const row of sorter.repeats(rows)) found.repeats.push(row);

    for (let trait = 0; trait < source.traits.length; trait++) {
      const series = builder.build(herd, trait);
      const { grossErrors, kept, rawSum, rawSumOfSquares } = series;
      for (const { place, sd } of grossErrors) found.outliers.push({ row: series.rows[place], trait, sd });
      found.faults.push({
        errorsInRuns: source.dated ? countInRuns(grossErrors) : 0,
        rawCount: kept.length,
        rawSum,
        rawSumOfSquares,
        phenotypes: describePhenotypes(series, source.traits[trait].phenotype),
      });
      const code = source.order.herds[herd];
      found.series.push(extend(series, screener.screen(series, code, trait, levels?.[trait]?.[code])));
    }
  }
  return found;
}

function describePhenotypes(
  { rows, informative }: Series,
  phenotype?: Float64Array,
): SeriesFaults["phenotypes"] {
  let count = 0;
  let sum = 0;
  let squares = 0;
  for (let i = 0; phenotype !== undefined && i < rows.length; i++) {
    const value = phenotype[rows[i]];
    if (!informative[i] || Number.isNaN(value)) continue;
    count++;
    sum += value;
    squares += value * value;
  }
  return { count, mean: sum / count, variance: (squares - sum ** 2 / count) / (count - 1) };
}

/** Shares `task` out by ranges of herds, joins its findings in herd order, and adds those that need every herd. */
export function inEveryHerd<Herds extends HerdSource, Result extends ScreenedSeries>(
  task: Task<Herds, Screening<Result>>,
  herds: Herds,
  workers: Workers,
  progress: (fraction: number) => void,
): Screening<Result> & { readonly farHerds: readonly FarHerd[] } {
  const { starts, rows } = herds.source.order;
  const cuts = [0];
  for (let herd = 1; herd < starts.length; herd++) {
    if (herd === starts.length - 1 || starts[herd] - starts[cuts[cuts.length - 1]] >= RECORDS_PER_RANGE)
      cuts.push(herd);
  }
  const ranges: Screening<Result>[] = [];
  progress(0);
  for (const range of workers.share(task, herds, cuts))
    progress(starts[cuts[ranges.push(range)]] / (rows.length + 1));
  progress(1);

  const series = ranges.flatMap((range) => range.series);
  const faults = ranges.flatMap((range) => range.faults);
  const farHerds = herds.source.traits.flatMap((_, trait) => {
    const own = series.filter((one) => one.trait === trait);
    const q = qValues(own.map(({ p }) => p));
    own.forEach((one, place) => Object.assign(one, { q: q[place] }));
    return findFarHerds(
      own,
      faults.filter((_, k) => series[k].trait === trait),
    );
  });
  for (const far of farHerds) if (far.setAside) Object.assign(far.series, { setAside: true });
  return {
    series,
    faults,
    farHerds,
    outliers: ranges.flatMap(({ outliers }) => outliers).sort((a, b) => a.row - b.row || a.trait - b.trait),
    repeats: ranges.flatMap(({ repeats }) => repeats),
  };
}
