import { total } from "../base/algebra/dense.js";
import { Labels, MISSING, type PlainFactor } from "../base/columns/labels.js";
import { codesInOrder } from "../base/columns/natural-order.js";
import { recode } from "../base/columns/recode.js";

/** A weight has moved if it differs from the earlier one by more than this share of it. */
const MOVED = 0.1;

/** Of the records that have a weight for one trait. */
export interface RecordCounts {
  readonly records: number;
  readonly newRecords: number;
  /** The earlier records that are gone. */
  readonly droppedRecords: number;
  /** The old records whose weight has moved. */
  readonly moved: number;
}

/** A row of changes.csv. */
export interface HerdChange extends RecordCounts {
  /** Empty for the records without a herd. */
  readonly herd: string;
  readonly meanWeight: number;
  readonly previousMeanWeight: number;
}

interface Weighed {
  readonly herd: PlainFactor;
  readonly weight: Float64Array;
}

export const movedShare = ({ records, newRecords, moved }: RecordCounts): number =>
  moved / (records - newRecords);

/**
 * One trait's changes in every herd of either run, in natural order. `before` has each present record's earlier weight,
 * NaN if it had none.
 */
export function changesByHerd(present: Weighed, earlier: Weighed, before: Float64Array): HerdChange[] {
  const herds = new Labels();
  const [now, then] = [present, earlier].map(({ herd: { codes, labels } }) =>
    recode(
      codes,
      new Int32Array(labels.size).map((_, code) => herds.addFrom(labels, code)),
    ),
  );
  const sumByHerd = (codes: Int32Array, valueOf: (row: number) => number | boolean): Float64Array => {
    const sums = new Float64Array(herds.size + 1);
    for (let row = 0; row < codes.length; row++) sums[codes[row] + 1] += Number(valueOf(row)) || 0;
    return sums;
  };
  const { weight } = present;
  const counts = sumByHerd(now, (row) => weight[row] > 0);
  const old = sumByHerd(now, (row) => weight[row] > 0 && before[row] > 0);
  const moved = sumByHerd(now, (row) => Math.abs(weight[row] / before[row] - 1) > MOVED);
  const sums = sumByHerd(now, (row) => weight[row]);
  const earlierCounts = sumByHerd(then, (row) => earlier.weight[row] > 0);
  const earlierSums = sumByHerd(then, (row) => earlier.weight[row]);
  const withoutHerd = now.includes(MISSING) || then.includes(MISSING) ? [MISSING] : [];
  return [...codesInOrder(herds), ...withoutHerd].map((code) => {
    const k = code + 1;
    return {
      herd: herds.text(code),
      records: counts[k],
      newRecords: counts[k] - old[k],
      droppedRecords: earlierCounts[k] - old[k],
      moved: moved[k],
      meanWeight: sums[k] / counts[k],
      previousMeanWeight: earlierSums[k] / earlierCounts[k],
    };
  });
}

export function overAllHerds(herds: readonly HerdChange[]): RecordCounts {
  const sum = (key: keyof RecordCounts): number => total(herds.map((herd) => herd[key]));
  return {
    records: sum("records"),
    newRecords: sum("newRecords"),
    droppedRecords: sum("droppedRecords"),
    moved: sum("moved"),
  };
}
