import { MISSING } from "../base/columns/labels.js";
import { herdsSetAside } from "./screening/screener.js";
import { sumOfSquares } from "../base/algebra/dense.js";
import type { Estimates } from "../base/statistics/shrinkage.js";
import type { Cause } from "./causes/cause.js";
import type { HeldOutMerit } from "./held-out-merit.js";
import type { FittedRecords, TraitFit } from "./trait-fit.js";

/** What the uncertainty about an animal adds to its errors' variance, if no round has measured it. It only sets weights. */
const USUAL_UNKNOWN_MERIT = 0.3;
/** With fewer, the spread among herds is too rough to serve as a standard error. */
const FEWEST_HERDS = 10;

export interface MeritRegression {
  /** About the true exponent less the one tried. */
  readonly misfit: number;
  readonly standardError: number;
  /** By how much of itself merit shows more strongly in each level of a cause than the regression has it. */
  slopesBy(cause: Cause): Estimates;
}

interface Trial {
  /** Those that the model was solved with. */
  readonly weight: Float64Array;
  /** Of each record's relative residual standard deviation. */
  readonly logSd: Float64Array;
  readonly heldOutShare: number;
}

/**
 * Fits error = a × merit + b × merit × ln s by weighted least squares, with ln s centred. If merit shows as
 * s^(tried + d), then to first order b / (1 + a) = d. The term a takes up any error in the variance components.
 */
export function regressOnMerit(
  { records, order }: FittedRecords,
  { unknownMerit, series }: TraitFit,
  { merit, errors }: HeldOutMerit,
  { weight, logSd, heldOutShare }: Trial,
): MeritRegression {
  const asideHerds = herdsSetAside(series);
  const rows = order.rows.filter(
    (row) => Number.isFinite(merit[row] + errors[row]) && !asideHerds.has(records.herd.codes[row]),
  );
  const sum = (term: (row: number) => number): number => rows.reduce((total, row) => total + term(row), 0);
  const weighted = merit.map(
    (value, row) => value / (1 / weight[row] + (unknownMerit || USUAL_UNKNOWN_MERIT)),
  );

  const information = sum((row) => weighted[row] * merit[row]);
  const centre = sum((row) => weighted[row] * merit[row] * logSd[row]) / information;
  const spread = sum((row) => weighted[row] * merit[row] * (logSd[row] - centre) ** 2);
  const a = sum((row) => weighted[row] * errors[row]) / information;
  const b = sum((row) => weighted[row] * errors[row] * (logSd[row] - centre)) / spread;
  const scores = weighted.map(
    (value, row) => value * (errors[row] - merit[row] * (a + b * (logSd[row] - centre))),
  );

  // Two relatives in different folds each predict the other, so the product of their records enters twice. Herds
  // take that in; without enough of them, the variance is raised as if it held for every pair that was held out.
  const byRecord = sum((row) => (scores[row] * (logSd[row] - centre)) ** 2);
  const byHerd = new Float64Array(order.herds.length);
  for (const row of rows) byHerd[records.herd.codes[row]] += scores[row] * (logSd[row] - centre);
  const variance =
    byHerd.length < FEWEST_HERDS
      ? byRecord * (1 + heldOutShare)
      : Math.max(byRecord * (1 + heldOutShare / 2), sumOfSquares(byHerd));
  // Where merit is not predicted at all, there is nothing to learn from.
  const slope = 1 + a > 0.2 && spread > 1e-6 * information ? 1 + a : NaN;
  return {
    misfit: b / slope,
    standardError: Math.sqrt(variance) / spread / slope,
    slopesBy({ codes, counts }) {
      const [totals, informations] = [new Float64Array(counts.length), new Float64Array(counts.length)];
      for (const row of rows) {
        if (codes[row] === MISSING) continue;
        totals[codes[row]] += scores[row];
        informations[codes[row]] += weighted[row] * merit[row];
      }
      const dispersion = sum((row) => scores[row] ** 2) / information;
      return {
        values: totals.map((total, level) => total / informations[level] / slope || 0),
        precisions: informations.map((value) => (value * slope ** 2) / dispersion),
      };
    },
  };
}
