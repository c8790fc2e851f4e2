import { givenWeights, withResiduals, type Records } from "../base/columns/records.js";
import {
  AUTO_METHOD,
  DEFAULT_METHOD,
  methodOf,
  type Method,
  type TraitSettings,
} from "../base/settings/settings.js";
import type { EvaluationKind } from "../weighting/round/solving.js";
import type { JobContext } from "../base/columns/workers.js";
import { herdYearWeights } from "../screening/variances/herd-year.js";
import { weigh } from "../weighting/weigh.js";
import { withGivenWeightsApplied } from "../weighting/first-look.js";
import { solverInput } from "../weighting/round/weights.js";
import { onTraining, phenotypesOf, type Predicted, type Validating } from "./evaluation.js";

export type MethodName = "unweighted" | "herd-year" | "garch" | "smooth" | "auto" | "configured";

/** A way of weighting. Those with `settings` are jobs that `herdvar run` would do. */
export interface Contender {
  readonly name: MethodName;
  readonly settings?: { readonly method: Method; readonly traits: readonly TraitSettings[] };
}

export interface Contest {
  /** The first is the unweighted evaluation. */
  readonly contenders: readonly Contender[];
  /**
   * The method that the verdict is about: the user's own, or `auto` if they chose none. It is fixed before any result
   * is seen, because the best of several methods looks better than it is.
   */
  readonly judged: MethodName;
}

/**
 * The standard methods, and the configured one if it is none of them. A solve of the analyst's own program may take
 * an hour, so there only the configured method is tried, even if it is the default.
 */
export function contestOf(
  given: Method,
  givenTraits: readonly TraitSettings[],
  kind: EvaluationKind = "built-in",
): Contest {
  // A stored choice was made with the records that are now to be held out.
  const traits = givenTraits.map((trait) => ({ ...trait, choice: undefined }));
  const withoutCauses = traits.map((trait) => ({ ...trait, varianceBy: [], varianceCovariates: [] }));
  const { varianceBy, varianceCovariates } = given;
  // The paper's preset brings its own way with doubtful records, which is no choice for the other methods.
  const { doubtfulRecords } = given.useGroups ? given : DEFAULT_METHOD;
  const usual = { ...DEFAULT_METHOD, doubtfulRecords };
  const auto = { ...AUTO_METHOD, doubtfulRecords, varianceBy, varianceCovariates };
  const standard: Contender[] = [
    { name: "unweighted" },
    { name: "herd-year" },
    { name: "garch", settings: { method: usual, traits: withoutCauses } },
    { name: "smooth", settings: { method: { ...usual, variance: "smooth" }, traits: withoutCauses } },
    { name: "auto", settings: { method: auto, traits } },
  ];
  const configured: Contender = { name: "configured", settings: { method: methodOf(given), traits } };
  const same = findContender(standard, given, traits);
  if (kind === "command") {
    const own = same ?? configured;
    return { contenders: [standard[0], own], judged: own.name };
  }
  if (same === undefined) return { contenders: [...standard, configured], judged: "configured" };
  return { contenders: standard, judged: same.name === "garch" ? "auto" : same.name };
}

/** The contender that does what `herdvar run` does under these settings, if there is one. */
export function findContender(
  contenders: readonly Contender[],
  method: Method,
  traits: readonly TraitSettings[],
): Contender | undefined {
  const wanted = fingerprint(method, traits);
  return contenders.find(
    ({ settings }) => settings && fingerprint(settings.method, settings.traits) === wanted,
  );
}

/** Equal for two methods that do the same. A value that is left to the data does not count. */
function fingerprint(method: Method, traits: readonly TraitSettings[]): string {
  return JSON.stringify([
    { ...methodOf(method), ...Object.fromEntries(method.automatic.map((key) => [key, undefined])) },
    traits.flatMap(({ name, varianceBy = [], varianceCovariates = [] }) =>
      varianceBy.length + varianceCovariates.length > 0 ? [name, varianceBy, varianceCovariates] : [],
    ),
  ]);
}

/** One fold's training records, and what the evaluation made of them under their given weights alone. */
export interface Trial {
  readonly training: Records;
  readonly unweighted: Predicted;
  readonly kind: EvaluationKind;
}

export function* solveUnweighted(training: Records, stage: string): Validating<Predicted> {
  const weights = training.traits.map((_, trait) => givenWeights(training, trait));
  return yield { stage, training, phenotypes: phenotypesOf(training), weights, isScored: true };
}

/** Does a method's whole job. If it weights nothing, the result is the unweighted one, and no solve is spent on it. */
export function* solveWith(
  { name, settings }: Contender,
  { training, unweighted, kind }: Trial,
  stage: string,
  context: JobContext,
): Validating<Predicted> {
  if (name === "unweighted") return unweighted;
  const records = withResiduals(training, unweighted.residuals);
  const given = records.traits.map((_, trait) => givenWeights(records, trait));
  const weighed =
    settings && (yield* onTraining(training, stage, weigh({ ...settings, records }, kind, context)));
  const { phenotypes, weights } = weighed
    ? solverInput(records, weighed.traits)
    : {
        phenotypes: phenotypesOf(records),
        weights: given.map((own, trait) =>
          herdYearWeights(withGivenWeightsApplied(records), trait).map((w, row) => w * own[row]),
        ),
      };

  const changesAnything =
    weights.some((column, trait) => column.some((w, row) => Math.abs(w / given[trait][row] - 1) > 1e-9)) ||
    weighed?.traits.some(({ adjusted }) => adjusted);
  return changesAnything ? yield { stage, training, phenotypes, weights, isScored: true } : unweighted;
}
