import type { Method } from "../base/settings/settings.js";
import type { Weighing } from "./round/trait-fit.js";
import { type Records, withResiduals } from "../base/columns/records.js";
import { type TraitTerms, type TraitPlan, planTraits } from "./round/plan.js";
import { type FirstCauses, causesBesideHerdLevels, clearedOfCauses } from "./factors/known-causes.js";
import type { HerdSource } from "../screening/herds/findings.js";
import type { FarHerd } from "../screening/herds/far-herds.js";
import { type Alert, looksPrecise } from "../screening/alerts/alert.js";
import type { EvaluationKind } from "./round/solving.js";
import type { JobContext } from "../base/columns/workers.js";
import { sortHerds, herdSource, screenHerds } from "../screening/herds/screen-herds.js";
import { withDoubts, completeAlerts } from "../screening/alerts/all-alerts.js";
import { recordFeedback } from "../base/messages/feedback.js";
import { type CauseEffects, factorOfCauses } from "./causes/effects.js";
import { followsTime } from "./causes/candidates.js";
import { reportedHerds } from "./results/herd-levels.js";
import { findAlerts } from "../screening/alerts/find-alerts.js";
import { levelsUnderKeptFlags } from "../screening/herds/kept-flags.js";
import { onOneFooting } from "../screening/series/given-weights.js";
import type { ScreenedSeries } from "../screening/herds/screener.js";

// What comes before the loop, and is all that `herdvar screen` needs: plans, known causes and alerts.

export interface WeighingJob extends Pick<Weighing, "sires"> {
  /** With the residuals of the analyst's evaluation. */
  readonly records: Records;
  readonly method: Method;
  /** Each trait's effects, its own causes of variance, and whatever an earlier run has settled. */
  readonly traits?: readonly TraitTerms[];
}

export interface FirstLook {
  readonly weighing: Weighing;
  readonly plans: readonly TraitPlan[];
  readonly causes: FirstCauses;
  /** The series as they are tested and reported: the given residuals, cleared of known causes. */
  readonly cleared: HerdSource;
  /** All the alerts, once screening has found the herds that are far from the rest. */
  alerts(farHerds: readonly FarHerd[]): Alert[];
}

export function firstLook(job: WeighingJob, kind: EvaluationKind, context: JobContext): FirstLook {
  const { method, traits = [] } = job;
  let weighing = weighingOf(job, context);
  let plans = planTraits(weighing.records, method, traits, kind);
  let causes = causesBesideHerdLevels(weighing, plans);
  sortHerds(weighing.herds);
  const found = causes.traits.flatMap(({ effects }, trait) =>
    alertsBeside(effects, weighing, job.records, trait),
  );

  // Records that only look precise have had a say in the plans and causes so far, so those are made again.
  if (method.doubtfulRecords === "limit" && found.some(looksPrecise)) {
    const source = withDoubts(weighing.herds.source, found);
    weighing = { ...weighing, herds: { ...weighing.herds, source } };
    plans = planTraits(
      weighing.records,
      method,
      traits,
      kind,
      source.traits.map(({ doubtful }) => doubtful),
    );
    causes = causesBesideHerdLevels({ ...weighing, feedback: recordFeedback() }, plans);
  }
  const earlier = traits.map(({ kept }) => kept?.alerts);
  return {
    weighing,
    plans,
    causes,
    cleared: clearedOfCauses(
      weighing.herds,
      causes.traits.map(({ effects }) => effects),
    ),
    alerts: (farHerds) => completeAlerts(found, farHerds, weighing.herds.source, weighing.records, earlier),
  };
}

/** Alerts allow for known causes, except those that are themselves groups or periods, which would explain any away. */
function alertsBeside(
  all: readonly CauseEffects[],
  { herds: { source } }: Weighing,
  records: Records,
  trait: number,
): Alert[] {
  const { order, traits } = source;
  const effects = all.filter(
    ({ cause }) =>
      (cause.kind === "covariate" ||
        records.classes.get(cause.name)?.codes !== records.traits[trait].group?.codes) &&
      !followsTime(cause, order.rows, order.herds.length),
  );
  const { residual } = traits[trait];
  if (effects.length === 0) return findAlerts(source, { residual, records, trait });
  const sd = residual.map((_, row) => Math.sqrt(factorOfCauses(effects, row)));
  return findAlerts(source, { residual: residual.map((e, row) => e / sd[row]), sd, records, trait });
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

/** For the tests alone, which need no factor of a weight but the causes. */
export function lookForTests(job: WeighingJob, context: JobContext): FirstLook {
  const automatic = job.method.automatic.filter((key) => key === "causes");
  const look = firstLook(
    { ...job, method: { ...job.method, tails: "normal", geneticScale: 0, rounds: 1, automatic } },
    "given",
    context,
  );
  return { ...look, cleared: reportedHerds(look.weighing, look.causes).herds };
}

/** The tests, by herd in natural order and then by trait, and the alerts. */
export function screenEvaluation(
  job: WeighingJob,
  context: JobContext,
): { series: ScreenedSeries[]; alerts: Alert[] } {
  const look = lookForTests(job, context);
  const { series, farHerds } = screenHerds(job.records, look.cleared, context.workers, context.feedback);
  return { series, alerts: look.alerts(farHerds) };
}
