import { withResiduals, type Records } from "../base/columns/records.js";
import type { ModelSolver, Solution } from "../blup/equations/solve.js";
import {
  AUTO_METHOD,
  DEFAULT_METHOD,
  methodOf,
  type Method,
  type TraitSettings,
} from "../base/settings/settings.js";
import { herdYearWeights } from "../weighting/process/herd-year.js";
import { evaluate } from "../weighting/evaluate.js";
import type { JobContext } from "../weighting/factor.js";
import { solverInput } from "../weighting/weights.js";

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

/** The standard methods, and the configured one if it is none of them. */
export function contestOf(given: Method, givenTraits: readonly TraitSettings[]): Contest {
  // A stored choice was made with the records that are now to be held out.
  const traits = givenTraits.map((trait) => ({ ...trait, choice: undefined }));
  const withoutCauses = traits.map((trait) => ({ ...trait, varianceBy: [], varianceCovariates: [] }));
  const { varianceBy, varianceCovariates } = given;
  const standard: Contender[] = [
    { name: "unweighted" },
    { name: "herd-year" },
    { name: "garch", settings: { method: DEFAULT_METHOD, traits: withoutCauses } },
    {
      name: "smooth",
      settings: { method: { ...DEFAULT_METHOD, variance: "smooth" }, traits: withoutCauses },
    },
    { name: "auto", settings: { method: { ...AUTO_METHOD, varianceBy, varianceCovariates }, traits } },
  ];
  const configured: Contender = { name: "configured", settings: { method: methodOf(given), traits } };
  const same = standard.find((other) => fingerprint(other) === fingerprint(configured));
  if (same === undefined) return { contenders: [...standard, configured], judged: "configured" };
  return { contenders: standard, judged: same.name === "garch" ? "auto" : same.name };
}

/** Equal for two methods that do the same. A value that is left to the data does not count. */
function fingerprint({ name, settings }: Contender): string {
  if (settings === undefined) return name;
  const { method, traits } = settings;
  return JSON.stringify([
    { ...methodOf(method), ...Object.fromEntries(method.automatic.map((key) => [key, undefined])) },
    traits.map(({ varianceBy = [], varianceCovariates = [] }) => [varianceBy, varianceCovariates]),
  ]);
}

/** Records, with the solver of their animal model and its solution without weights. */
export interface Solved {
  readonly records: Records;
  readonly solver: ModelSolver;
  readonly unweighted: Solution;
  readonly maxIterations?: number;
}

/** Does a method's whole job. If it weights nothing, the result is the unweighted solution itself. */
export function solveWith({ name, settings }: Contender, solved: Solved, context: JobContext): Solution {
  const { solver, unweighted, maxIterations } = solved;
  if (name === "unweighted") return unweighted;
  const { model } = solver;
  const records = withResiduals(solved.records, unweighted.residuals);
  const weighed = settings
    ? evaluate({ ...settings, records, model, unweighted, maxIterations }, context).weighting.traits
    : undefined;
  const { phenotypes, weights } = weighed
    ? solverInput(records, weighed)
    : { phenotypes: undefined, weights: records.traits.map((_, trait) => herdYearWeights(records, trait)) };

  const differsFromOne = (weight: number): boolean => Math.abs(weight - 1) > 1e-9;
  const changesAnything =
    weights.some((column) => column.some(differsFromOne)) || weighed?.some(({ adjusted }) => adjusted);
  if (!changesAnything) return unweighted;
  return solver.solve(weights, context.feedback, { phenotypes, start: unweighted, maxIterations });
}
