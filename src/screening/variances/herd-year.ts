import { yearOf } from "../../base/columns/iso-date.js";
import { MISSING } from "../../base/columns/labels.js";
import { hasDates, isRecorded, type Records } from "../../base/columns/records.js";
import { retainedShare } from "../series/series.js";
import { seriesDays } from "../series/source.js";
import { shrunkenVariance, withinLimits } from "./herd-level.js";

/**
 * The usual practice, as a yardstick: a variance for each herd and year, shrunk towards the herd's, and that towards the
 * whole trait's. Returns the weights; 1 for a record without a herd, a date or a residual. If no record has a date,
 * each herd has one variance.
 */
export function herdYearWeights(records: Records, trait: number): Float64Array {
  const { herd, date, traits } = records;
  const { rows, ofHerd, shrinkWithin } = herdLevels(records, trait);
  const ofYear = !hasDates(records)
    ? ofHerd
    : shrinkWithin((row) => yearOf(date.days[row], date.kind) * herd.labels.size + herd.codes[row], ofHerd);

  const mean = ofYear.reduce((sum, variance) => sum + variance, 0) / rows.length;
  const weights = traits[trait].residual.map((_, row) => (isRecorded(traits[trait], row) ? 1 : NaN));
  rows.forEach((row, i) => (weights[row] = 1 / withinLimits(ofYear[i] / mean || 1)));
  return weights;
}

/** Each herd's residual variance, shrunk towards the whole trait's, by the herd's code. */
export function herdVariances(records: Records, trait: number): Map<number, number> {
  const { rows, ofHerd } = herdLevels(records, trait);
  return new Map(rows.map((row, i) => [records.herd.codes[row], ofHerd[i]]));
}

interface HerdLevels {
  /** The records with a herd, a date and a residual. The arrays of variances are in step with these. */
  readonly rows: readonly number[];
  readonly ofHerd: readonly number[];
  /** The variance of each record's cell, shrunk towards its `prior`. */
  readonly shrinkWithin: (cellOf: (row: number) => number, prior?: readonly number[]) => number[];
}

function herdLevels(records: Records, trait: number): HerdLevels {
  const { herd } = records;
  const { residual, group } = records.traits[trait];
  const days = seriesDays(records);
  const rows = [...residual.keys()].filter(
    (row) => herd.codes[row] !== MISSING && !Number.isNaN(residual[row] + days[row]),
  );
  const sizes = new Int32Array(group?.labels.size ?? 0);
  if (group) residual.forEach((e, row) => (sizes[group.codes[row]] += Number(!Number.isNaN(e))));

  const shrinkWithin: HerdLevels["shrinkWithin"] = (cellOf, prior) => {
    const cells = new Map<number, { df: number; squares: number }>();
    const cellOfRow = rows.map((row) => {
      const cell = cells.get(cellOf(row)) ?? { df: 0, squares: 0 };
      cells.set(cellOf(row), cell);
      cell.df += retainedShare((group && sizes[group.codes[row]]) ?? 0);
      cell.squares += residual[row] ** 2;
      return cell;
    });
    return cellOfRow.map(({ df, squares }, i) =>
      prior ? shrunkenVariance(df, squares, prior[i]) : squares / df,
    );
  };
  const ofHerd = shrinkWithin(
    (row) => herd.codes[row],
    shrinkWithin(() => 0),
  );
  return { rows, ofHerd, shrinkWithin };
}
