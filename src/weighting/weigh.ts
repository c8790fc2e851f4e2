import { withResiduals, type Records } from "../base/columns/records.js";
import { oneByOne, type JobContext } from "../base/columns/workers.js";
import { recordFeedback, replay } from "../base/messages/feedback.js";
import type { Method } from "../base/settings/settings.js";
import { causesBesideHerdLevels, clearedOfCauses } from "./factors/known-causes.js";
import { givenErrors } from "./round/errors.js";
import type { EvaluationKind, Solving } from "./round/solving.js";
import type { TraitFit, Weighing } from "./round/trait-fit.js";
import { settleWeights } from "./loop.js";
import { levelsUnderKeptFlags } from "../screening/herds/kept-flags.js";
import { observeTraits } from "./round/observe.js";
import { planTraits, type TraitTerms } from "./round/plan.js";
import { compareTraitRange } from "../screening/variances/comparison.js";
import { fitHerds } from "../screening/variances/fit-herds.js";
import { checkVarianceChoices } from "../screening/variances/models.js";
import { warnOfUnfittedSeries } from "../screening/variances/warnings.js";
import { meanOverHerds } from "./round/scaling.js";
import type { HerdSource } from "../screening/herds/findings.js";
import { herdSource, screenHerds } from "../screening/herds/screen-herds.js";
import type { ScreenedSeries } from "../screening/herds/screener.js";
import { warnOfScreening } from "../screening/herds/warnings.js";
import { onOneFooting } from "../screening/series/given-weights.js";
import { scaleFactors } from "./factors/shrunken-values.js";
import { warnOfMissingResiduals, warnOfTrait } from "./results/warnings.js";
import { weighedTrait, type Weighting } from "./results/weighed-trait.js";
import { startFromKept } from "./round/kept-estimates.js";

export interface WeighingJob extends Pick<Weighing, "sires"> {
  /** With the residuals of the analyst's evaluation. */
  readonly records: Records;
  readonly method: Method;
  /** Each trait's effects, its own causes of variance, and whatever an earlier run has settled. */
  readonly traits?: readonly TraitTerms[];
}

/** From residuals to weights, with any evaluation: `kind` says how it can answer the solves that this yields. */
export function* weigh(job: WeighingJob, kind: EvaluationKind, context: JobContext): Solving<Weighting> {
  checkVarianceChoices(job.method);
  const { traits = [] } = job;
  // Holding stored choices fixed would lead the loop along another path, to slightly different weights. So a repeat of a
  // run that stored them all first does just what that run did, and holds them only if it then comes to others.
  if (traits.length > 0 && traits.every(({ choice, kept }) => choice?.geneticScale !== undefined && !kept)) {
    const aside = recordFeedback();
    const feedback = { ...aside, progress: context.feedback.progress.bind(context.feedback) };
    const open = traits.map((terms) => ({ ...terms, choice: undefined }));
    const again = yield* weighOnce({ ...job, traits: open }, kind, { ...context, feedback });
    const agrees = again.traits.every(({ choice }, j) =>
      Object.entries(traits[j].choice ?? {}).every(
        ([key, value]) => String(value) === String(choice[key as keyof typeof choice]),
      ),
    );
    if (agrees) {
      replay(aside, context.feedback);
      return again;
    }
  }
  return yield* weighOnce(job, kind, context);
}

function* weighOnce(job: WeighingJob, kind: EvaluationKind, context: JobContext): Solving<Weighting> {
  const { workers, feedback } = context;
  const weighing = weighingOf(job, context);
  const { records, herds } = weighing;
  const plans = planTraits(records, job.method, job.traits ?? [], kind);
  const first = causesBesideHerdLevels(weighing, plans);

  // The tests and fits that a run reports are those of the given residuals, cleared of known causes.
  const tested = fitHerds(
    clearedOfCauses(
      herds,
      first.traits.map(({ effects }) => effects),
    ),
    context,
  );
  const { series, outliers } = tested.screening;
  warnOfScreening(records, tested.herds, tested.screening, feedback);
  warnOfUnfittedSeries(records, series, feedback);
  warnOfMissingResiduals(records, feedback);
  const comparisons = [...workers.share(compareTraitRange, tested.herds, oneByOne(plans.length))].flat();

  let { observed } = first;
  const errors = plans.map((_, trait) =>
    givenErrors(weighing, trait, () => (observed ??= observeTraits(herds, workers))[trait]),
  );
  const start = plans.map((plan, trait): TraitFit => {
    const { causes, effects } = first.traits[trait];
    return {
      trait,
      plan,
      series: tested.byTrait[trait],
      causes,
      effects,
      predictionVariance: 0,
      ...startFromKept(plan, causes),
    };
  });
  const settled = yield* settleWeights(weighing, start, { errors, screening: tested, observed });
  const inheritances = settled.map(({ inheritance }) => inheritance);
  const scales =
    kind === "built-in"
      ? yield* scaleFactors(
          weighing,
          settled.map(({ fit }) => fit),
          inheritances,
        )
      : [];

  const traits = settled.map((one, trait) => {
    const own = tested.byTrait[trait];
    const plottedMean = meanOverHerds(
      own,
      own.map(({ variance }) => variance || 0),
    );
    const { detrended } = tested.herds.columns[trait];
    const weighed = weighedTrait(weighing, one, {
      comparison: comparisons[trait],
      scaleFactor: scales[trait],
      detrended,
      plottedMean,
    });
    warnOfTrait(weighing, one, weighed);
    return weighed;
  });
  return { order: herds.source.order, series, outliers, traits };
}

function weighingOf({ records: given, method, sires, traits }: WeighingJob, context: JobContext): Weighing {
  const records = withGivenWeightsApplied(given);
  const firstResiduals = given.traits.map(({ residual }) => residual);
  const levels = traits?.map(
    ({ kept }) => kept?.flags && levelsUnderKeptFlags(records.herd.labels, method.level, kept.flags),
  );
  return { ...context, records, sires, firstResiduals, herds: { ...herdSource(records, method), levels } };
}

/** The same records with residuals that are freed of their given weights. */
export function withGivenWeightsApplied(records: Records): Records {
  if (records.traits.every(({ weight }) => weight === undefined)) return records;
  return withResiduals(
    records,
    records.traits.map(({ residual, weight }) => (weight ? onOneFooting(residual, weight) : residual)),
  );
}

/** The tests alone. By herd in natural order, then by trait. */
export function screenEvaluation(job: WeighingJob, context: JobContext): ScreenedSeries[] {
  return screenHerds(job.records, testedHerds(job, context), context.workers, context.feedback);
}

/** The herds as `weigh` tests and fits them: with their residuals cleared of known causes of variance. */
export function testedHerds(job: WeighingJob, context: JobContext): HerdSource {
  const weighing = weighingOf(job, context);
  const automatic = job.method.automatic.filter((key) => key === "causes");
  const method: Method = { ...job.method, tails: "normal", geneticScale: 0, rounds: 1, automatic };
  const first = causesBesideHerdLevels(
    weighing,
    planTraits(weighing.records, method, job.traits ?? [], "given"),
  );
  return clearedOfCauses(
    weighing.herds,
    first.traits.map(({ effects }) => effects),
  );
}
