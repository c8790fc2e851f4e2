import type { Round, TraitFit, Weighing } from "../round/trait-fit.js";
import { power } from "../../base/algebra/power.js";
import { everyCode, rowsWhere } from "../../base/columns/recode.js";
import { DOUBTFUL, LEAST_WEIGHT, WILD } from "../constants.js";
import { LOWEST_RELATIVE_VARIANCE } from "../../screening/variances/herd-level.js";
import { herdsSetAside } from "../../screening/herds/screener.js";
import { ErrorDistribution } from "../tails/error-distribution.js";
import { fitTails, type FittedTails, type StandardisedErrors } from "../tails/fit-tails.js";

/**
 * Beyond this z², the variance grows with z⁴. Under the t distribution alone, a wild record's weighted residual would
 * stay at a few standard deviations, and would still shift the traits whose residuals correlate with it.
 */
const STEEP_SQUARE = 50;

/** Lowers the weight of a record that is itself far out. */
export function fitTailFactors(round: Round, fits: readonly TraitFit[]): TraitFit[] {
  return fits.map((fit) => {
    const errors = round.errors[fit.trait];
    if (errors === undefined || fit.plan.tails === "normal") return fit;
    return { ...fit, tails: tailsOf(round, fit, errors.standardised(fit)) };
  });
}

/** Undefined if no weight would change. Doubtful records and herds that are set aside have no say in the tails, but are subject to them. */
function tailsOf(
  { records, herds }: Weighing,
  { plan, series, trait }: TraitFit,
  all: StandardisedErrors,
): TraitFit["tails"] {
  const aside = herdsSetAside(series);
  const { codes } = records.herd;
  const { doubtful } = herds.source.traits[trait];
  const squares =
    aside.size === 0 && !doubtful
      ? all.squares
      : all.squares.map((square, row) => (aside.has(codes[row]) || doubtful?.[row] ? NaN : square));
  const found = fitTails({ ...all, squares }, plan.kept?.tails);
  if (found === undefined) return undefined;
  const tails = {
    ...found,
    strength:
      plan.kept?.tails?.strength ??
      (plan.tails === "heavy" ? 1 : plan.tails === "slips" ? 0 : found.strength),
  };
  const standard = all.squares.map((square) => square / tails.unit);
  if (tails.strength === 0 && !standard.some((square) => square > DOUBTFUL ** 2)) return undefined;
  const errors = { ...all, squares: standard };
  const byRecord = tailFactors(tails, errors);
  return {
    ...tails,
    ...byRecord,
    squares: standard,
    information: () =>
      informationOf(
        plan.kind === "built-in" ? tails.unit : 1,
        doubtful
          ? { ...errors, squares: standard.map((square, row) => (doubtful[row] ? NaN : square)) }
          : errors,
        byRecord,
      ),
  };
}

/**
 * Equation (11): the factor on the weights under which a normal model knows as much of an animal as the tails do.
 * `unit` is the variance of ordinary errors in units of R0, which only the built-in solver is sure to work in.
 */
function informationOf(
  unit: number,
  { squares, residualShares }: StandardisedErrors,
  { factors, inflation }: ReturnType<typeof tailFactors>,
): number {
  const rows = rowsWhere(everyCode(squares.length), (row) => squares[row] < Infinity);
  const mean = (value: (row: number) => number): number =>
    rows.reduce((sum, row) => sum + value(row), 0) / rows.length;
  const fisher = mean((row) => squares[row] / inflation[row] ** 2);
  const share = mean((row) => residualShares?.[row] ?? 1);
  // The evaluation's variance components may stand for the errors with the gross ones, without them, or in between.
  const assumed = Math.max(
    1,
    Math.min(
      1 / unit,
      mean((row) => squares[row]),
    ),
  );
  const residualPart = Math.max(LOWEST_RELATIVE_VARIANCE * share, 1 / (fisher * assumed) - (1 - share));
  return share / residualPart / mean((row) => factors[row]);
}

/** Equation (7), for errors in the tails' own unit. Both columns are 1 where the error is not known. */
export function tailFactors(
  tails: Omit<FittedTails, "unit">,
  { squares, residualShares }: StandardisedErrors,
): { factors: Float64Array; inflation: Float64Array } {
  const distribution = new ErrorDistribution(tails);
  const factors = new Float64Array(squares.length).fill(1);
  const inflation = factors.slice();
  for (let row = 0; row < squares.length; row++) {
    const square = squares[row];
    const strength = Math.min(
      1,
      Math.max(tails.strength, (Math.sqrt(square) - DOUBTFUL) / (WILD - DOUBTFUL)),
    );
    if (!(strength > 0)) continue;
    const share = residualShares?.[row] ?? 1;
    const steep = Math.max(0, square - STEEP_SQUARE) ** 2 / (2 * STEEP_SQUARE);
    inflation[row] = power(Math.max(distribution.effectiveVariance(square, share), steep), strength);
    // The prediction's part of the variance, 1 - share, stays as it is; all the change is the residual's.
    factors[row] = Math.max(LEAST_WEIGHT, share / (inflation[row] - (1 - share)));
  }
  return { factors, inflation };
}
