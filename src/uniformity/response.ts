import { total } from "../base/algebra/dense.js";
import type { Factor } from "../base/columns/labels.js";
import { countsBy, sumsBy, type Layout } from "./layout.js";

/** How far each record lies from its fitted value, in a form whose mean is proportional to its residual SD. */
export interface Sizes {
  /** q. NaN for a record that is not used. */
  readonly size: Float64Array;
  /** g and c: the shares of a record's own error that the effects of its group and of its cell take up. */
  readonly ofGroup: Float64Array;
  readonly ofCell: Float64Array;
}

/** The phenotype of the model for ln(variance), and its weight. NaN for a record that is not used. */
export interface Response {
  readonly value: Float64Array;
  readonly weight: Float64Array;
}

type Classes = Pick<Layout, "herd" | "causes" | "group">;

/** A size counts as at most this many times the mean, which for normal errors is 4 SD. */
const CAP = 5;
/** A class's mean size is drawn towards 1 as if it had this many more records. */
const PRIOR_RECORDS = 40;

/** Each record's share of the weight in its level, with `prior` added to that weight. */
function sharesOf(
  { residual, weight }: Pick<Layout, "residual" | "weight">,
  factor: Factor,
  prior = 0,
): Float64Array {
  const counted = weight.map((w, row) => (Number.isNaN(residual[row]) ? NaN : w));
  const sums = sumsBy(factor, counted);
  return counted.map((w, row) => w / (sums[factor.codes[row]] + prior));
}

/**
 * q = |ê| sqrt(w / (1 − h)), since var(ê) = (1 − h) σ²e / w. The leverage counts the records that share the group and
 * the cell, with λ the variance ratio:
 *
 *     1 − h = (1 − g) (1 − c),    g = w / Σw of the group,    c = w / (Σw of the cell + λ)
 */
export function residualSizes(layout: Layout): Sizes {
  const { residual, weight } = layout;
  const ofCell = sharesOf(layout, layout.cell, layout.varianceRatio);
  const ofGroup = sharesOf(layout, layout.group);
  const size = ofGroup.map((g, row) =>
    g < 1 ? Math.abs(residual[row]) * Math.sqrt(weight[row] / ((1 - g) * (1 - ofCell[row]))) : NaN,
  );
  return { size, ofGroup, ofCell };
}

/**
 * Sizes are cleared of herds, causes and groups, scaled to a mean of 1, and capped. An effect a on ln(variance)
 * multiplies q by exp(a/2), and so moves its capped mean by a/2 × mean(q [q < cap]). Of a residual's variance, the
 * share g is the errors of contemporaries, and about c/n is the level of the animal, which has n records. That leaves
 * k = (1 − g) (1 − c/n) to its own errors. Hence
 *
 *     z = 2 (q − mean q) / (k mean(q [q < cap])),    with the weight k (1 − h) / 2,
 *
 * has the expectation a, to first order, under any law of the errors. Absolute values lose far less to heavy tails than
 * squares do.
 */
export function responseOf(
  { animal, ...classes }: Pick<Layout, "animal"> & Classes,
  { size, ofGroup, ofCell }: Sizes,
): Response {
  const usual = usualSizes(classes, size);
  const cleared = size.map((q, row) => q / usual[row]);
  const scale = meanOf(cleared);
  const capped = cleared.map((q) => Math.min(q / scale, CAP));
  const centre = meanOf(capped);
  const slope = meanOf(capped.map((q) => (q === CAP ? 0 : q)));

  const records = countsBy(animal, capped);
  const own = capped.map((q, row) =>
    Number.isNaN(q) ? NaN : (1 - ofGroup[row]) * (1 - ofCell[row] / records[animal.codes[row]]),
  );
  return {
    value: own.map((k, row) => (2 * (capped[row] - centre)) / (k * slope)),
    weight: own.map((k, row) => (k * (1 - ofGroup[row]) * (1 - ofCell[row])) / 2),
  };
}

/** By record, the size to expect in its herd, its class of each cause and its group, each given those before it. */
export function usualSizes({ herd, causes, group }: Classes, size: Float64Array): Float64Array {
  const usual = new Float64Array(size.length).fill(1);
  [herd, ...causes, group].forEach((factor, k) => {
    const prior = k === 0 ? 0 : PRIOR_RECORDS;
    const cleared = size.map((q, row) => q / usual[row]);
    const [sums, counts] = [sumsBy(factor, cleared), countsBy(factor, cleared)];
    factor.codes.forEach((level, row) => (usual[row] *= (sums[level] + prior) / (counts[level] + prior)));
  });
  return usual;
}

function meanOf(values: Float64Array): number {
  const known = values.filter((value) => !Number.isNaN(value));
  return total(known) / known.length;
}
