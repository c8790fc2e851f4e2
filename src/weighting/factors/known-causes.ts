import type { Round, TraitFit, Weighing } from "../round/trait-fit.js";
import { gather } from "../../base/columns/recode.js";
import { sourceWithResiduals } from "../../screening/series/source.js";
import { MOST_FURTHER_ROUNDS, SETTLED } from "../constants.js";
import { observeTraits, type ObservedTrait } from "../round/observe.js";
import type { HerdSource } from "../../screening/herds/findings.js";
import { causesOf, followsTime, type CausePlan } from "../causes/candidates.js";
import { classCause, type Cause } from "../causes/cause.js";
import { factorOfCauses, fitCauses, type CauseEffects } from "../causes/effects.js";
import { keptCauses } from "../round/kept-estimates.js";
import type { PlainResiduals } from "../../base/columns/residuals.js";

/** Variance by known causes: classes such as sex, and covariates such as age (5). */
export function fitKnownCauses(round: Round, fits: readonly TraitFit[]): TraitFit[] {
  const residuals = fits.map((fit) =>
    fit.causes.length > 0 ? round.errors[fit.trait]?.residuals(fit) : undefined,
  );
  if (!residuals.some(Boolean)) return [...fits];
  const observed =
    round.observed ??
    observeBesideCauses(
      round,
      residuals,
      fits.map(({ effects }) => effects),
    );
  return fits.map((fit, trait) => {
    if (residuals[trait] === undefined) return fit;
    const expected = gather(fit.process?.variance as Float64Array, observed[trait].rows);
    const effects = fitCauses(fit.causes, observed[trait], expected, fit.effects, keptCauses(fit));
    return { ...fit, effects: withoutIdle(effects, fit.plan.causes) };
  });
}

export interface FirstCauses {
  readonly traits: readonly Pick<TraitFit, "causes" | "effects">[];
  /** The given residuals, as the causes were fitted to them. */
  readonly observed?: readonly ObservedTrait[];
}

/**
 * Fits the causes beside each herd's level alone, so that the tests and the first process see residuals cleared of them.
 * A candidate that follows time within herds, such as the contemporary group, waits for the loop. Here it would take up
 * a herd's slow drift, which the process follows far better.
 */
export function causesBesideHerdLevels(weighing: Weighing, plans: readonly TraitFit["plan"][]): FirstCauses {
  const { records, herds, feedback } = weighing;
  const hasCauses = plans.map(({ causes: { named, candidates } }) =>
    [named, candidates].some(({ classes, covariates }) => classes.length + covariates.length > 0),
  );
  if (!hasCauses.includes(true)) return { traits: plans.map(() => ({ causes: [], effects: [] })) };
  const residuals = herds.source.traits.map(({ residual }) => residual);
  let observed = observeTraits(herds, weighing.workers);
  const traits = plans.map((plan, trait) => {
    const { seriesRows } = observed[trait];
    const herd = classCause("", records.herd, seriesRows);
    const causes = hasCauses[trait] ? causesOf(records, trait, plan.causes, seriesRows, feedback) : [];
    const early = causes.filter(
      (cause) => isNamed(cause, plan.causes) || !followsTime(cause, seriesRows, herd.counts.length),
    );
    return {
      causes,
      herd,
      early: early.length > 0 ? [...early, herd] : [],
      all: [] as CauseEffects[],
      effects: [] as CauseEffects[],
    };
  });

  // What is a gross error depends on the causes: most records of a very noisy class are, until it is allowed for.
  // This only gives the loop its start, and it is the loop that reports weights that do not settle.
  for (let round = 0, moved = true; moved && round < MOST_FURTHER_ROUNDS; round++) {
    moved = false;
    traits.forEach((one, trait) => {
      const ones = observed[trait].squares.map(() => 1);
      const all = fitCauses(one.early, observed[trait], ones, one.all, plans[trait].kept?.causes);
      moved ||= all.some(({ ratios }, k) =>
        ratios.some((ratio, level) => Math.abs(ratio / (one.all[k]?.ratios[level] ?? 1) - 1) > SETTLED),
      );
      one.all = all;
      one.effects = withoutIdle(
        all.filter(({ cause }) => cause !== one.herd),
        plans[trait].causes,
      );
    });
    if (moved && observed.some(({ hasGrossErrors }) => hasGrossErrors))
      observed = observeBesideCauses(
        weighing,
        residuals,
        traits.map(({ effects }) => effects),
      );
  }
  return { traits, observed };
}

/** The series of `residuals`, or of the first ones where there are none, over the root of their causes' effects. */
export function clearedOfCauses(
  herds: HerdSource,
  effects: readonly (readonly CauseEffects[])[],
  residuals: readonly (PlainResiduals | undefined)[] = [],
): HerdSource {
  const cleared = herds.source.traits.map(({ residual }, trait) => {
    const own = residuals[trait] ?? residual;
    return effects[trait].length === 0
      ? own
      : own.map((e, row) => e / Math.sqrt(factorOfCauses(effects[trait], row)));
  });
  return { ...herds, source: sourceWithResiduals(herds.source, cleared) };
}

/** Gross errors are judged with the causes allowed for, and the causes are then put back. */
function observeBesideCauses(
  { herds, workers }: Weighing,
  residuals: readonly (PlainResiduals | undefined)[],
  effects: readonly (readonly CauseEffects[])[],
): ObservedTrait[] {
  const sds = effects.map((own) =>
    own.length > 0 ? (row: number) => Math.sqrt(factorOfCauses(own, row)) : undefined,
  );
  return observeTraits(clearedOfCauses(herds, effects, residuals), workers, sds);
}

function isNamed({ name, kind }: Cause, { named }: CausePlan): boolean {
  return (kind === "class" ? named.classes : named.covariates).includes(name);
}

/** A candidate that has been shrunk to nothing costs time and explains nothing. */
function withoutIdle(effects: readonly CauseEffects[], plan: CausePlan): CauseEffects[] {
  return effects.filter(
    ({ cause, ratios }) => plan.settled || isNamed(cause, plan) || ratios.some((ratio) => ratio !== 1),
  );
}
