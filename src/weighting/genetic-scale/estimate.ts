import { MISSING } from "../../base/columns/labels.js";
import type { ModelSolver } from "../../blup/equations/solve.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { quoted } from "../../base/messages/phrases.js";
import { dot, total } from "../../base/algebra/dense.js";
import { chiSquareUpperTail } from "../../base/statistics/probability.js";
import { heterogeneity } from "../../base/statistics/shrinkage.js";
import type { Cause } from "../causes/cause.js";
import type { CauseEffects } from "../causes/effects.js";
import { FOLDS, MeritPredictor } from "../held-out-merit.js";
import { regressOnMerit, type MeritRegression } from "../merit-regression.js";
import {
  solverInput,
  weightsOf,
  type FittedRecords,
  type GeneticScale,
  type TraitFit,
} from "../trait-fit.js";

/** The model is tried at these two exponents, and the estimate is where a line through their misfits crosses zero. */
const TRIALS = [0.1, 0.9];
/** The misfit changes by 0.7 or more for each unit of the exponent. Scant data must not make the line much flatter. */
const LEAST_SLOPE = 0.6;
/** Held-out records beyond this number are not worth a further solve. */
const ENOUGH_RECORDS = 80_000;
/** Halfway loses little whichever end is true. */
const SAFE_EXPONENT = 0.5;
const PRIOR_POINTS = 50;
/** A smaller exponent changes too little to be worth a file of adjusted phenotypes. */
const LEAST_EXPONENT = 0.1;
/** Levels get genetic standard deviations of their own only on evidence this strong. */
const LEVEL_FOR_CAUSES = 0.001;
/** A class with more levels is one like the contemporary group, whose records are too few and too alike for that test. */
const MOST_LEVELS = 200;
/** With a larger standard error, the estimate says next to nothing of a number between 0 and 1. */
const VAGUE = 0.3;

/**
 * Estimates the genetic scale of each trait whose plan asks for it. If the exponent is too low, animals' merit shows
 * more strongly than predicted in the records of high variance, and less in the others. So records are held out, and
 * their errors of prediction are regressed on predicted merit × ln(residual SD): see `regressOnMerit`.
 */
export function estimateGeneticScales(
  fitted: FittedRecords,
  fits: readonly TraitFit[],
  { solver, maxIterations }: { readonly solver: () => ModelSolver; readonly maxIterations?: number },
  feedback: Feedback,
): readonly TraitFit[] {
  const wanted = fits.map(({ plan }) => typeof plan.geneticScale !== "number");
  if (!wanted.includes(true)) return fits;
  const { records, order } = fitted;
  // Taking folds in series order spreads each group, and each animal's records, evenly over them.
  const fold = new Int32Array(records.count).fill(MISSING);
  order.rows.forEach((row, place) => (fold[row] = place % FOLDS));
  const folds = Math.min(FOLDS, Math.ceil((FOLDS * ENOUGH_RECORDS) / records.count));
  const predictor = new MeritPredictor(solver(), fold, folds, maxIterations);

  const trials = TRIALS.map((exponent, k) => {
    const weighed = fits.map((fit, trait) =>
      weightsOf(fitted, trait, wanted[trait] ? { ...fit, geneticScale: { exponent, byLevel: [] } } : fit),
    );
    const { phenotypes, weights } = solverInput(records, weighed);
    const stage = `Estimating the genetic scale, ${k + 1} of ${TRIALS.length}`;
    return predictor.predict(phenotypes, weights, stage, feedback).map((heldOut, trait) => {
      if (!wanted[trait]) return undefined;
      const logSd = (weighed[trait].adjusted?.scale as Float64Array).map(
        (scale) => Math.log(scale) / exponent,
      );
      return regressOnMerit(fitted, fits[trait], heldOut, {
        weight: weights[trait],
        logSd,
        heldOutShare: folds / FOLDS,
      });
    });
  });
  return fits.map((fit, trait) => {
    const [low, high] = trials.map((byTrait) => byTrait[trait]);
    if (low === undefined || high === undefined) return fit;
    const geneticScale = fromTrials(low, high, fit);
    if (fit.plan.geneticScale === "estimate") warnIfVague(geneticScale, records.traits[trait].name, feedback);
    return { ...fit, geneticScale };
  });
}

function fromTrials(low: MeritRegression, high: MeritRegression, { plan, effects }: TraitFit): GeneticScale {
  const slope = Math.max(LEAST_SLOPE, (low.misfit - high.misfit) / (TRIALS[1] - TRIALS[0]));
  const estimate = (TRIALS[0] + TRIALS[1]) / 2 + (low.misfit + high.misfit) / 2 / slope;
  const standardError = (low.standardError + high.standardError) / 2 / slope;
  if (!Number.isFinite(estimate + standardError)) return { exponent: SAFE_EXPONENT, byLevel: [] };
  const withinLimits = (exponent: number): number => Math.min(1, Math.max(0, exponent));
  if (plan.geneticScale === "estimate")
    return { exponent: withinLimits(estimate), estimate, standardError, byLevel: [] };

  const drawn = posteriorMean(estimate, standardError);
  const nearer = drawn < SAFE_EXPONENT ? low : high;
  const byLevel = effects.flatMap(({ cause }) => scaleByLevel(cause, nearer) ?? []);
  return { exponent: drawn < LEAST_EXPONENT ? 0 : drawn, estimate, standardError, byLevel };
}

/**
 * Under a prior that gives a third to constant genetic variance (0), a third to constant heritability (1), and spreads
 * a third evenly between them. So a vague estimate becomes the safe value, and a sharp one near an end becomes that end.
 */
function posteriorMean(estimate: number, standardError: number): number {
  const between = Array.from({ length: PRIOR_POINTS }, (_, k) => ({
    exponent: (k + 0.5) / PRIOR_POINTS,
    prior: 1 / PRIOR_POINTS,
  }));
  const points = [{ exponent: 0, prior: 1 }, ...between, { exponent: 1, prior: 1 }];
  const deviances = points.map(({ exponent }) => ((estimate - exponent) / standardError) ** 2);
  const odds = points.map(({ prior }, k) => prior * Math.exp((Math.min(...deviances) - deviances[k]) / 2));
  return (
    dot(
      odds,
      points.map(({ exponent }) => exponent),
    ) / total(odds)
  );
}

/**
 * One exponent cannot say that a cause's level is noisy but tells little of merit, as the first weeks of lactation
 * do, while another is variable because merit shows strongly in it. The held-out records can, level by level.
 */
function scaleByLevel(cause: Cause, regression: MeritRegression): CauseEffects | undefined {
  if (cause.counts.length > MOST_LEVELS) return undefined;
  const slopes = regression.slopesBy(cause);
  const { q, df } = heterogeneity(slopes);
  if (!(df > 0 && chiSquareUpperTail(q, df) < LEVEL_FOR_CAUSES)) return undefined;
  const { values, standardErrors } = cause.shrink(slopes);
  return { cause, ratios: values.map(Math.exp), standardErrors };
}

function warnIfVague({ standardError, exponent }: GeneticScale, trait: string, feedback: Feedback): void {
  if (standardError !== undefined && standardError < VAGUE) return;
  const finding =
    standardError === undefined
      ? "cannot be estimated"
      : `has a standard error of ${standardError.toFixed(2)}`;
  feedback.warn({
    message: `The genetic scale of ${quoted(trait)} ${finding}: the records are too few, or differ too little in variance. The value ${exponent.toFixed(2)} is used.`,
    remedy: `Give a number, such as --genetic-scale ${SAFE_EXPONENT}, or use --preset auto, which draws an uncertain estimate towards that.`,
  });
}
