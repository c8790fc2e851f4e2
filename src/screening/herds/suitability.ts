import type { TraitColumns } from "../../base/columns/records.js";

/** A trait with no more values than this is a score. */
const MOST_SCORES = 10;
/** Whole numbers from 0 with a median no higher than this are counts, whose variance follows their mean. */
const HIGHEST_COUNT_MEDIAN = 10;
/** A heap has this many times the records of any of the values nearest to it. Rounding to fives gives less. */
const [HEAP_RATIO, NEAREST_VALUES] = [3, 10];
/** The least share of records that makes a heap: at an end of the range, where it is far out, and within it. */
const [HEAP_AT_END, HEAP_WITHIN] = [0.01, 0.1];
const FEWEST_IN_HEAP = 10;
/** (skewness² + 1) / kurtosis is 1/3 for normal errors, 5/9 for uniform ones, and 1 for two values (Pearson 1916). */
const TWO_MODES = 5 / 9;
/** The share at each end that the moments leave out, so that slips are no second mode. */
const TRIMMED = 0.02;
const FEWEST_FOR_SHAPE = 200;

/** Why a linear model with one bell-shaped error does not suit a trait. */
export interface Misfit {
  readonly kind: "score" | "heap" | "count" | "two-modes";
  /** To follow the trait's name. */
  readonly finding: string;
  readonly remedy: string;
  /** Whether variances can still be trusted, so that only tails are left out. */
  readonly onlyTails?: boolean;
}

/**
 * In such traits, the far-out records and the variable herds are the ones that hold the information. Phenotypes show the
 * most, but residuals alone still show two modes, or a heap with one long tail.
 */
export function findMisfit({ phenotype, residual }: TraitColumns, doubtful?: Uint8Array): Misfit | undefined {
  // A herd that writes one value for all would pass for a heap in the trait itself.
  const sound = (column: Float64Array): Float64Array =>
    sortedValues(doubtful ? column.filter((_, row) => !doubtful[row]) : column);
  return (
    (phenotype && misfitOfValues(sound(phenotype))) ?? misfitOfShape(sound(residual.map((e) => e || NaN)))
  );
}

/** NaN sorts last. */
function sortedValues(column: Float64Array): Float64Array {
  const sorted = column.toSorted();
  return sorted.subarray(0, sorted.findLastIndex((value) => !Number.isNaN(value)) + 1);
}

function misfitOfValues(sorted: Float64Array): Misfit | undefined {
  const [values, counts]: number[][] = [[], []];
  for (const value of sorted) {
    if (value === values[values.length - 1]) counts[counts.length - 1]++;
    else counts[values.push(value) - 1] = 1;
  }
  if (sorted.length < 2 * values.length && counts.every((count) => count < FEWEST_IN_HEAP)) return undefined;
  const commonest = counts.reduce((best, count, k) => (count > counts[best] ? k : best), 0);
  const isEnd = (k: number): boolean => k === 0 || k === values.length - 1;
  const percent = (k: number): string => `${Number(((100 * counts[k]) / sorted.length).toPrecision(2))}%`;
  if (values.length <= MOST_SCORES)
    return {
      kind: "score",
      finding: `takes only ${values.length} values, and ${percent(commonest)} of its records have the value ${values[commonest]}`,
      remedy: "A threshold model suits such a trait better than weights do.",
      onlyTails: !isEnd(commonest) && 2 * counts[commonest] < sorted.length,
    };

  const heap = [commonest, 0, values.length - 1].find((k) => {
    const nearest = counts
      .slice(Math.max(0, k - NEAREST_VALUES), k)
      .concat(counts.slice(k + 1, k + 1 + NEAREST_VALUES));
    const least = Math.max(FEWEST_IN_HEAP, (isEnd(k) ? HEAP_AT_END : HEAP_WITHIN) * sorted.length);
    return counts[k] >= least && counts[k] > HEAP_RATIO * Math.max(...nearest);
  });
  if (heap !== undefined)
    return {
      kind: "heap",
      finding: `has a heap at one value: ${percent(heap)} of its records are exactly ${values[heap]}`,
      remedy:
        "If that value stands for a missing record, name it with --missing. If it is a true zero, a limit or a penalty, a threshold or censored model suits the trait better than weights do.",
    };
  if (values[0] >= 0 && sorted[sorted.length >> 1] <= HIGHEST_COUNT_MEDIAN && values.every(Number.isInteger))
    return {
      kind: "count",
      finding: "is a count, whose variance follows its mean",
      remedy: "Evaluate its square root or ln(count + 1), or use a Poisson model.",
    };
  return undefined;
}

function misfitOfShape(sorted: Float64Array): Misfit | undefined {
  if (sorted.length < FEWEST_FOR_SHAPE) return undefined;
  const cut = Math.ceil(TRIMMED * sorted.length);
  const values = sorted.subarray(cut, -cut);
  const mean = values.reduce((sum, x) => sum + x, 0) / values.length;
  let [second, third, fourth] = [0, 0, 0];
  for (const value of values) {
    const x = value - mean;
    second += (x * x) / values.length;
    third += (x * x * x) / values.length;
    fourth += (x * x * x * x) / values.length;
  }
  if (!(third ** 2 / second + second ** 2 > TWO_MODES * fourth)) return undefined;
  return {
    kind: "two-modes",
    finding: "has residuals with two modes, or heaped at one end of a long tail",
    remedy:
      "If a class of records explains that, add it to the model. Otherwise transform the trait, or evaluate it with a threshold model.",
  };
}
