import { dot } from "../base/algebra/dense.js";
import { MISSING } from "../base/columns/labels.js";
import { everyCode, gather } from "../base/columns/recode.js";
import type { Records } from "../base/columns/records.js";
import { quoted, significant } from "../base/messages/phrases.js";
import { median } from "../base/statistics/median.js";
import { chiSquareUpperTail } from "../base/statistics/probability.js";
import { heterogeneity } from "../base/statistics/shrinkage.js";
import type { CauseNames } from "../weighting/causes/candidates.js";
import { classCause, covariateCause, type Cause } from "../weighting/causes/cause.js";
import { SETTLED } from "../weighting/constants.js";
import { MEDIAN_SQUARE } from "../weighting/tails/fit-tails.js";
import type { FitWeights } from "../weighting/round/weights.js";

// Kept estimates are judged by comparing the records that they were made from with those that have come since. Both
// have today's residuals and weights, so whatever bias the residuals have is in both. A difference must be beyond
// chance, and also large enough to matter.

/** The checks are repeated every month, for each trait and cause, and herds' records are not independent. */
export const BEYOND_CHANCE = 1e-4;
/** Variances that are out by a smaller factor cost next to no accuracy. */
export const MATERIAL = 1.2;
/** Squares are cut off at four standard deviations, so that no slip decides. */
const LARGEST_SQUARE = 16;
/** Three standard deviations. */
const FAR_OUT_SQUARE = 9;
/** On each side of a comparison. */
const FEWEST_RECORDS = 10;

/** What a fresh run would estimate again. */
export interface Renewable {
  /** Whether herdvar estimated anything at all that is now kept. */
  readonly hasEstimates: boolean;
  readonly causes: CauseNames;
  readonly tails: boolean;
}

/**
 * Why a fresh run is due for one trait, each reason as a clause; none if the estimates still fit. `unseen` is 1 for the
 * records that are new or changed since they were made.
 */
export function reasonsToRefit(
  records: Records,
  trait: number,
  { weight, tailFactors }: FitWeights,
  unseen: Uint8Array,
  renewable: Renewable,
): string[] {
  const { residual, weight: given } = records.traits[trait];
  const rows = everyCode(records.count).filter((row) => residual[row] ** 2 * weight[row] > 0);
  const sides = [0, 1].map((side) => rows.filter((row) => unseen[row] === side));
  const reasons: (string | undefined)[] = [];
  if (renewable.hasEstimates && sides[1].length > sides[0].length)
    reasons.push(
      `${Math.round((100 * sides[1].length) / rows.length)}% of its records are new or changed since`,
    );
  if (sides.every(({ length }) => length >= FEWEST_RECORDS)) {
    const squaresUnder = (weightOf: (row: number) => number): Side[] => {
      const squares = residual.map((e, row) => e * e * weightOf(row));
      return sides.map((own) => sideOf(own, squares));
    };
    const standardised = squaresUnder((row) => weight[row] / (tailFactors?.[row] ?? 1));
    const { classes, covariates } = renewable.causes;
    const causes = [
      ...[...records.classes]
        .filter(([name]) => classes.includes(name))
        .map(([name, column]) => classCause(name, column, rows)),
      ...[...records.covariates]
        .filter(([name]) => covariates.includes(name))
        .map(([name, column]) => covariateCause(name, column, rows)),
    ];
    reasons.push(
      changeOfVariance(squaresUnder((row) => given?.[row] ?? 1)),
      ...causes.map((cause) => changeOfCause(cause, standardised)),
      renewable.tails ? changeOfTails(standardised) : undefined,
    );
  }
  return reasons.filter((reason) => reason !== undefined);
}

/** The old records, or the new. `squares` are cut off, and in step with `rows`. */
interface Side {
  readonly rows: Int32Array;
  readonly squares: Float64Array;
  readonly mean: number;
  /** Var(e²) / E(e²)², which over n is the variance of the logarithm of a mean of n squares. */
  readonly spread: number;
  readonly farOut: number;
}

function sideOf(rows: Int32Array, all: Float64Array): Side {
  const typical = median(gather(all, rows)) / MEDIAN_SQUARE;
  const squares = gather(all, rows).map((square) => Math.min(square, LARGEST_SQUARE * typical));
  const mean = squares.reduce((sum, square) => sum + square, 0) / rows.length;
  const spread = squares.reduce((sum, square) => sum + (square / mean - 1) ** 2, 0) / rows.length;
  const farOut = squares.filter((square) => square > FAR_OUT_SQUARE * typical).length;
  return { rows, squares, mean, spread, farOut };
}

/** The herd process follows a noisy season. The covariances are out of date only if the mean of all records has moved. */
function changeOfVariance([old, fresh]: readonly Side[]): string | undefined {
  const [m, n] = [old.rows.length, fresh.rows.length];
  const ratio = fresh.mean / old.mean;
  const q = Math.log(ratio) ** 2 / (old.spread * (1 / m + 1 / n));
  if (Math.abs(Math.log((m + n * ratio) / (m + n))) < Math.log(MATERIAL)) return undefined;
  if (!(chiSquareUpperTail(q, 1) < BEYOND_CHANCE)) return undefined;
  return `the newer records have ${significant(ratio, 2)} times the residual variance of the others`;
}

/** Cochran's Q for the levels' log ratios of new to old variance, and DerSimonian and Laird's (1986) variance of them. */
function changeOfCause({ name, codes, counts }: Cause, sides: readonly Side[]): string | undefined {
  const [old, fresh] = sides.map(({ rows, squares }) => {
    const [sums, sizes] = [new Float64Array(counts.length), new Float64Array(counts.length)];
    rows.forEach((row, i) => {
      if (codes[row] === MISSING) return;
      sums[codes[row]] += squares[i];
      sizes[codes[row]]++;
    });
    return { means: sums.map((sum, level) => sum / sizes[level]), sizes };
  });
  const levels = [...counts.keys()].filter(
    (level) => Math.min(old.sizes[level], fresh.sizes[level]) >= FEWEST_RECORDS,
  );
  if (levels.length < 2) return undefined;
  const precisions = Float64Array.from(
    levels,
    (level) => 1 / (sides[0].spread / old.sizes[level] + sides[1].spread / fresh.sizes[level]),
  );
  const values = Float64Array.from(levels, (level) => Math.log(fresh.means[level] / old.means[level]));
  const { q, total } = heterogeneity({ values, precisions });
  const between = (q - (levels.length - 1)) / (total - dot(precisions, precisions) / total);
  // An odd season is no reason to refit unless it would move the effects, which rest on all the records.
  const newShare = sides[1].rows.length / (sides[0].rows.length + sides[1].rows.length);
  const isMaterial = Math.sqrt(between) > Math.max(Math.log(MATERIAL), SETTLED / newShare);
  const matters = isMaterial && chiSquareUpperTail(q, levels.length - 1) < BEYOND_CHANCE;
  return matters ? `variance depends on ${quoted(name)} in another way in the newer records` : undefined;
}

/** The likelihood ratio of two binomial shares. It matters if one is twice the other. */
function changeOfTails(sides: readonly Side[]): string | undefined {
  const [old, fresh] = sides.map(({ rows, farOut }) => farOut / rows.length);
  const pooled = (sides[0].farOut + sides[1].farOut) / (sides[0].rows.length + sides[1].rows.length);
  const term = (count: number, expected: number): number =>
    count > 0 ? 2 * count * Math.log(count / expected) : 0;
  const g = sides.reduce(
    (sum, { rows: { length }, farOut }) =>
      sum + term(farOut, length * pooled) + term(length - farOut, length * (1 - pooled)),
    0,
  );
  if (Math.max(old, fresh) < 2 * Math.min(old, fresh) || !(chiSquareUpperTail(g, 1) < BEYOND_CHANCE))
    return undefined;
  return `${(100 * fresh).toFixed(1)}% of the newer records are far out, against ${(100 * old).toFixed(1)}% of the others`;
}
