import { median } from "../../base/statistics/median.js";
import { regress } from "../../weighting/round/held-out.js";

// A solver may ignore the weights, or take them for variances, and still end well. Only its residuals can show it.

/** In standard errors: the evidence from a solve that was needed anyway which spares a solve for the check. */
const CLEAR = 3;
/** The check multiplies or divides each weight by this. */
const TILT = 3;
/** That moves fitted values by about half a residual. Rounding and a solver's tolerance move them far less than this. */
const LEAST_SHIFT = 0.1;
/** As a share of the other residuals. A weight of a million leaves far less; the weakest useful predictions leave more. */
const EXACT_FIT = 0.002;
const FEWEST_HELD_OUT = 10;

/** One solve as the command saw it. The lists have a column for each trait. */
export interface Posed {
  /** With a placeholder for each held-out record, and NaN where the trait is not recorded. */
  readonly phenotypes: readonly Float64Array[];
  readonly weights: readonly Float64Array[];
  readonly isHeldOut: Uint8Array;
}

export interface Answered extends Posed {
  readonly residuals: readonly Float64Array[];
}

/** What became of one trait's weights. */
export type Use = "right" | "ignored" | "reversed";

/** A tiny weight that is taken for a variance makes the solutions follow the placeholder exactly. */
export function fitsPlaceholders(solve: Answered): boolean {
  const { residuals, isHeldOut } = solve;
  const sizes = residuals.flatMap((column, trait) => {
    const { usual } = keptOf(solve, trait);
    return [...column.filter((e, row) => isHeldOut[row] === 1 && !Number.isNaN(e))].map(
      (e) => Math.abs(e) / usual,
    );
  });
  return sizes.length >= FEWEST_HELD_OUT && sizes.every((size) => size < EXACT_FIT);
}

/**
 * Whether two solves that differ only in their weights show that each trait's own weights are heeded. A record whose
 * weight rises draws its fitted value towards itself, so the regression of the change in its residual e on
 * -e × the change in ln(weight) estimates its leverage. The term in e alone allows for variances estimated afresh.
 */
export function showsUseOfWeights(before: Answered, after: Answered): boolean {
  const changes = before.weights.map((column, trait) =>
    column.map((w, row) => Math.tanh(Math.log(after.weights[trait][row] / w) / 2)),
  );
  return before.residuals.every((e, trait) => {
    const { rows, sizeOf, moved } = keptOf(before, trait, after);
    const unit = (row: number): number => e[row] / sizeOf(row);
    const regression = regress(rows, moved, [
      ...changes.map((change) => (row: number) => unit(row) * change[row]),
      unit,
    ]);
    const leverage = regression?.contrast([...changes, 0].map((_, k) => Number(k === trait)));
    return leverage !== undefined && leverage.estimate > CLEAR * leverage.standardError;
  });
}

/**
 * A solve whose answer is known: more weight on the positive residuals and less on the negative ones must raise the
 * fitted values. A trait that correlates with the first is tilted the other way, so that it cannot pass by following
 * the first trait's weights.
 */
export function tiltedSolve(first: Answered): Posed {
  const weights = first.weights.map((column, trait) => {
    const direction = directionOf(first, trait);
    return column.map((w, row) =>
      first.isHeldOut[row] ? w : w * TILT ** (direction * Math.sign(first.residuals[trait][row]) || 0),
    );
  });
  return { phenotypes: first.phenotypes, weights, isHeldOut: first.isHeldOut };
}

/** By trait. `tilted` is the answer to `tiltedSolve(first)`. */
export function usesOfWeights(first: Answered, tilted: Answered): Use[] {
  return first.residuals.map((_, trait) => {
    const { rows, moved } = keptOf(first, trait, tilted);
    const shift = (directionOf(first, trait) * rows.reduce((sum, row) => sum + moved(row), 0)) / rows.length;
    return shift > LEAST_SHIFT ? "right" : shift < -LEAST_SHIFT ? "reversed" : "ignored";
  });
}

/** Whether a trait's residuals moved at all, by its own weights or by those of another trait. */
export function hasMoved(first: Answered, tilted: Answered, trait: number): boolean {
  const { rows, moved } = keptOf(first, trait, tilted);
  return median(Float64Array.from(rows, (row) => Math.abs(moved(row)))) > LEAST_SHIFT / 2;
}

function directionOf({ residuals, isHeldOut }: Answered, trait: number): number {
  const agreement = residuals[trait].reduce(
    (sum, e, row) => sum + ((!isHeldOut[row] && Math.sign(e * residuals[0][row])) || 0),
    0,
  );
  return trait > 0 && agreement > 0 ? -1 : 1;
}

interface Kept {
  /** The records that have a say and a residual other than 0. */
  readonly rows: Int32Array;
  /** The median size of their residuals. */
  readonly usual: number;
  readonly sizeOf: (row: number) => number;
  /** The rise in a record's fitted value over its `sizeOf`, within ±1, so that no wild record decides. */
  readonly moved: (row: number) => number;
}

function keptOf(before: Answered, trait: number, after = before): Kept {
  const [e0, e1] = [before.residuals[trait], after.residuals[trait]];
  const rows = Int32Array.from(e0.keys()).filter(
    (row) => !before.isHeldOut[row] && !after.isHeldOut[row] && Math.abs(e0[row]) > 0,
  );
  const usual = median(Float64Array.from(rows, (row) => Math.abs(e0[row])));
  const sizeOf = (row: number): number => Math.max(usual, Math.abs(e0[row]));
  return {
    rows,
    usual,
    sizeOf,
    moved: (row) => Math.max(-1, Math.min(1, (e0[row] - e1[row]) / sizeOf(row))),
  };
}
