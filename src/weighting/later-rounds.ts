import { MISSING } from "../base/columns/labels.js";
import { Leverages, type PredictionErrors } from "../blup/equations/leverages.js";
import type { ModelSolver, Solution } from "../blup/equations/solve.js";
import type { HerdSource } from "./screening/findings.js";
import { retainedShare } from "./series/series.js";
import type { StandardisedErrors } from "./tails/fit-tails.js";
import type { FirstRound } from "./first-round.js";
import { estimateGeneticScales } from "./genetic-scale/estimate.js";
import type { JobContext } from "./herd-processes.js";
import { refitVariances } from "./refit.js";
import { relativeVariances, solverInput, weightsOf, type FittedRecords, type TraitFit } from "./trait-fit.js";
import { AUTOMATIC_ROUNDS } from "./trait-plan.js";
import { fitTraitTails, type TailFit } from "./trait-tails.js";

/** In standard errors of the solutions: far below the errors that are to be squared. */
export const ROUND_TOLERANCE = 0.01;

/**
 * Taking the animal's own merit out of an error's variance magnifies every difference in variance by 1 + this, and any
 * fault in the variance components with it. So no more is taken out than a heritability of about a third implies.
 */
const MOST_UNKNOWN_MERIT = 0.4;

export interface Solving {
  /** Setting a solver up takes time, so it is made when it is first needed. */
  readonly solver: () => ModelSolver;
  readonly start?: Solution;
  readonly maxIterations?: number;
}

/**
 * Improves the first round's fits with the animal model. Each step solves it under the weights so far, and takes the
 * error of predicting each record from all others. Variances and tails are fitted again to those errors.
 * Returns the last solution too, as a start for the next.
 */
export function fitLaterRounds(
  { fitted, herds, fits: first }: FirstRound,
  solving: Solving,
  context: JobContext,
): { fits: readonly TraitFit[]; start?: Solution } {
  let fits = first;
  const steps = (): number => Math.max(...fits.map(({ choice }) => choice.rounds)) - 1;
  let { start } = solving;
  if (steps() === 0) return { fits: estimateGeneticScales(fitted, fits, solving, context.feedback), start };

  const { maxIterations } = solving;
  const solver = solving.solver();
  const leverages = new Leverages(solver.model);
  for (let step = 1; step <= steps(); step++) {
    const weighed = fits.map((fit, trait) => weightsOf(fitted, trait, fit));
    const { phenotypes, weights } = solverInput(fitted.records, weighed);
    const stage = `Solving for round ${step + 1}`;
    start = solver.solve(weights, context.feedback, {
      phenotypes,
      start,
      maxIterations,
      rmsTolerance: ROUND_TOLERANCE,
      stage,
    });
    const predictions = leverages
      .predictionErrors(weights, start.residuals)
      .map((errors, trait) => ({ ...errors, geneticSd: weighed[trait].adjusted?.scale }));

    const inRound = fits.map(({ choice }) => step < choice.rounds);
    const residuals = fits.map((fit, trait) =>
      inRound[trait] ? asResiduals(fitted, herds, trait, fit, predictions[trait]) : undefined,
    );
    fits = refitVariances(fitted.records, herds, fits, residuals, context).map((fit, trait) => {
      if (!inRound[trait]) return fit;
      const refitted = {
        ...fit,
        unknownMerit: Math.min(MOST_UNKNOWN_MERIT, meanUnknownMerit(predictions[trait])),
      };
      return tailsOf(fitted, refitted, predictions[trait])?.applied() ?? refitted;
    });
    if (step === 1)
      fits = estimateGeneticScales(fitted, fits, solving, context.feedback).map(withRoundForScale);
  }
  return { fits, start };
}

/** The second round's errors came from a model without the genetic scale, so `--preset auto` takes a third with it. */
function withRoundForScale(fit: TraitFit): TraitFit {
  if (fit.plan.rounds !== undefined || fit.geneticScale.exponent === 0) return fit;
  return { ...fit, choice: { ...fit.choice, rounds: Math.max(fit.choice.rounds, AUTOMATIC_ROUNDS + 1) } };
}

/** The errors are those of the adjusted phenotypes. Times `geneticSd` they are on the scale of the given ones. */
interface Predictions extends PredictionErrors {
  readonly geneticSd?: Float64Array;
}

function meanUnknownMerit({ errors, ofRandom }: Predictions): number {
  const known = ofRandom.filter((_, row) => !Number.isNaN(errors[row]));
  return known.reduce((sum, variance) => sum + variance, 0) / known.length || 0;
}

/** Undefined for a trait whose tails are normal. */
function tailsOf(fitted: FittedRecords, fit: TraitFit, predictions: Predictions): TailFit | undefined {
  return fit.tails && fitTraitTails(fitted, fit, (relative) => standardised(relative, predictions));
}

function standardised(
  relative: Float64Array,
  { errors, ofRandom, ofGroup, geneticSd }: Predictions,
): Required<StandardisedErrors> {
  const squares = new Float64Array(errors.length);
  const residualShares = new Float64Array(errors.length);
  for (let row = 0; row < errors.length; row++) {
    const residual = (relative[row] || 1) / (geneticSd?.[row] ?? 1) ** 2;
    const total = residual + ofRandom[row] + ofGroup[row];
    squares[row] = errors[row] ** 2 / total;
    residualShares[row] = residual / total;
  }
  return { squares, residualShares };
}

/**
 * Makes errors of prediction into what the first round's methods expect of residuals: the variance of each is that of a
 * record with the average uncertainty about its animal, less the share that its group's effect takes.
 */
function asResiduals(
  fitted: FittedRecords,
  { source, method }: HerdSource,
  trait: number,
  fit: TraitFit,
  predictions: Predictions,
): Float64Array {
  const { errors, ofRandom, ofGroup, geneticSd } = predictions;
  const { residual, group } = source.traits[trait];
  const relative = relativeVariances(fitted, fit);
  const unknownMerit = meanUnknownMerit(predictions);
  const taming = tailsOf(fitted, fit, predictions)?.taming();
  return residual.map((given, row) => {
    if (Number.isNaN(given)) return NaN;
    const scale = geneticSd?.[row] ?? 1;
    const own = (relative[row] || 1) / scale ** 2;
    const size =
      method.useGroups && group && group.codes[row] !== MISSING ? group.sizes[group.codes[row]] : 0;
    const share = (retainedShare(size) * (own + unknownMerit)) / (own + ofRandom[row] + ofGroup[row]);
    return errors[row] * scale * Math.sqrt(share) * (taming?.[row] ?? 1) || 0;
  });
}
