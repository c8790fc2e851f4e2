import { oneByOne, type JobContext } from "../base/columns/workers.js";
import { recordFeedback, replay } from "../base/messages/feedback.js";
import { givenErrors } from "./round/errors.js";
import type { EvaluationKind, Solving } from "./round/solving.js";
import type { TraitFit } from "./round/trait-fit.js";
import { settleWeights } from "./loop.js";
import { observeTraits } from "./round/observe.js";
import { compareTraitRange } from "../screening/variances/comparison.js";
import { fitHerds } from "../screening/variances/fit-herds.js";
import { checkVarianceChoices } from "../screening/variances/models.js";
import { warnOfUnfittedSeries } from "../screening/variances/warnings.js";
import { meanOverHerds } from "./round/scaling.js";
import { warnOfScreening } from "../screening/herds/warnings.js";
import { scaleFactors } from "./factors/shrunken-values.js";
import { warnOfMissingResiduals, warnOfTrait } from "./results/warnings.js";
import { withHerdLevels } from "./results/herd-levels.js";
import { weighedTrait, type Weighting } from "./results/weighed-trait.js";
import { startFromKept } from "./round/kept-estimates.js";
import { type WeighingJob, firstLook } from "./first-look.js";
import { warnOfAlerts, noteUntested } from "../screening/alerts/all-alerts.js";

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
  const look = firstLook(job, kind, context);
  const { plans, causes: first } = look;
  const tested = fitHerds(look.cleared, context);
  const { series, outliers, farHerds } = tested.screening;
  const alerts = look.alerts(farHerds);
  const weighing = { ...look.weighing, alerts };
  const { records, herds } = weighing;
  warnOfAlerts(alerts, records, feedback);
  noteUntested(records, feedback);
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
  return withHerdLevels({ order: herds.source.order, series, outliers, alerts, traits }, weighing, first);
}
