import { MISSING } from "../../base/columns/labels.js";
import { compareLabels } from "../../base/columns/natural-order.js";
import { herdRows, type GroupColumn, type SeriesSource } from "../series/source.js";

/** A variance on fewer degrees of freedom says next to nothing. */
export const FEWEST_DF = 5;
/** Where groups do not divide a herd, its dates do: a date with enough records stands alone, and the others in larger sets. */
const FEWEST_BY_DATE = { alone: 10, together: 30 };

/**
 * One trait's records in the order in which alerts look at them: by herd, and within it by group in order of time. A
 * batch is what is judged as one: a group, or small groups that follow each other. Each list of starts ends with the end.
 */
export interface Batches {
  readonly rows: Int32Array;
  /** Places in `rows`. */
  readonly groupStarts: readonly number[];
  /** Places in `groupStarts`. */
  readonly batchStarts: readonly number[];
  /** Places in `batchStarts`, by herd in natural order. */
  readonly herdStarts: readonly number[];
}

/** The herds' rows must be in series order. */
export function batchesOf(source: SeriesSource, trait: number): Batches {
  const { residual, group } = source.traits[trait];
  const rows = new Int32Array(source.order.rows.length);
  const [groupStarts, batchStarts, herdStarts] = [[0], [0], [0]];
  const arranger = group && new GroupArranger(group, source.days);
  let count = 0;
  for (let herd = 0; herd < source.order.herds.length; herd++) {
    const first = count;
    const all = herdRows(source.order, herd);
    for (let i = 0; i < all.length; i++)
      if (!Number.isNaN(residual[all[i]]) && group?.codes[all[i]] !== MISSING) rows[count++] = all[i];
    const own = rows.subarray(first, count);
    const byGroup = arranger?.arrange(own) ?? [];
    let df = 0;
    const endBatch = (): void => {
      if (batchStarts[batchStarts.length - 1] < groupStarts.length - 1)
        batchStarts.push(groupStarts.length - 1);
      df = 0;
    };
    for (const size of byGroup.length > 1 ? byGroup : sizesByDate(own, source.days)) {
      if (size > FEWEST_DF && df > 0) endBatch();
      groupStarts.push(groupStarts[groupStarts.length - 1] + size);
      if ((df += size - 1) >= FEWEST_DF) endBatch();
    }
    endBatch();
    herdStarts.push(batchStarts.length - 1);
  }
  return { rows: rows.subarray(0, count), groupStarts, batchStarts, herdStarts };
}

function sizesByDate(rows: Int32Array, days: Float64Array): number[] {
  const sizes: number[] = [];
  let isOpen = false;
  for (let start = 0, end = 1; start < rows.length; start = end++) {
    while (end < rows.length && days[rows[end]] === days[rows[start]]) end++;
    const standsAlone = end - start >= FEWEST_BY_DATE.alone;
    if (isOpen && !standsAlone) sizes[sizes.length - 1] += end - start;
    else sizes.push(end - start);
    isOpen = !standsAlone && sizes[sizes.length - 1] < FEWEST_BY_DATE.together;
  }
  return sizes;
}

class GroupArranger {
  /** By code, for the herd in hand. */
  private readonly sizes: Int32Array;
  private readonly daySums: Float64Array;

  constructor(
    private readonly group: GroupColumn,
    private readonly days: Float64Array,
  ) {
    this.sizes = new Int32Array(group.labels.size);
    this.daySums = new Float64Array(group.labels.size);
  }

  /** Sorts a herd's rows by group, and the groups by their mean date and then their label. Returns their sizes. */
  arrange(rows: Int32Array): number[] {
    const { sizes, daySums, days } = this;
    const { codes, labels } = this.group;
    const present: number[] = [];
    for (let i = 0; i < rows.length; i++) {
      const code = codes[rows[i]];
      if (sizes[code]++ === 0) present.push(code);
      daySums[code] += days[rows[i]];
    }
    present.sort((a, b) => daySums[a] / sizes[a] - daySums[b] / sizes[b] || compareLabels(labels, a, b));
    const inOrder = present.map((code) => sizes[code]);
    // From here on, a group's entry is the next free place for its rows.
    present.reduce((start, code, k) => (sizes[code] = start) + inOrder[k], 0);
    for (let i = 0, given = rows.slice(); i < rows.length; i++) rows[sizes[codes[given[i]]]++] = given[i];
    for (const code of present) sizes[code] = daySums[code] = 0;
    return inOrder;
  }
}

/** `start` and `end` are places in `rows`. */
export function eachGroup(
  { groupStarts, batchStarts }: Batches,
  visit: (batch: number, start: number, end: number) => void,
): void {
  for (let batch = 0; batch + 1 < batchStarts.length; batch++)
    for (let g = batchStarts[batch]; g < batchStarts[batch + 1]; g++)
      visit(batch, groupStarts[g], groupStarts[g + 1]);
}
