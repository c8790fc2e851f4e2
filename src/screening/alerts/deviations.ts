import { gather } from "../../base/columns/recode.js";
import type { Records } from "../../base/columns/records.js";
import { within } from "../../base/statistics/extent.js";
import { MAD_TO_SD, median } from "../../base/statistics/median.js";
import { eachGroup, type Batches } from "./batches.js";

// Records, residuals and predictions as deviations from their contemporaries, safe from slips.

/** In robust standard deviations. A slip is a matter for its record, so it counts as if it lay no further out. */
const WILD = 4;
/** A robust standard deviation is taken from about this many records, evenly spaced. */
const SAMPLE = 20_000;

/** In step with the batches' rows. */
export interface Deviations {
  readonly values: Float64Array;
  readonly isWild: Uint8Array;
}

/**
 * Centres each group, in place. A value is wild if it is far out both for the trait and for its own group, so a group
 * that is noisy throughout stays so.
 */
export function deviations(values: Float64Array, batches: Batches): Deviations {
  const centre = (_: number, start: number, end: number): void => {
    // Measured from the first value, so that equal values give exact zeros.
    const origin = values[start];
    let sum = 0;
    for (let i = start; i < end; i++) sum += values[i] -= origin;
    for (let i = start, mean = sum / (end - start); i < end; i++) values[i] -= mean;
  };
  eachGroup(batches, centre);
  const step = Math.ceil(values.length / SAMPLE);
  const sample = new Float64Array(values.length / step).map((_, k) => Math.abs(values[k * step]));
  const usual = MAD_TO_SD * median(sample.filter((size) => size > 0));
  const isWild = new Uint8Array(values.length);
  eachGroup(batches, (batch, start, end) => {
    let largest = 0;
    for (let i = start; i < end; i++) largest = Math.max(largest, Math.abs(values[i]));
    if (!(largest > WILD * usual)) return;
    const middle = median(values.slice(start, end));
    const own = MAD_TO_SD * median(values.slice(start, end).map((value) => Math.abs(value - middle)));
    // Two or three records have no robust spread of their own.
    const limit = WILD * Math.max(usual, end - start > 3 ? own : 0);
    for (let i = start; i < end; i++) {
      isWild[i] = Number(Math.abs(values[i] - middle) > limit);
      values[i] = within(values[i] - middle, limit);
    }
    centre(batch, start, end);
  });
  return { values, isWild };
}

/**
 * The fitted value f = y - ê has been pulled towards its own record. Without that pull it is p = f - w P ê, by (3) of
 * docs/estimator.md. A best prediction is uncorrelated with its error, which gives P = Σ f ê / Σ w ê², so no model and no
 * solve is needed. P falls as an animal has more records or traits, and is estimated for each class of those.
 */
export function predictions(batches: Batches, records: Records, trait: number): Deviations {
  const { rows } = batches;
  const { residual, weight } = records.traits[trait];
  const phenotype = records.traits[trait].phenotype as Float64Array;
  const classes = informationClasses(records, rows);
  const fitted = gather(phenotype, rows).map((own, i) => own - residual[rows[i]]);
  const pulls = gather(residual, rows).map((own, i) => own * (weight?.[rows[i]] ?? 1));
  const [f, pull] = [fitted, pulls].map((column) => deviations(column.slice(), batches));
  const e = weight ? deviations(gather(residual, rows), batches) : pull;
  const above = new Float64Array(32 * (records.traits.length + 1));
  const below = above.slice();
  for (let i = 0; i < rows.length; i++) {
    if (f.isWild[i] || e.isWild[i] || pull.isWild[i]) continue;
    above[classes[i]] += f.values[i] * e.values[i];
    below[classes[i]] += pull.values[i] * e.values[i];
  }
  return deviations(
    fitted.map((own, i) => own - (above[classes[i]] / below[classes[i]] || 0) * pulls[i]),
    batches,
  );
}

/** By the number of traits that a record has, and by whether its animal has 1, 2, 3 to 4, 5 to 8 records and so on. */
function informationClasses({ animal, traits }: Records, rows: Int32Array): Int32Array {
  const counts = new Int32Array(animal.labels.size);
  for (const row of rows) counts[animal.codes[row]]++;
  const classes = rows.map((row) => 32 - Math.clz32((counts[animal.codes[row]] ?? 1) - 1));
  for (const { residual } of traits)
    for (let i = 0; i < rows.length; i++) if (!Number.isNaN(residual[rows[i]])) classes[i] += 32;
  return classes;
}
