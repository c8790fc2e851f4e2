import { gather, rowsWhere } from "../../base/columns/recode.js";
import { sharedArray } from "../../base/columns/shared.js";
import type { Workers } from "../../base/columns/workers.js";
import type { HerdSource, Screening } from "../../screening/herds/findings.js";
import { inEveryHerd, screenEachSeries, withoutTests } from "../../screening/herds/screen-herds.js";
import { copyToDuplicates } from "../../screening/series/duplicates.js";
import { retainedShare } from "../../screening/series/series.js";
import { informativeCount } from "../../screening/variances/herd-level.js";
import type { Squares } from "../causes/effects.js";
import type { DetrendedResiduals } from "../../base/columns/residuals.js";

/** One trait's residuals, record by record, as known causes and tails are fitted to them. */
export interface ObservedTrait extends Squares {
  /** The records of its series, in order. */
  readonly seriesRows: Int32Array;
  /** By record: the residual without its trend, and freed of the pull of any gross error in its group. NaN outside the series. */
  readonly residuals: DetrendedResiduals;
  /** The same, made up for the variance that the group's effect took. NaN too for a record alone in its group. */
  readonly errors: Float64Array;
  readonly hasGrossErrors: boolean;
}

interface Observing extends HerdSource {
  /** By trait and record. `df` is 0 for a record that says nothing of variance. */
  readonly columns: readonly Record<"residuals" | "errors" | "df", Float64Array>[];
}

/** `sds` give what a trait's residuals were divided by, if anything. The results are multiplied by it again. */
export function observeTraits(
  herds: HerdSource,
  workers: Workers,
  sds: readonly (((row: number) => number) | undefined)[] = [],
): ObservedTrait[] {
  const { source } = herds;
  const column = (): Float64Array => sharedArray(Float64Array, source.days.length);
  const columns = source.traits.map(() => ({
    residuals: column().fill(NaN),
    errors: column().fill(NaN),
    df: column(),
  }));
  // Untying an animal's repeated records would mix records that have different causes.
  const observing = { ...withoutTests(herds), source: { ...source, repeated: false }, columns };
  const { series, outliers } = inEveryHerd(observeHerdRange, observing, workers, () => undefined);

  return columns.map(({ residuals, errors, df }, trait) => {
    const { residual } = source.traits[trait];
    const { rows: ordered, starts } = source.order;
    series
      .filter((one) => one.trait === trait)
      .forEach((one, herd) => {
        if (one.setAside || informativeCount(one) === 0)
          for (let at = starts[herd]; at < starts[herd + 1]; at++) df[ordered[at]] = 0;
      });
    const sdOf = sds[trait];
    for (let row = 0; sdOf && row < errors.length; row++) {
      const sd = sdOf(row);
      residuals[row] *= sd;
      errors[row] *= sd;
    }
    copyToDuplicates(errors, source.duplicates);
    const rows = rowsWhere(ordered, (row) => df[row] > 0);
    const squares = gather(errors, rows);
    for (let i = 0; i < squares.length; i++) squares[i] *= squares[i];
    return {
      seriesRows: rowsWhere(ordered, (row) => !Number.isNaN(residual[row])),
      residuals,
      errors,
      rows,
      squares,
      df: gather(df, rows),
      hasGrossErrors: outliers.some((one) => one.trait === trait),
    };
  });
}

export function observeHerdRange(herds: Observing, first: number, end: number): Screening {
  return screenEachSeries(herds, first, end, ({ rows, detrended, informative, groupSize }, screened) => {
    const { residuals, errors, df } = herds.columns[screened.trait];
    for (let i = 0; i < rows.length; i++) {
      const share = retainedShare(groupSize[i]);
      residuals[rows[i]] = detrended[i];
      if (share > 0) errors[rows[i]] = detrended[i] / Math.sqrt(share);
      df[rows[i]] = informative[i] * share;
    }
    return screened;
  });
}
