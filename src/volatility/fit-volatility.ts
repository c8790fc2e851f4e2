import type { Feedback, Warning } from "../base/messages/feedback.js";
import { InputError } from "../base/messages/input-error.js";
import { seededRandom } from "../base/statistics/random.js";
import { quoted } from "../base/messages/phrases.js";
import { describeModel, type ModelDescription } from "./description.js";
import { estimateFrom } from "./estimation/estimate.js";
import { adoptKernelFit, hasKernel } from "./estimation/kernel.js";
import { embedded, ordersUpTo } from "./estimation/nesting.js";
import { Problem } from "./estimation/problem.js";
import { type Mode, randomSearch } from "./estimation/random-starts.js";
import { countNested, Search, type Solution } from "./estimation/search.js";
import { findTwinModes } from "./estimation/twin-modes.js";
import { fitWarnings, profileWarnings } from "./fit-warnings.js";
import { checkIdentified } from "./identification.js";
import { diagnose, type Diagnostics } from "./inference/diagnostics.js";
import { type ProcessSummary, summariseProcess } from "./inference/process.js";
import { profileInterval } from "./inference/profile.js";
import type { ErrorKind } from "./inference/standard-errors.js";
import type { Order } from "./lags.js";
import { layoutOf, type Model } from "./model.js";
import {
  checkOptions,
  finiteValues,
  FIT_RULES,
  modelFrom,
  suggestion,
  type VolatilityOptions,
} from "./options.js";
import type { FitStatus } from "./series-fit.js";

interface Criteria {
  readonly loglik: number;
  /** -2 loglik + 2 k, for k free parameters. */
  readonly aic: number;
  /** -2 loglik + k ln n. */
  readonly bic: number;
}

/** What `herdvar fit --format json` prints, and the fitted series besides. All is in the series' own units. */
export interface VolatilityFit extends Criteria, ProcessSummary {
  readonly n: number;
  /** If `failed`, the figures are those of the point where the search ended. */
  readonly status: FitStatus;
  readonly parameters: Readonly<Record<string, number>>;
  /** NaN for a parameter on a bound. */
  readonly standardErrors: Readonly<Record<string, number>>;
  readonly se: ErrorKind;
  /** The bounds reached, such as "beta1 = 0". */
  readonly bounds: readonly string[];
  readonly model: ModelDescription;
  readonly diagnostics: Diagnostics;
  /** With `profile`: 95% intervals by parameter. */
  readonly profile?: Readonly<Record<string, { readonly lower: number; readonly upper: number }>>;
  /** With `starts`: the distinct maxima, highest first, and how many random starts reached each. */
  readonly maxima?: readonly {
    readonly loglik: number;
    readonly count: number;
    readonly parameters: Readonly<Record<string, number>>;
  }[];
  /** With `select`: every order tried. The figures are NaN where no maximum was found. */
  readonly selection?: readonly (Criteria & { readonly order: Order })[];
  readonly warnings: readonly Warning[];
  /** u(t). */
  readonly residuals: Float64Array;
  /** h(t). */
  readonly variances: Float64Array;
}

interface Candidate extends Criteria {
  readonly model: Model;
  readonly solution: Solution;
  readonly modes?: readonly Mode[];
}

/**
 * Fits a variance model to one series by maximum likelihood. The same input always gives the same result.
 * Throws an InputError for a gap in the series, an unknown option, or a model that the series cannot bear.
 *
 * @example
 * const fit = fitVolatility(returns, { variance: "egarch", dist: "t", mean: "constant" });
 * console.log(fit.parameters.beta1, fit.standardErrors.beta1);
 */
export function fitVolatility(series: ArrayLike<number>, options: VolatilityOptions = {}): VolatilityFit {
  return fitInContext(series, options, {});
}

interface Context {
  readonly feedback?: Feedback;
  /** Where a run would use its kernel, take the maximum that the kernel takes. */
  readonly asRun?: boolean;
}

export function fitInContext(
  series: ArrayLike<number>,
  options: VolatilityOptions,
  context: Context,
): VolatilityFit {
  checkOptions(options, FIT_RULES);
  const y = finiteValues(series, "The series");
  // Gonzaga's Step 1 takes the mean of delta h out of the series. Without a constant to put it back, delta comes out near 0.
  const mean = options.mean ?? (options.fractional && options.inMean ? "constant" : "zero");
  const largest = modelFrom({ ...options, mean }, y.length);
  checkProfiled(largest, options);
  checkIdentified(y, largest);

  const candidates = fitCandidates(y, largest, options, context);
  const criterion = options.select ?? "aic";
  const chosen = candidates.reduce((best, next) =>
    next[criterion] < best[criterion] || !best.solution.found ? next : best,
  );
  const { model } = chosen;
  const { solution, twins } = findTwinModes(y, chosen.solution);
  const se = options.se ?? "information";
  const estimate = estimateFrom(y, model, solution, se);
  const { status, parameters, standardErrors, bounds, residuals, variances } = estimate;
  const theta = layoutOf(model).names.map((name) => parameters[name]);
  const profile = options.profile && solution.found ? profiles(y, model, theta, options.profile) : undefined;

  return {
    n: y.length,
    status,
    ...criteria(y, model, estimate.loglik),
    parameters,
    standardErrors,
    se,
    bounds,
    model: describeModel(model),
    ...summariseProcess(model, theta),
    diagnostics: diagnose(residuals, variances, model.arma[0] + model.arma[1]),
    ...(profile && { profile }),
    ...(chosen.modes && { maxima: chosen.modes.map((mode) => describeMode(model, mode)) }),
    ...(options.select && {
      selection: candidates.map(({ model, loglik, aic, bic }) => ({ order: model.order, loglik, aic, bic })),
    }),
    warnings: [
      ...fitWarnings(model, estimate, twins),
      ...(profile ? profileWarnings(options.profile ?? [], profile) : []),
    ],
    residuals,
    variances,
  };
}

function checkProfiled(model: Model, { profile = [] }: VolatilityOptions): void {
  const { names } = layoutOf(model);
  const unknown = profile.find((name) => !names.includes(name));
  if (unknown === undefined) return;
  const problem = `The model has no parameter ${quoted(unknown)} to profile.`;
  throw new InputError({ problem, remedy: suggestion(unknown, names) });
}

function fitCandidates(
  y: Float64Array,
  largest: Model,
  { select, starts, seed = 1 }: VolatilityOptions,
  { feedback, asRun }: Context,
): Candidate[] {
  const total = countNested(largest);
  const search = new Search(y, (count) => feedback?.progress("Fitting nested models", count / total));
  if (asRun && !select && !starts && hasKernel(largest)) adoptKernelFit(search, largest);
  const onProgress = (fraction: number): void => feedback?.progress("Climbing from random starts", fraction);
  return (select ? ordersUpTo(largest) : [largest]).map((model) => {
    const modes = starts ? randomSearch(search, model, starts, seededRandom(seed), onProgress) : undefined;
    const solution = search.solve(model);
    return { model, solution, modes, ...criteria(y, model, solution.found ? solution.loglik : NaN) };
  });
}

function criteria(y: Float64Array, model: Model, loglik: number): Criteria {
  const count = new Problem(y, model).box.length;
  return { loglik, aic: 2 * (count - loglik), bic: count * Math.log(y.length) - 2 * loglik };
}

/** Selection may have dropped a parameter that was asked for; it then has no interval. */
function profiles(
  y: Float64Array,
  model: Model,
  theta: readonly number[],
  asked: readonly string[],
): VolatilityFit["profile"] {
  const problem = new Problem(y, model);
  const { names } = layoutOf(model);
  const kept = asked.filter((name) => names.includes(name));
  return Object.fromEntries(kept.map((name) => [name, profileInterval(problem, theta, names.indexOf(name))]));
}

function describeMode(model: Model, { solution, count }: Mode): NonNullable<VolatilityFit["maxima"]>[number] {
  const theta = embedded(solution.parameters, model);
  const parameters = Object.fromEntries(layoutOf(model).names.map((name, j) => [name, theta[j]]));
  return { loglik: solution.loglik, count, parameters };
}
