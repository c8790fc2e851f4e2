import type { Records } from "../base/columns/records.js";
import { oneByOne } from "../base/columns/workers.js";
import type { HerdSource } from "./screening/findings.js";
import { herdSource } from "./screening/screen-herds.js";
import { warnOfScreening } from "./screening/warnings.js";
import type { Method } from "../base/settings/settings.js";
import type { CauseEffects } from "./causes/effects.js";
import { KnownCauses } from "./causes/known-causes.js";
import { observeTraits, type ObservedTrait } from "./causes/observe.js";
import { compareTraitRange, type PredictiveScore } from "./process/comparison.js";
import { BASELINE } from "./process/models.js";
import { isClearlyHeavy } from "./tails/fit-tails.js";
import { bestModel } from "./process/verdict.js";
import { warnOfUnfittedSeries } from "./process/warnings.js";
import { meanOverHerds } from "./scaling.js";
import { warnOfMissingResiduals } from "./warnings.js";
import {
  clearedOfCauses,
  fitHerds,
  processVariances,
  varianceColumns,
  type HerdFits,
  type JobContext,
} from "./herd-processes.js";
import { refitVariances } from "./refit.js";
import type { FittedRecords, TraitFit } from "./trait-fit.js";
import { AUTOMATIC_ROUNDS, type TraitPlan } from "./trait-plan.js";
import { fitTraitTails, type TailFit } from "./trait-tails.js";

/** Tails and variances each depend on the other, and have settled by the third round. */
const ROUNDS_FOR_TAILS = 3;

export interface FirstRound {
  readonly fitted: FittedRecords;
  /** With the residuals as given. */
  readonly herds: HerdSource;
  /** The tests and fits that a run reports: those of the given residuals, cleared of known causes. */
  readonly herdFits: HerdFits;
  readonly comparisons: readonly PredictiveScore[][];
  readonly fits: readonly TraitFit[];
  /** Each trait's mean variance, in the units of the residuals that were tested. */
  readonly processMeans: readonly number[];
}

/** Fits each trait's known causes, process and tails to the records' residuals, and makes the choices left open. */
export function fitFirstRound(
  records: Records,
  method: Method,
  plans: readonly TraitPlan[],
  context: JobContext,
): FirstRound {
  const { workers, feedback } = context;
  const columns = varianceColumns(records.count, plans.length, context);
  const herds = herdSource(records, method);
  const fitted = { records, order: herds.source.order, scale: method.scale };
  const { observed, causes, effects } = findKnownCauses(records, herds, plans, context);
  const herdFits = fitHerds(clearedOfCauses(herds, effects), columns, context);
  warnOfScreening(records, herdFits.herds, herdFits.screening, feedback);
  warnOfUnfittedSeries(records, herdFits.screening.series, feedback);
  warnOfMissingResiduals(records, feedback);

  const comparisons = [...workers.share(compareTraitRange, herdFits.herds, oneByOne(plans.length))].flat();
  const models = plans.map(({ variance }, trait) => variance ?? bestModel(comparisons[trait]));
  const processes = processVariances(records, herdFits, models, workers);

  const untailed = plans.map((plan, trait): TraitFit => {
    const effects = causes[trait]?.fitBesideProcess(processes[trait].variance) ?? [];
    const isConstant = models[trait] === BASELINE && effects.length === 0;
    return {
      plan: isConstant ? { ...plan, geneticScale: plan.geneticScale ?? 0 } : plan,
      choice: {
        variance: models[trait],
        tails: "normal",
        rounds: plan.rounds ?? (isConstant ? 1 : AUTOMATIC_ROUNDS),
      },
      series: herdFits.byTrait[trait],
      effects,
      process: processes[trait],
      unknownMerit: 0,
      geneticScale: { exponent: typeof plan.geneticScale === "number" ? plan.geneticScale : 0, byLevel: [] },
    };
  });
  const fits = observed ? withTails(fitted, herds, observed, untailed, context) : untailed;
  const processMeans = untailed.map(({ series, process }) => meanOverHerds(series, process.means));
  return { fitted, herds, herdFits, comparisons, fits, processMeans };
}

/** The first of the two steps of `KnownCauses`, for the traits that have any. It skips all work that no plan needs. */
export function findKnownCauses(
  records: Records,
  herds: HerdSource,
  plans: readonly TraitPlan[],
  { workers, feedback }: JobContext,
): { observed?: ObservedTrait[]; causes: (KnownCauses | undefined)[]; effects: CauseEffects[][] } {
  const hasCauses = ({ causes: { named, candidates } }: TraitPlan): boolean =>
    [named, candidates].some(({ classes, covariates }) => classes.length + covariates.length > 0);
  const needed = plans.some((plan) => hasCauses(plan) || plan.tails !== "normal");
  const observed = needed ? observeTraits(herds, workers) : undefined;
  const causes = plans.map((plan, trait) =>
    observed && hasCauses(plan)
      ? new KnownCauses(records, trait, plan.causes, observed[trait], feedback)
      : undefined,
  );
  return { observed, causes, effects: causes.map((known) => known?.fitBesideHerdLevels() ?? []) };
}

/**
 * Fits the tails of the residuals. Wild records have by now inflated their neighbours' variances, so without a
 * model to solve again, the variances are fitted again to tamed residuals, and the tails again after them.
 */
function withTails(
  fitted: FittedRecords,
  herds: HerdSource,
  observed: readonly ObservedTrait[],
  fits: readonly TraitFit[],
  context: JobContext,
): TraitFit[] {
  const tailsOf = (fit: TraitFit, trait: number): TailFit | undefined => {
    const { errors } = observed[trait];
    const { residual } = fitted.records.traits[trait];
    const outsideSeries = (row: number): boolean => Number.isNaN(fit.process.variance[row]);
    return fitTraitTails(fitted, fit, (relative) => ({
      squares: relative.map((v, row) =>
        outsideSeries(row) ? residual[row] ** 2 || NaN : errors[row] ** 2 / v,
      ),
    }));
  };
  const tamed: (Float64Array | undefined)[] = [];
  const tailed = fits.map((fit, trait): TraitFit => {
    const { plan, choice } = fit;
    const found = plan.tails === "normal" ? undefined : tailsOf(fit, trait);
    if (found === undefined || (plan.tails === undefined && !isClearlyHeavy(found.tails, found.errors)))
      return fit;
    if (!plan.hasModel)
      tamed[trait] = found.taming().map((factor, row) => factor * observed[trait].residuals[row]);
    const rounds = plan.hasModel ? Math.max(choice.rounds, ROUNDS_FOR_TAILS) : 1;
    return { ...found.applied(), choice: { ...choice, tails: "heavy", rounds } };
  });
  return refitVariances(fitted.records, herds, tailed, tamed, context).map((fit, trait) =>
    fit === tailed[trait] ? fit : (tailsOf(fit, trait)?.applied() ?? fit),
  );
}
