import { sumOfSquares, total } from "../base/algebra/dense.js";
import { MISSING } from "../base/columns/labels.js";
import { recordFeedback } from "../base/messages/feedback.js";
import { breedingValues, solveModel } from "../blup/equations/solve.js";
import { removerOf } from "../blup/model/fixed-effects.js";
import { siresOf } from "../blup/pedigree/pedigree.js";
import { factorByKey, sumsBy, type Layout } from "./layout.js";
import type { Response } from "./response.js";
import { varianceModel, type Variances } from "./variance-model.js";

/** The regression of later records' variance on the breeding values from earlier ones. */
export interface LaterCheck {
  /** 1 if the values are true to scale, and 0 if they predict nothing. */
  readonly slope: number;
  readonly se: number;
  /** The last day of the earlier records. */
  readonly cut: number;
  /** The later ones. */
  readonly records: number;
}

const EARLIER_SHARE = 2 / 3;
const FEWEST_FAMILIES = 10;

/**
 * Solves the model on the earlier two thirds of the records, and regresses each later z on its animal's breeding value,
 * within herds. The other random effects, as predicted then, are covariates: without them an animal that is merely
 * steady itself would vouch for its genes. Undefined if dates do not part the records.
 */
export function checkOnLaterRecords(
  layout: Layout,
  { value, weight }: Response,
  variances: Variances,
): LaterCheck | undefined {
  const { days, animal, herd, pedigree } = layout;
  const dates = days.filter((day, row) => !Number.isNaN(day + value[row])).sort();
  const beforeLast = dates.indexOf(dates[dates.length - 1]) - 1;
  if (beforeLast < 0) return undefined;
  const cut = dates[Math.min(beforeLast, Math.floor(EARLIER_SHARE * dates.length))];

  const earlier = value.map((z, row) => (days[row] <= cut ? z : NaN));
  const model = varianceModel(layout, earlier, variances);
  const solution = solveModel(model, [weight], recordFeedback());
  const later = weight.map((w, row) => (days[row] > cut ? w : NaN));
  const others = layout.random.map(({ codes, labels }, k) => {
    const solved = model.random[k];
    const effects = new Float64Array(labels.size);
    solved.codes.forEach((level, row) => {
      if (level !== MISSING) effects[codes[row]] = solution.values[solved.first + level];
    });
    return Float64Array.from(codes, (level) => (level === MISSING ? 0 : effects[level]));
  });

  const values = breedingValues(model, solution, 0)!;
  const sires = siresOf(pedigree, animal.codes).codes;
  const adjusted = removerOf([herd], others, later);
  const fitted = clusteredSlope(
    adjusted(Float64Array.from(animal.codes, (code) => values[code])),
    adjusted(value),
    later,
    sires.map((sire, row) => (sire === MISSING ? animal.codes[row] : sire)),
  );
  return fitted && { ...fitted, cut, records: later.filter((w) => w > 0).length };
}

/**
 * b = Σwxy / Σwx², over the records with a weight. Half-sibs share their sire's error, so the variance of b is summed
 * over the m families: m / (m − 1) × Σ (the family's Σwx (y − bx))² / (Σwx²)².
 */
export function clusteredSlope(
  x: Float64Array,
  y: Float64Array,
  weight: Float64Array,
  family: Int32Array,
): { slope: number; se: number } | undefined {
  const families = factorByKey(x.length, (row) => (weight[row] > 0 ? family[row] : MISSING));
  const [products, squares] = [y, x].map((other) =>
    sumsBy(
      families,
      weight.map((w, row) => w * x[row] * other[row]),
    ),
  );
  const m = families.labels.size;
  const information = total(squares);
  if (m < FEWEST_FAMILIES || !(information > 0)) return undefined;
  const slope = total(products) / information;
  const scores = products.map((product, k) => product - slope * squares[k]);
  return { slope, se: Math.sqrt((m / (m - 1)) * sumOfSquares(scores)) / information };
}
