import type { Method } from "../base/settings/settings.js";
import type { Weighing } from "./round/trait-fit.js";
import { type Records, withResiduals } from "../base/columns/records.js";
import { type TraitTerms, type TraitPlan, planTraits } from "./round/plan.js";
import { type FirstCauses, causesBesideHerdLevels, clearedOfCauses } from "./factors/known-causes.js";
import type { HerdSource } from "../screening/herds/findings.js";
import type { FarHerd } from "../screening/herds/far-herds.js";
import type { Alert } from "../screening/alerts/alert.js";
import type { EvaluationKind } from "./round/solving.js";
import type { JobContext } from "../base/columns/workers.js";
import { sortHerds, herdSource, screenHerds } from "../screening/herds/screen-herds.js";
import { withDoubts, completeAlerts } from "../screening/alerts/all-alerts.js";
import { reportedHerds } from "./results/herd-levels.js";
import { findAlerts } from "../screening/alerts/find-alerts.js";
import { levelsUnderKeptFlags } from "../screening/herds/kept-flags.js";
import { onOneFooting } from "../screening/series/given-weights.js";
import type { ScreenedSeries } from "../screening/herds/screener.js";
import type { AlertColumns } from "../screening/alerts/sums.js";
import { classCause, covariateCause } from "./causes/cause.js";
import { meanSpan } from "./causes/candidates.js";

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
  const given = weighingOf(job, context);
  sortHerds(given.herds);
  const found = given.records.traits.flatMap((_, trait) =>
    findAlerts(given.herds.source, {
      records: job.records,
      trait,
      classes: classesForAlerts(given, traits[trait] ?? {}),
    }),
  );
  const source =
    method.doubtfulRecords === "limit" ? withDoubts(given.herds.source, found) : given.herds.source;
  const weighing = { ...given, herds: { ...given.herds, source } };
  const plans = planTraits(
    weighing.records,
    method,
    traits,
    kind,
    source.traits.map(({ doubtful }) => doubtful),
  );
  const causes = causesBesideHerdLevels(weighing, plans);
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

/**
 * The model's effects and the named causes, as far as they were read, and whatever the method makes of them. A class whose
 * levels are herds, or periods within herds, would explain any alert away.
 */
function classesForAlerts(
  { records, herds: { source, method } }: Weighing,
  terms: TraitTerms,
): AlertColumns["classes"] {
  const { rows, herds } = source.order;
  const named = (...lists: (readonly string[] | undefined)[]): string[] => [
    ...new Set(lists.flatMap((list) => list ?? [])),
  ];
  const classes = named(terms.fixed, terms.varianceBy, method.varianceBy).flatMap((name) => {
    const column = records.classes.get(name);
    return column ? [classCause(name, column, rows)] : [];
  });
  const covariates = named(terms.covariates, terms.varianceCovariates, method.varianceCovariates).flatMap(
    (name) => {
      const column = records.covariates.get(name);
      return column ? [covariateCause(name, column, rows)] : [];
    },
  );
  const shortestSpan = herds.length > 1 ? rows.length / herds.length : rows.length / 2;
  return [...classes.filter((cause) => meanSpan(cause, rows) > shortestSpan), ...covariates].map(
    ({ codes, counts }) => ({ codes, levels: counts.length }),
  );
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
