import type { Records, TraitColumns } from "../base/columns/records.js";
import { InputError } from "../base/messages/input-error.js";
import { quoted } from "../base/messages/phrases.js";
import type { Method, TraitMethod, TraitSettings } from "../base/settings/settings.js";
import type { CausePlan } from "./causes/known-causes.js";

/** A second round frees the variances of the genetic part of the residuals. */
export const AUTOMATIC_ROUNDS = 2;

const MOST_SCORES = 10;

/** What the job needs to know of a trait beyond its columns. */
export type TraitTerms = Partial<
  Pick<TraitSettings, "group" | "fixed" | "covariates" | "varianceBy" | "varianceCovariates" | "choice">
>;

/** One trait's method. What is undefined is to be chosen from the data. */
export interface TraitPlan extends Partial<
  Pick<TraitMethod, "variance" | "tails" | "geneticScale" | "rounds">
> {
  readonly causes: CausePlan;
  readonly hasModel: boolean;
  readonly fixedEffects: Pick<TraitSettings, "fixed" | "covariates">;
}

/** Lays the options for all traits over each trait's own, and refuses what the data at hand cannot serve. */
export function planTraits(
  records: Records,
  method: Method,
  terms: readonly TraitTerms[],
  hasModel: boolean,
): TraitPlan[] {
  return records.traits.map((_, trait) => {
    const { choice = {}, fixed = [], covariates = [] } = terms[trait] ?? {};
    const valueOf = <Key extends "variance" | "tails" | "geneticScale" | "rounds">(
      key: Key,
    ): TraitMethod[Key] | undefined => (method.automatic.includes(key) ? choice[key] : method[key]);
    const plan: TraitPlan = {
      variance: valueOf("variance"),
      tails: valueOf("tails") ?? (isScore(records.traits[trait]) ? "normal" : undefined),
      geneticScale: valueOf("geneticScale") ?? (hasModel ? undefined : 0),
      rounds: valueOf("rounds") ?? (hasModel ? undefined : 1),
      causes: planCauses(records, method, terms[trait] ?? {}),
      hasModel,
      fixedEffects: { fixed, covariates },
    };
    if (!hasModel) checkWithoutModel(records, trait, plan);
    return plan;
  });
}

/** Whether the phenotypes take only a few values. The rare ones are then the trait's information, and no errors. */
function isScore({ phenotype }: TraitColumns): boolean {
  const values = new Set<number>();
  for (const value of phenotype ?? [])
    if (!Number.isNaN(value) && values.add(value).size > MOST_SCORES) return false;
  return values.size > 0;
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
