import { hasDates, type Records } from "../../base/columns/records.js";
import { InputError } from "../../base/messages/input-error.js";
import { quoted } from "../../base/messages/phrases.js";
import type { Method, TraitMethod, TraitSettings } from "../../base/settings/settings.js";
import type { CausePlan } from "../causes/candidates.js";
import { ENOUGH_HELD_OUT, FOLDS, MOST_SOLVED_ROUNDS, ROUNDS_FOR_TAILS } from "../constants.js";
import type { EvaluationKind } from "./solving.js";
import { BASELINE } from "../../screening/variances/models.js";
import { varianceWithoutDates } from "../../screening/series/undated.js";
import { findMisfit, type Misfit } from "../../screening/herds/suitability.js";
import type { StoredEffects } from "../causes/effects.js";
import type { Smoothing } from "../../screening/variances/variance-model.js";
import type { KeptFlags } from "../../screening/herds/kept-flags.js";
import type { Tails } from "../tails/error-distribution.js";
import type { KeptAlert } from "../../screening/alerts/all-alerts.js";

/** What the job needs to know of a trait beyond its columns. */
export type TraitTerms = Partial<
  Pick<
    TraitSettings,
    | "phenotype"
    | "residual"
    | "group"
    | "fixed"
    | "covariates"
    | "varianceBy"
    | "varianceCovariates"
    | "choice"
  >
> & {
  /** An earlier run's estimates, to be used as they are. */
  readonly kept?: KeptEstimates;
};

/** One trait's method. What is undefined is left to the data. */
export interface TraitPlan extends Partial<Pick<TraitMethod, "variance" | "geneticScale" | "rounds">> {
  /** `slips` is what normal tails mean under `--preset auto`: only a wild record loses weight. */
  readonly tails?: TraitMethod["tails"] | "slips";
  readonly causes: CausePlan;
  readonly kind: EvaluationKind;
  /** When a repeat holds the genetic scale: the causes whose levels it must estimate again. */
  readonly geneticScaleBy?: readonly string[];
  /** Whether the tails are herdvar's choice, so that it may draw the weights back if they are inherited. */
  readonly isAutomatic: boolean;
  readonly testsInheritance: boolean;
  readonly misfit?: Misfit;
  readonly kept?: KeptEstimates;
  readonly fixedEffects: Pick<TraitSettings, "fixed" | "covariates">;
}

/** Whether the method has any use for solving the model again. */
export function solvesAgain({ automatic, tails, rounds, geneticScale }: Method): boolean {
  return automatic.length > 0 || tails === "heavy" || rounds > 1 || geneticScale === "estimate";
}

export function estimatesGeneticScale({ geneticScale, geneticScaleBy = [] }: TraitPlan): boolean {
  return typeof geneticScale !== "number" || geneticScaleBy.length > 0;
}

export function foldsToSolve(records: number): number {
  return Math.min(FOLDS, Math.ceil((FOLDS * ENOUGH_HELD_OUT) / records));
}

/** The most solves that `weigh` can ask of an analyst's own program. It asks for fewer if the records need fewer. */
export function mostSolves(records: Records, method: Method, terms: readonly TraitTerms[]): number {
  const plans = planTraits(records, method, terms, "command");
  const heldOutSets = [plans.some((plan) => plan.testsInheritance), plans.some(estimatesGeneticScale)].filter(
    Boolean,
  ).length;
  const rounds = Math.max(...plans.map((plan) => plan.rounds ?? MOST_SOLVED_ROUNDS));
  return rounds - 1 + heldOutSets * foldsToSolve(records.count);
}

/** Lays the options for all traits over each trait's own, and refuses what the data at hand cannot serve. */
export function planTraits(
  records: Records,
  method: Method,
  terms: readonly TraitTerms[],
  kind: EvaluationKind,
  doubtful: readonly (Uint8Array | undefined)[] = [],
): TraitPlan[] {
  return records.traits.map((columns, trait) => {
    const own = terms[trait] ?? {};
    const { choice = {}, fixed = [], covariates = [], kept } = own;
    const misfit =
      method.automatic.length > 0 || method.tails === "heavy"
        ? findMisfit(columns, doubtful[trait])
        : undefined;
    const leavesOutAll = misfit !== undefined && !misfit.onlyTails;
    const valueOf = <Key extends "variance" | "tails" | "geneticScale" | "rounds">(
      key: Key,
    ): TraitMethod[Key] | undefined =>
      (method.automatic.includes(key) ? (choice as Partial<TraitMethod>) : method)[key];
    const isAutomatic = method.automatic.includes("tails");
    const chosenTails = valueOf("tails") ?? (misfit && "normal");
    const tails = isAutomatic && chosenTails === "normal" && !misfit ? "slips" : chosenTails;
    const rounds = valueOf("rounds");
    const leastRounds = !isAutomatic && tails === "heavy" ? ROUNDS_FOR_TAILS : 1;
    const named = valueOf("variance");
    const variance = named === undefined || hasDates(records) ? named : varianceWithoutDates(named);
    const holdsOut = kind === "built-in" || kind === "command";
    const plan: TraitPlan = {
      // Shrinkage that is kept says more than the name that described it.
      variance:
        kept?.smoothing && method.automatic.includes("variance")
          ? undefined
          : (variance ?? (leavesOutAll ? BASELINE : undefined)),
      tails,
      // The analyst's program is spared the solves for a genetic scale unless they are asked for.
      geneticScale:
        kept?.geneticScale?.exponent ??
        valueOf("geneticScale") ??
        (kind === "built-in" && !leavesOutAll ? undefined : 0),
      rounds: kind === "given" ? (rounds ?? 1) : rounds && Math.max(rounds, leastRounds),
      causes: planCauses(records, leavesOutAll && !own.choice ? { ...method, automatic: [] } : method, own),
      geneticScaleBy:
        holdsOut && !kept && method.automatic.includes("geneticScale") ? choice.geneticScaleBy : undefined,
      kind,
      isAutomatic,
      testsInheritance: holdsOut && tails !== "normal" && kept?.inherited === undefined,
      misfit,
      kept,
      fixedEffects: { fixed, covariates },
    };
    checkCauses(columns.name, own, plan.causes);
    if (kind === "given") checkWithoutModel(records, trait, plan);
    return plan;
  });
}

/** Weights that follow a record's own value would bias every breeding value. */
function checkCauses(trait: string, { phenotype = trait, residual }: TraitTerms, { named }: CausePlan): void {
  const own = [...named.classes, ...named.covariates].find((name) => name === phenotype || name === residual);
  if (own === undefined) return;
  throw new InputError({
    column: own,
    problem: `The ${own === phenotype ? "phenotype" : "residual"} of ${quoted(trait)} cannot be a cause of its own variance: weights that follow a record's value bias the breeding values.`,
    remedy: "Name it only under the other traits. If variance grows with the mean, transform the trait.",
  });
}

function planCauses(records: Records, method: Method, terms: TraitTerms): CausePlan {
  const { group, fixed = [], covariates = [], varianceBy = [], varianceCovariates = [], choice } = terms;
  const named = {
    classes: [...new Set([...method.varianceBy, ...varianceBy])],
    covariates: [...new Set([...method.varianceCovariates, ...varianceCovariates])],
  };
  const twice = named.classes.find((name) => named.covariates.includes(name));
  if (twice !== undefined) {
    throw new InputError({
      problem: `${quoted(twice)} is named both as a class and as a covariate of variance.`,
      remedy: "Give it to --variance-by or to --variance-covariates, not to both.",
    });
  }
  const settled = choice?.varianceBy !== undefined || choice?.varianceCovariates !== undefined;
  const candidates = (
    own: readonly string[],
    chosen: readonly string[] = [],
    columns: ReadonlyMap<string, unknown>,
  ): string[] =>
    method.automatic.includes("causes")
      ? [
          ...new Set([
            ...own.filter((name) => (settled ? chosen.includes(name) : columns.has(name))),
            ...chosen,
          ]),
        ].filter((name) => !named.classes.includes(name) && !named.covariates.includes(name))
      : [];
  return {
    named,
    candidates: {
      classes: candidates([fixed, group ?? []].flat(), choice?.varianceBy, records.classes),
      covariates: candidates(covariates, choice?.varianceCovariates, records.covariates),
    },
    settled,
  };
}

function checkWithoutModel(
  records: Records,
  trait: number,
  { rounds = 1, geneticScale = 0, fixedEffects }: TraitPlan,
): void {
  const remedy =
    "Give `herdvar run` a configuration with the pedigree, each trait's effects and the covariances";
  if (rounds > 1 || geneticScale === "estimate") {
    throw new InputError({
      problem: `${rounds > 1 ? `--rounds ${rounds}` : "--genetic-scale estimate"} solves the animal model, and none is given.`,
      remedy: `${remedy}, or leave out that option.`,
    });
  }
  if (geneticScale === 0) return;
  const { name, phenotype, group } = records.traits[trait];
  const refuse = (lack: string, cure: string): InputError =>
    new InputError({
      problem: `--genetic-scale rescales the phenotypes of ${quoted(name)} about their fixed effects, but ${lack}.`,
      remedy: cure,
    });
  if (phenotype === undefined)
    throw refuse(
      "there are no phenotypes",
      "Configure the trait with its `phenotype` and `residual` columns, and its `group`, `fixed` and `covariates`.",
    );
  if (group === undefined && fixedEffects.fixed.length === 0)
    throw refuse(
      "no fixed effect is given",
      "Configure the trait's `group`, `fixed` and `covariates` as the evaluation fitted them.",
    );
  const columns = [
    ...(group ? [{ effect: "the group", lacks: (row: number) => group.codes[row] < 0 }] : []),
    ...fixedEffects.fixed.map((effect) => ({
      effect: quoted(effect),
      lacks: (row: number) => !((records.classes.get(effect)?.codes[row] ?? -1) >= 0),
    })),
    ...fixedEffects.covariates.map((effect) => ({
      effect: quoted(effect),
      lacks: (row: number) => Number.isNaN(records.covariates.get(effect)?.[row] ?? NaN),
    })),
  ];
  for (const { effect, lacks } of columns) {
    const row = phenotype.findIndex((value, row) => !Number.isNaN(value) && lacks(row));
    if (row >= 0)
      throw refuse(
        `${effect} is missing on line ${records.line[row]}`,
        "Fill it in, or leave the phenotype empty.",
      );
  }
}

/** What `run.json` stores of one trait, for `--previous` to keep. What is absent is estimated afresh. */
export interface KeptEstimates {
  readonly causes?: readonly StoredEffects[];
  readonly smoothing?: Smoothing;
  /** For a variance model that follows the flagged herds' fits. They are read from fits.csv. */
  readonly flags?: KeptFlags;
  readonly tails?: Tails & { readonly strength: number };
  readonly inherited?: number;
  readonly alerts?: readonly KeptAlert[];
  /** Above 1, the estimates are those of errors of prediction, and not of plain residuals. */
  readonly rounds?: number;
  /** Of (11). It is worked out in every run, and stored for `solve --weights`. */
  readonly reliabilityFactor?: number;
  readonly geneticScale?: { readonly exponent: number; readonly byLevel: readonly StoredEffects[] };
}
