import { SKEWED } from "../constants.js";
import type { Solving } from "../round/solving.js";
import type { Estimate, TraitFit, Weighing, Inheritance } from "../round/trait-fit.js";
import { holdOut, regress } from "../round/held-out.js";
import { solverInput, weightsOf } from "../round/weights.js";

/** In standard deviations. A few slips beyond this must not pass for skewness. */
const SKEWNESS_LIMIT = 4;

/**
 * Down-weighting the long tail of a skewed trait ranks animals better, but shrinks their values. This gives the factor
 * that restores their scale: the slope of held-out records, unclipped, on their predictions.
 */
export function* scaleFactors(
  weighing: Weighing,
  fits: readonly TraitFit[],
  inheritances: readonly (Inheritance | undefined)[],
): Solving<(Estimate | undefined)[]> {
  const wanted = inheritances.map((one) => one !== undefined && one.applied < 0.9 && isSkewed(one));
  if (!wanted.includes(true)) return [];
  const input = solverInput(
    weighing.records,
    fits.map((fit) => weightsOf(weighing, fit)),
  );
  const weighted = yield* holdOut(weighing, fits, wanted, {
    ...input,
    stage: "Checking the scale of breeding values",
  });
  return weighted.map((own, trait) => {
    if (own === undefined) return undefined;
    const { deviations } = inheritances[trait] as Inheritance;
    return regress(own.rows, (row) => deviations[row], [(row) => own.predictions[row]])?.contrast([1]);
  });
}

function isSkewed({ standardised, rows }: Inheritance): boolean {
  const values = Float64Array.from(rows, (row) =>
    Math.min(SKEWNESS_LIMIT, Math.max(-SKEWNESS_LIMIT, standardised[row])),
  );
  const moment = (power: number, about = 0): number =>
    values.reduce((sum, x) => sum + (x - about) ** power, 0) / values.length;
  const mean = moment(1);
  return Math.abs(moment(3, mean)) > SKEWED * moment(2, mean) ** 1.5;
}
