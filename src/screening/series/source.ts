import { MISSING, plainFactor, type PlainFactor } from "../../base/columns/labels.js";
import { codesInOrder } from "../../base/columns/natural-order.js";
import { hasDates, type Records, type TraitColumns } from "../../base/columns/records.js";
import { onSharedMemory, sharedArray } from "../../base/columns/shared.js";
import type { Method } from "../../base/settings/settings.js";
import {
  findDuplicates,
  hasRepeatedAnimals,
  NO_DUPLICATES,
  withoutDuplicates,
  type Duplicates,
} from "./duplicates.js";
import { overallRobustSd } from "./gross-errors.js";
import type { PlainResiduals } from "../../base/columns/residuals.js";

/** Records with a herd and a date, by herd in natural order, then by date, then by animal. */
export interface HerdOrder {
  /** Herd codes in natural order. */
  readonly herds: Int32Array;
  /** The records of `herds[k]` are `rows` from `starts[k]` up to `starts[k + 1]`. */
  readonly starts: Int32Array;
  readonly rows: Int32Array;
}

export interface GroupColumn extends PlainFactor {
  /** By code: the group's records that have a residual, in whatever herd. */
  readonly sizes: Int32Array;
}

export interface TraitSource {
  /** NaN for a duplicated row too. */
  readonly residual: PlainResiduals;
  readonly phenotype?: Float64Array;
  readonly group?: GroupColumn;
  /** By record: 1 if it only looks precise, and so tells nothing of variance. See `withDoubts`. */
  readonly doubtful?: Uint8Array;
  /** Over all herds, for series too short to have their own; NaN when gross errors are not sought. */
  readonly robustSd: number;
}

/** All that series are made from, as plain data on shared memory, which a worker thread can be sent. */
export interface SeriesSource {
  /** A herd's rows are in input order until `HerdSorter` has sorted them. */
  readonly order: HerdOrder;
  /** Without dates, all are 0 and a series is in the order of its IDs, which nothing may take for time. */
  readonly days: Float64Array;
  readonly dated: boolean;
  /** Times of day, which order the records of one date. */
  readonly times?: Float64Array;
  readonly animal: PlainFactor;
  /** Whether any animal has more than one record. */
  readonly repeated: boolean;
  readonly duplicates: Duplicates;
  readonly traits: readonly TraitSource[];
}

export function seriesSource(records: Records, { outlierSd }: Method): SeriesSource {
  const space = new Float64Array(outlierSd === "off" ? 0 : records.count);
  const repeated = hasRepeatedAnimals(records);
  const duplicates = repeated ? findDuplicates(records) : NO_DUPLICATES;
  const traits = records.traits.map((trait) => ({
    ...trait,
    residual: withoutDuplicates(trait.residual, duplicates),
  }));
  const days = seriesDays(records);
  return {
    order: gatherHerds(records, days),
    days,
    dated: hasDates(records),
    times: records.date.times,
    animal: plainFactor(records.animal),
    repeated,
    duplicates,
    traits: traits.map((trait) => ({
      residual: trait.residual,
      phenotype: trait.phenotype,
      group: groupColumn(trait),
      robustSd: outlierSd === "off" ? NaN : overallRobustSd(trait.residual, space),
    })),
  };
}

/** NaN for a record that has no place in a series. If no record has a date, all have the same place, day 0. */
export function seriesDays(records: Records): Float64Array {
  return hasDates(records) ? records.date.days : sharedArray(Float64Array, records.count);
}

function groupColumn({ group, residual }: TraitColumns): GroupColumn | undefined {
  if (group === undefined) return undefined;
  const { codes } = group;
  const sizes = sharedArray(Int32Array, group.labels.size);
  for (let row = 0; row < residual.length; row++) {
    if (codes[row] !== MISSING && !Number.isNaN(residual[row])) sizes[codes[row]]++;
  }
  return { ...plainFactor(group), sizes };
}

/** A counting sort of the records that have a herd and a date. */
function gatherHerds({ count, herd: { codes, labels } }: Records, days: Float64Array): HerdOrder {
  const herds = sharedArray(Int32Array, labels.size);
  herds.set(codesInOrder(labels));
  const next = new Int32Array(labels.size);
  for (let row = 0; row < count; row++) {
    if (codes[row] !== MISSING && !Number.isNaN(days[row])) next[codes[row]]++;
  }
  const starts = sharedArray(Int32Array, herds.length + 1);
  herds.forEach((code, place) => {
    starts[place + 1] = starts[place] + next[code];
    next[code] = starts[place];
  });
  const rows = sharedArray(Int32Array, starts[herds.length]);
  for (let row = 0; row < count; row++) {
    if (codes[row] !== MISSING && !Number.isNaN(days[row])) rows[next[codes[row]]++] = row;
  }
  return { herds, starts, rows };
}

/** The rows of the herd at `place` in the natural order. */
export function herdRows({ rows, starts }: HerdOrder, place: number): Int32Array {
  return rows.subarray(starts[place], starts[place + 1]);
}

/** The same series with other residuals, which must be missing in the same records. */
export function sourceWithResiduals(
  source: SeriesSource,
  residuals: readonly PlainResiduals[],
): SeriesSource {
  const space = new Float64Array(source.days.length);
  const traits = source.traits.map((trait, j) => {
    if (residuals[j] === trait.residual) return trait;
    const robustSd = Number.isNaN(trait.robustSd) ? NaN : overallRobustSd(residuals[j], space);
    return { ...trait, residual: onSharedMemory(residuals[j]), robustSd };
  });
  return { ...source, traits };
}
