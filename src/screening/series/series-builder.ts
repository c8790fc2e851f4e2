import { gather } from "../../base/columns/recode.js";
import { sumOfSquares } from "../../base/algebra/dense.js";
import { byteScratch, floatScratch, integerScratch } from "../../base/columns/scratch.js";
import type { Method } from "../../base/settings/settings.js";
import { fitTrend, removeTrend } from "./detrend.js";
import { cautiousSd, robustSpread } from "./gross-errors.js";
import { SeriesGroups } from "./groups.js";
import { markSameAnimal, untieAnimals } from "./repeated-records.js";
import { retainedShare, type GrossError, type Series } from "./series.js";
import { herdRows, type SeriesSource } from "./source.js";
import { HerdSorter } from "./herd-sorter.js";

/** A sum of squares that detrending cuts to this fraction is rounding error, in any units. */
const ROUNDING = 1e-22;

/** Makes the series of herds whose rows have been sorted. */
export class SeriesBuilder {
  private readonly groups = new SeriesGroups();
  private readonly space = {
    rows: integerScratch(),
    animals: integerScratch(),
    sameAnimal: byteScratch(),
    days: floatScratch(),
    roots: floatScratch(),
    values: floatScratch(),
    keptRoots: floatScratch(),
    kept: floatScratch(),
    fitted: floatScratch(),
  };

  constructor(
    private readonly source: SeriesSource,
    private readonly method: Pick<Method, "outlierSd" | "useGroups">,
  ) {}

  /** `herd` is a place in the natural order of herds. */
  build(herd: number, trait: number): Series {
    const { space, groups } = this;
    const { rows, days, roots, values } = this.gather(herd, trait);
    groups.load(rows, this.method.useGroups ? this.source.traits[trait].group : undefined);
    const { doubtful, robustSd } = this.source.traits[trait];
    const doubted = doubtful ? [...rows.keys()].filter((place) => doubtful[rows[place]]) : [];
    const isDoubtful = doubted.length > 0 && doubted.length === rows.length;
    if (!isDoubtful) groups.exclude(doubted);
    const grossErrors = this.findGrossErrors(values, robustSd);
    groups.leaveOut(grossErrors, values);
    const { usedUp, animal, sameAnimal } = this.untie(rows, days, values);

    const leftOut = [...grossErrors.map(({ place }) => place), ...usedUp].sort((a, b) => a - b);
    const keptCount = rows.length - leftOut.length;
    const kept = leftOut.length > 0 ? without(leftOut, values, space.kept.take(keptCount)) : values;
    const keptRoots = kept === values ? roots : without(leftOut, roots, space.keptRoots.take(keptCount));
    const rawSumOfSquares = sumOfSquares(kept);
    const trend = fitTrend(keptRoots, kept);
    removeTrend(trend, roots, values);
    if (kept !== values) removeTrend(trend, keptRoots, kept);

    const fitted =
      groups.count > 0 || doubtful ? restoreVariance(values, groups, space.fitted.take(keptCount)) : kept;
    const fittedSquares = sumOfSquares(fitted);
    return {
      rows,
      days,
      detrended: values,
      informative: groups.informative,
      groupSize: groups.groupSize,
      group: groups.group,
      groupCount: groups.count,
      animal,
      sameAnimal,
      dated: this.source.dated,
      isDoubtful,
      grossErrors,
      kept,
      fitted,
      sumOfSquares: fittedSquares,
      varies: fittedSquares > ROUNDING * rawSumOfSquares,
      rawSum: trend.mean * keptCount,
      rawSumOfSquares,
    };
  }

  /** The rows of a series, in order: those of the herd that have a residual. */
  rows(herd: number, trait: number): Int32Array {
    const { residual } = this.source.traits[trait];
    const all = herdRows(this.source.order, herd);
    const rows = this.space.rows.take(all.length);
    return rows.subarray(0, keepRecorded(all, residual, rows));
  }

  private gather(
    herd: number,
    trait: number,
  ): { rows: Int32Array } & Record<"days" | "roots" | "values", Float64Array> {
    const { space, source } = this;
    const { residual } = source.traits[trait];
    const rows = this.rows(herd, trait);
    const days = gather(source.days, rows, space.days.take(rows.length));
    const values = gather(residual, rows, space.values.take(rows.length));
    const firstDay = rows.length > 0 ? source.days[herdRows(source.order, herd)[0]] : 0;
    const roots = rootsOfDays(days, firstDay, space.roots.take(rows.length));
    return { rows, days, roots, values };
  }

  /** Allows for repeated records. A series with one record an animal is left exactly as it is. */
  private untie(
    rows: Int32Array,
    days: Float64Array,
    values: Float64Array,
  ): { usedUp: number[] } & Pick<Series, "animal" | "sameAnimal"> {
    const { space, source } = this;
    if (!source.repeated) return { usedUp: [] };
    const { informative } = this.groups;
    const animals = space.animals.take(rows.length);
    for (let i = 0; i < rows.length; i++) animals[i] = source.animal.codes[rows[i]];
    const usedUp = untieAnimals(values, animals, informative);
    for (const place of usedUp) informative[place] = 0;
    return {
      usedUp,
      animal: animals,
      sameAnimal: markSameAnimal(animals, days, space.sameAnimal.take(rows.length)),
    };
  }

  private findGrossErrors(values: Float64Array, overallSd: number): GrossError[] {
    const { outlierSd } = this.method;
    if (outlierSd === "off") return [];
    const { informative } = this.groups;
    const copy = this.space.kept.take(values.length);
    let count = 0;
    for (let i = 0; i < values.length; i++) {
      if (informative[i]) copy[count++] = values[i];
    }
    const { centre, sd } = robustSpread(copy.subarray(0, count), overallSd);
    const limit = outlierSd * cautiousSd(sd, count, overallSd);
    const found: GrossError[] = [];
    for (let place = 0; place < values.length; place++) {
      if (Math.abs(values[place] - centre) > limit) found.push({ place, sd: (values[place] - centre) / sd });
    }
    return found;
  }
}

/** Copies the rows that have a residual to `kept`, and returns their number. */
function keepRecorded(rows: Int32Array, residual: Float64Array, kept: Int32Array): number {
  let count = 0;
  for (let i = 0; i < rows.length; i++) if (!Number.isNaN(residual[rows[i]])) kept[count++] = rows[i];
  return count;
}

/** The root of each day's number, from 1 on the herd's first. The trend is a line in these. */
function rootsOfDays(days: Float64Array, firstDay: number, roots: Float64Array): Float64Array {
  for (let i = 0; i < days.length; i++) roots[i] = Math.sqrt(days[i] - firstDay + 1);
  return roots;
}

/** `places` ascend. */
function without(places: readonly number[], values: Float64Array, into: Float64Array): Float64Array {
  let from = 0;
  places.forEach((place, before) => {
    into.set(values.subarray(from, place), from - before);
    from = place + 1;
  });
  into.set(values.subarray(from), from - places.length);
  return into;
}

/** A series' `fitted`, written at the start of `into`. */
export function restoreVariance(
  values: Float64Array,
  { informative, groupSize }: Pick<Series, "informative" | "groupSize">,
  into: Float64Array,
): Float64Array {
  let count = 0;
  for (let i = 0; i < values.length; i++)
    if (informative[i]) into[count++] = values[i] / Math.sqrt(retainedShare(groupSize[i]));
  return into.subarray(0, count);
}

/** The series exactly as a run fits it. `herd` is its code in the records, and `trait` its index there. */
export function herdSeries(
  { source, method }: { readonly source: SeriesSource; readonly method: Method },
  herd: number,
  trait: number,
): Float64Array {
  const place = source.order.herds.indexOf(herd);
  if (place < 0) throw new RangeError(`No herd has the code ${herd}.`);
  new HerdSorter(source).sort(herdRows(source.order, place));
  return new SeriesBuilder(source, method).build(place, trait).fitted.slice();
}
