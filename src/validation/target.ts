import { Labels, MISSING, type Factor } from "../base/columns/labels.js";
import { codesInOrder, compareLabels } from "../base/columns/natural-order.js";
import type { Records } from "../base/columns/records.js";
import { sumOfSquares } from "../base/algebra/dense.js";
import { MAD_TO_SD, median } from "../base/statistics/median.js";
import { indexByKey } from "../base/algebra/sparse-rows.js";
import type { TraitSettings } from "../base/settings/settings.js";
import { shrunkenVariance } from "../screening/variances/herd-level.js";
import { removerOf } from "../blup/model/fixed-effects.js";
import { phenotypesOf } from "./evaluation.js";
import type { Design, Split } from "./split.js";
import { within } from "../base/statistics/extent.js";

/** In robust standard deviations. Beyond this, a record would spoil the fixed effects and its group's scale. */
const WILD = 5;
/** In standard deviations. Huber's limit at 2.5 costs under 1% of efficiency if errors are normal. */
const LIMIT = 2.5;
const FEWEST_FOR_HERD_SCALE = 20;

/** What all methods are to predict for one trait. */
export interface Target {
  /** The rows of contemporaries that were held out together, in sets of at least two, ordered by herd and date. */
  readonly sets: readonly Int32Array[];
  /** By record: the phenotype less its fixed effects, over its set's scale, and kept within limits. */
  readonly values: Float64Array;
  /** By set: the phenotypic standard deviation. */
  readonly scales: readonly number[];
  /** By record: the phenotype less its fixed effects, in the trait's units. Only wild records are limited. */
  readonly deviations: Float64Array;
  /** The same with no limits. */
  readonly unclipped: Float64Array;
  /** By record: 1 over the robust variance of its herd. */
  readonly weight: Float64Array;
  /** Takes the same fixed effects out of any column. All scores are of predictions that have been through this. */
  readonly clear: (column: Float64Array) => Float64Array;
}

/**
 * The target is made of held-out records alone, and favours no method. Only records of one fold are compared with
 * each other, since a group-mate from another fold has had a say in the prediction.
 */
export function targetOf(
  design: Design,
  trait: number,
  terms: Pick<TraitSettings, "fixed" | "covariates">,
  split: Split,
): Target {
  const { records } = design;
  const sets = heldOutSets(design, trait, split);
  const herdOf = (set: Int32Array): number => records.herd.codes[set[0]];
  const phenotype = phenotypesOf(records)[trait];
  const limited = new Float64Array(records.count).fill(NaN);
  for (const set of sets) {
    const centre = median(valuesAt(phenotype, set));
    for (const row of set) limited[row] = phenotype[row] - centre;
  }

  const byHerd = new Map<number, number[]>();
  for (const set of sets) {
    if (!byHerd.has(herdOf(set))) byHerd.set(herdOf(set), []);
    for (const row of set) byHerd.get(herdOf(set))?.push(row);
  }
  const overall = robustSd(limited.filter((value) => !Number.isNaN(value))) || 1;
  const weight = new Float64Array(records.count);
  for (const rows of byHerd.values()) {
    const sd = (rows.length >= FEWEST_FOR_HERD_SCALE && robustSd(valuesAt(limited, rows))) || overall;
    for (const row of rows) {
      limited[row] = within(limited[row], WILD * sd);
      weight[row] = 1 / sd ** 2;
    }
  }

  const clear = removerByFold(records, sets, split, terms, weight);
  const deviations = clear(limited);
  const values = deviations.slice();
  const scales = sets.map((set) => {
    const own = valuesAt(values, set);
    const scale = Math.sqrt(shrunkenVariance(set.length - 1, sumOfSquares(own), 1 / weight[set[0]]));
    set.forEach((row, i) => (values[row] = within(own[i] / scale, LIMIT)));
    const mean = set.reduce((sum, row) => sum + values[row], 0) / set.length;
    for (const row of set) values[row] -= mean;
    return scale;
  });
  return { sets, values, scales, deviations, unclipped: clear(phenotype), weight, clear };
}

/**
 * Takes the sets' means and the other fixed effects out of a column, in each fold apart. The fitted values of an
 * analyst's own program include each fold's own estimates of those effects, which one fit to all folds would leave in.
 */
function removerByFold(
  { classes, covariates, count }: Records,
  sets: readonly Int32Array[],
  { fold, folds }: Split,
  terms: Pick<TraitSettings, "fixed" | "covariates">,
  weight: Float64Array,
): Target["clear"] {
  const parts = Array.from({ length: folds }, (_, held) => {
    const own = sets.filter((set) => fold[set[0]] === held);
    const rows = Int32Array.from(own.flatMap((set) => [...set]));
    const ofSet = Int32Array.from(own.flatMap((set, k) => Array.from(set, () => k)));
    const fixed = terms.fixed.map((name) => classes.get(name) as Factor);
    const remove = removerOf(
      [
        { codes: ofSet, labels: numbered(own.length) },
        ...fixed.map(({ codes, labels }) => ({ codes: rows.map((row) => codes[row]), labels })),
      ],
      terms.covariates.map((name) => valuesAt(covariates.get(name) as Float64Array, rows)),
      valuesAt(weight, rows),
    );
    return { rows, remove };
  });
  return (column) => {
    const cleared = new Float64Array(count).fill(NaN);
    for (const { rows, remove } of parts)
      remove(valuesAt(column, rows)).forEach((value, i) => (cleared[rows[i]] = value));
    return cleared;
  };
}

export function valuesAt(column: Float64Array, rows: Int32Array | readonly number[]): Float64Array {
  return Float64Array.from(rows, (row) => column[row]);
}

/** Zeros are left out: each set's middle record is one, and so are most records of a trait scored in few classes. */
function robustSd(deviations: Float64Array): number {
  return MAD_TO_SD * median(deviations.map(Math.abs).filter((size) => size > 0));
}

function numbered(count: number): Labels {
  const labels = new Labels();
  for (let k = 0; k < count; k++) labels.add(String(k));
  return labels;
}

function heldOutSets(
  { records, groups, animal }: Design,
  trait: number,
  { fold, folds }: Split,
): Int32Array[] {
  const { codes, labels } = groups[trait];
  const phenotype = phenotypesOf(records)[trait];
  const keys = codes.map((code, row) =>
    fold[row] === MISSING || code === MISSING || Number.isNaN(phenotype[row])
      ? MISSING
      : code * folds + fold[row],
  );
  const { starts, items } = indexByKey(keys, labels.size * folds);
  const day = (row: number): number => records.date.days[row] || 0;
  const sets: Int32Array[] = [];
  for (const group of codesInOrder(labels)) {
    for (let key = group * folds; key < (group + 1) * folds; key++) {
      const set = items.slice(starts[key], starts[key + 1]);
      if (set.length > 1) sets.push(set.sort((a, b) => day(a) - day(b) || animal[a] - animal[b]));
    }
  }
  const { herd } = records;
  return sets.sort(([a], [b]) => compareLabels(herd.labels, herd.codes[a], herd.codes[b]) || day(a) - day(b));
}
