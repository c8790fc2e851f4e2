import { total } from "../../base/algebra/dense.js";
import { MISSING } from "../../base/columns/labels.js";
import { gather } from "../../base/columns/recode.js";
import type { Records } from "../../base/columns/records.js";
import { extentOf } from "../../base/statistics/extent.js";
import { eachGroup, type Batches } from "./batches.js";
import { deviations, predictions, type Deviations } from "./deviations.js";
import type { PlainResiduals } from "../../base/columns/residuals.js";
import { shrunkenVariance } from "../variances/herd-level.js";

/**
 * What the alerts need to know of a batch; those of several batches add up. All values are deviations from their
 * group's mean: e of the residual, y of the phenotype, and p of the phenotype's prediction from all other records.
 */
export class Sums {
  /** n - 1 for each group. */
  df = 0;
  /** Σ |e|, and its expectation for normal errors of variance 1. */
  sizes = 0;
  unitSizes = 0;
  /** Σ e² of the wild residuals, at their full size. */
  slips = 0;
  /** Σ y², or Σ e² where phenotypes do not serve; and what rounding alone could hide of it. */
  squares = 0;
  rounding = 0;
  /** Over the records that are wild in neither y nor p. */
  slopeDf = 0;
  pp = 0;
  py = 0;
  yy = 0;
  /** The records whose animal has an earlier one in the same batch. */
  again = 0;
  /** The records whose animal has one in an earlier group, and those of them that equal it. */
  repeats = 0;
  copies = 0;
  /** The records that equal a contemporary's earlier record, which only rounding or a heap brings about. */
  coincidences = 0;
  /** The records beyond the first that have their group's commonest value, and its next commonest. */
  ties = 0;
  lesserTies = 0;

  /** Field by field, since a loop over the keys is many times slower. */
  static of(parts: readonly Sums[]): Sums {
    if (parts.length === 1) return parts[0];
    const whole = new Sums();
    for (const part of parts) {
      whole.df += part.df;
      whole.sizes += part.sizes;
      whole.unitSizes += part.unitSizes;
      whole.slips += part.slips;
      whole.squares += part.squares;
      whole.rounding += part.rounding;
      whole.slopeDf += part.slopeDf;
      whole.pp += part.pp;
      whole.py += part.py;
      whole.yy += part.yy;
      whole.again += part.again;
      whole.repeats += part.repeats;
      whole.copies += part.copies;
      whole.coincidences += part.coincidences;
      whole.ties += part.ties;
      whole.lesserTies += part.lesserTies;
    }
    return whole;
  }
}

export interface AlertColumns {
  /** The records as they were evaluated, with the solver's own residuals. */
  readonly records: Records;
  readonly trait: number;
  /** Classes that may explain a group's variance, such as stage of lactation: each record's level, and the number of levels. */
  readonly classes: readonly { readonly codes: Int32Array; readonly levels: number }[];
}

/** `observed` and `predicted` are y and p, in step with the batches' rows.  */
export function sumsByBatch(
  batches: Batches,
  plain: PlainResiduals,
  columns: AlertColumns,
): { sums: Sums[]; observed?: Float64Array; predicted?: Float64Array } {
  const { rows } = batches;
  const { phenotype, group, weight } = columns.records.traits[columns.trait];
  const sums: Sums[] = [];
  const residuals = deviations(gather(plain, rows), batches);
  const e = cleared(residuals.values, rows, columns);
  const y = phenotype && group && deviations(gather(phenotype, rows), batches);
  // Under given weights, honest phenotypes differ in variance by more than can be allowed for here.
  const spread = y && !weight ? cleared(y.values, rows, columns) : e;
  const p = y && predictions(batches, columns.records, columns.trait);
  eachGroup(batches, (batch, start, end) => {
    const own = (sums[batch] ??= new Sums());
    const n = end - start;
    own.df += n - 1;
    own.unitSizes += Math.sqrt((2 * n * (n - 1)) / Math.PI);
    let [squares, sizes] = [0, 0];
    for (let i = start; i < end; i++) {
      squares += spread[i] * spread[i];
      sizes += Math.abs(e[i]);
      if (residuals.isWild[i]) own.slips += plain[rows[i]] ** 2;
    }
    own.squares += squares;
    own.sizes += sizes;
  });
  if (phenotype) addRepeats(sums, batches, phenotype, columns.records);
  if (phenotype) addTies(sums, batches, phenotype, weight);
  if (y && p) addSlopes(sums, batches, y, p);
  return { sums, observed: y?.values, predicted: p?.values };
}

/** Deviations over their relative mean size in each class in turn, which is drawn towards 1 as a herd's variance is. */
function cleared(given: Float64Array, rows: Int32Array, { classes }: AlertColumns): Float64Array {
  const values = classes.length > 0 ? given.slice() : given;
  for (const { codes, levels } of classes) {
    // The first entry is for records without a level.
    const [sizes, counts] = [new Float64Array(levels + 1), new Float64Array(levels + 1)];
    for (let i = 0; i < rows.length; i++) {
      sizes[codes[rows[i]] + 1] += Math.abs(values[i]);
      counts[codes[rows[i]] + 1]++;
    }
    const mean = total(sizes) / rows.length;
    const ratios = sizes.map((size, level) => shrunkenVariance(counts[level], size / mean || 0, 1));
    for (let i = 0; i < rows.length; i++) values[i] /= ratios[codes[rows[i]] + 1];
  }
  return values;
}

/** Records that are rounded to steps of s can all be equal although their variance is s² / 12, or w s² / 12 with a weight. */
function addTies(
  sums: readonly Sums[],
  batches: Batches,
  phenotype: Float64Array,
  weight?: Float64Array,
): void {
  const y = gather(phenotype, batches.rows);
  const steps = new Float64Array(sums.length).fill(Infinity);
  eachGroup(batches, (batch, start, end) => {
    y.subarray(start, end).sort();
    let [most, next] = [0, 0];
    for (let i = start + 1, run = 0; i <= end; i++) {
      if (i < end && y[i] === y[i - 1]) {
        run++;
        continue;
      }
      if (i < end) steps[batch] = Math.min(steps[batch], y[i] - y[i - 1]);
      next = Math.max(next, Math.min(most, run));
      most = Math.max(most, run);
      run = 0;
    }
    sums[batch].ties += most;
    sums[batch].lesserTies += next;
    const meanWeight = weight ? total(gather(weight, batches.rows.subarray(start, end))) / (end - start) : 1;
    sums[batch].rounding += (end - start - 1) * meanWeight;
  });
  batches.herdStarts.reduce((start, end) => {
    const { least: step } = extentOf(steps.subarray(start, end));
    for (const own of sums.slice(start, end)) own.rounding *= step < Infinity ? step ** 2 / 12 : 0;
    return end;
  });
}

function addRepeats(
  sums: readonly Sums[],
  batches: Batches,
  y: Float64Array,
  { animal, count }: Records,
): void {
  if (animal.labels.size === count) return;
  const { rows } = batches;
  const latest = new Float64Array(animal.labels.size).fill(NaN);
  const latestBatch = new Int32Array(animal.labels.size).fill(-1);
  eachGroup(batches, (batch, start, end) => {
    const own = sums[batch];
    for (let i = start, another = NaN; i < end; i++) {
      const previous = latest[animal.codes[rows[i]]];
      if (!Number.isFinite(previous)) continue;
      own.repeats++;
      own.copies += Number(y[rows[i]] === previous);
      own.coincidences += Number(y[rows[i]] === another);
      another = previous;
    }
    for (let i = start; i < end; i++) {
      const code = animal.codes[rows[i]];
      if (code === MISSING) continue;
      own.again += Number(latestBatch[code] === batch);
      latestBatch[code] = batch;
      latest[code] = y[rows[i]];
    }
  });
}

function addSlopes(sums: readonly Sums[], batches: Batches, y: Deviations, p: Deviations): void {
  eachGroup(batches, (batch, start, end) => {
    let [n, sumP, sumY, pp, py, yy] = [0, 0, 0, 0, 0, 0];
    for (let i = start; i < end; i++) {
      if (p.isWild[i] || y.isWild[i]) continue;
      n++;
      sumP += p.values[i];
      sumY += y.values[i];
      pp += p.values[i] ** 2;
      py += p.values[i] * y.values[i];
      yy += y.values[i] ** 2;
    }
    if (n < 2) return;
    const own = sums[batch];
    own.slopeDf += n - 1;
    own.pp += pp - sumP ** 2 / n;
    own.py += py - (sumP * sumY) / n;
    own.yy += yy - sumY ** 2 / n;
  });
}
