import type { Records } from "../base/columns/records.js";
import type { HerdSource } from "./screening/findings.js";
import { withoutTests } from "./screening/screen-herds.js";
import { sourceWithResiduals } from "./series/source.js";
import { fitCauses } from "./causes/effects.js";
import { atRows } from "./causes/known-causes.js";
import { observeTraits } from "./causes/observe.js";
import { BASELINE, varianceModel } from "./process/models.js";
import {
  clearedOfCauses,
  fitHerds,
  processVariances,
  varianceColumns,
  type JobContext,
} from "./herd-processes.js";
import type { TraitFit } from "./trait-fit.js";

/**
 * Fits the same causes and the same model of the process to new residuals, for each trait that has some. The causes
 * are fitted beside the last process, and then the process beside them.
 */
export function refitVariances(
  records: Records,
  original: HerdSource,
  fits: readonly TraitFit[],
  residuals: readonly (Float64Array | undefined)[],
  context: JobContext,
): TraitFit[] {
  const moves = fits.map(
    ({ choice, effects }, trait) =>
      residuals[trait] !== undefined && (choice.variance !== BASELINE || effects.length > 0),
  );
  if (!moves.includes(true)) return [...fits];
  const { workers } = context;
  const columns = original.source.traits.map(({ residual }, trait) => residuals[trait] ?? residual);
  const herds = { ...original, source: sourceWithResiduals(original.source, columns) };

  const observed = fits.some(({ effects }, trait) => moves[trait] && effects.length > 0)
    ? observeTraits(herds, workers)
    : [];
  const effects = fits.map(({ effects, process }, trait) =>
    moves[trait] && effects.length > 0
      ? fitCauses(
          effects.map(({ cause }) => cause),
          observed[trait],
          atRows(process.variance, observed[trait].rows),
        )
      : [],
  );
  const models = fits.map(({ choice }, trait) => (moves[trait] ? choice.variance : BASELINE));
  const cleared = clearedOfCauses(herds, effects);
  const needsFits = models.some((name) => varianceModel(name).family !== undefined);
  const herdFits = fitHerds(
    needsFits ? cleared : withoutTests(cleared),
    varianceColumns(records.count, fits.length, { ...context, plotted: false }),
    context,
    "Fitting variances again",
  );
  const processes = processVariances(records, herdFits, models, workers);
  return fits.map((fit, trait) =>
    moves[trait] ? { ...fit, effects: effects[trait], process: processes[trait] } : fit,
  );
}
