import { sumOfSquares } from "../numeric/dense.js";
import { floatScratch, integerScratch } from "../numeric/scratch.js";
import type { Method } from "../settings/settings.js";
import { fitTrend, removeTrend } from "./detrend.js";
import { robustSpread } from "./gross-errors.js";
import { SeriesGroups } from "./groups.js";
import type { GrossError, Series } from "./series.js";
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

    const fitted =
      groups.count > 0 ? restoreVariance(values, groups.share, space.fitted.take(keptCount)) : kept;
    const fittedSquares = sumOfSquares(fitted);
    return {
      rows,
      days,
      detrended: values,
      share: groups.share,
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

  private gather(
    herd: number,
    trait: number,
  ): { rows: Int32Array } & Record<"days" | "roots" | "values", Float64Array> {
    const { space, source } = this;
    const { residual } = source.traits[trait];
    const all = herdRows(source.order, herd);
    let count = 0;
    for (let i = 0; i < all.length; i++) if (!Number.isNaN(residual[all[i]])) count++;
    const rows = space.rows.take(count);
    const days = space.days.take(count);
    const roots = space.roots.take(count);
    const values = space.values.take(count);
    const dayOfRow = source.days;
    const firstDay = count > 0 ? dayOfRow[all[0]] : 0;
    for (let i = 0, at = 0; at < count; i++) {
      const row = all[i];
      if (Number.isNaN(residual[row])) continue;
      rows[at] = row;
      days[at] = dayOfRow[row];
      roots[at] = Math.sqrt(dayOfRow[row] - firstDay + 1);
      values[at++] = residual[row];
    }
    return { rows, days, roots, values };
  }

  private findGrossErrors(values: Float64Array, overallSd: number): GrossError[] {
    const { outlierSd } = this.method;
    if (outlierSd === "off") return [];
    const { share } = this.groups;
    const copy = this.space.kept.take(values.length);
    let count = 0;
    for (let i = 0; i < values.length; i++) {
      if (share[i] > 0) copy[count++] = values[i];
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
export function restoreVariance(values: Float64Array, share: Float64Array, into: Float64Array): Float64Array {
  let count = 0;
  for (let i = 0; i < values.length; i++) if (share[i] > 0) into[count++] = values[i] / Math.sqrt(share[i]);
  return into.subarray(0, count);
}
