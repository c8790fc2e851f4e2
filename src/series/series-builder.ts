import { sumOfSquares } from "../numeric/dense.js";
import { floatScratch, integerScratch } from "../numeric/scratch.js";
import type { Method } from "../settings/settings.js";
import { fitTrend, removeTrend } from "./detrend.js";
import { robustSpread } from "./gross-errors.js";
import { SeriesGroups } from "./groups.js";
import { retainedShare, type GrossError, type Series } from "./series.js";
import { herdRows, type SeriesSource } from "./source.js";

/** A sum of squares that detrending cuts to this fraction is rounding error, in any units. */
const ROUNDING = 1e-22;

/** Makes the series of herds whose rows have been sorted. */
export class SeriesBuilder {
  private readonly groups = new SeriesGroups();
  private readonly space = {
    rows: integerScratch(),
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
    const grossErrors = this.findGrossErrors(values, this.source.traits[trait].robustSd);
    groups.leaveOut(grossErrors, values);

    const keptCount = rows.length - grossErrors.length;
    const kept = grossErrors.length > 0 ? without(grossErrors, values, space.kept.take(keptCount)) : values;
    const keptRoots = kept === values ? roots : without(grossErrors, roots, space.keptRoots.take(keptCount));
    const rawSumOfSquares = sumOfSquares(kept);
    const trend = fitTrend(keptRoots, kept);
    removeTrend(trend, roots, values);
    if (kept !== values) removeTrend(trend, keptRoots, kept);

    const fitted = groups.count > 0 ? restoreVariance(values, groups, space.fitted.take(keptCount)) : kept;
    const fittedSquares = sumOfSquares(fitted);
    return {
      rows,
      days,
      detrended: values,
      informative: groups.informative,
      groupSize: groups.groupSize,
      group: groups.group,
      groupCount: groups.count,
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
    let count = 0;
    for (let i = 0; i < all.length; i++) if (!Number.isNaN(residual[all[i]])) rows[count++] = all[i];
    return rows.subarray(0, count);
  }

  private gather(
    herd: number,
    trait: number,
  ): { rows: Int32Array } & Record<"days" | "roots" | "values", Float64Array> {
    const { space, source } = this;
    const { residual } = source.traits[trait];
    const rows = this.rows(herd, trait);
    const days = space.days.take(rows.length);
    const roots = space.roots.take(rows.length);
    const values = space.values.take(rows.length);
    const dayOfRow = source.days;
    const firstDay = rows.length > 0 ? dayOfRow[herdRows(source.order, herd)[0]] : 0;
    for (let i = 0; i < rows.length; i++) {
      days[i] = dayOfRow[rows[i]];
      roots[i] = Math.sqrt(days[i] - firstDay + 1);
      values[i] = residual[rows[i]];
    }
    return { rows, days, roots, values };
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
    const limit = outlierSd * sd;
    const found: GrossError[] = [];
    for (let place = 0; place < values.length; place++) {
      if (Math.abs(values[place] - centre) > limit) found.push({ place, sd: (values[place] - centre) / sd });
    }
    return found;
  }
}

function without(grossErrors: readonly GrossError[], values: Float64Array, into: Float64Array): Float64Array {
  let from = 0;
  grossErrors.forEach(({ place }, before) => {
    into.set(values.subarray(from, place), from - before);
    from = place + 1;
  });
  into.set(values.subarray(from), from - grossErrors.length);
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
