import { FaultList, InputError } from "../base/messages/input-error.js";
import { nearestName, quoted } from "../base/messages/phrases.js";
import { DISTRIBUTION_NAMES, type DistributionName } from "./distributions/table.js";
import { ERROR_KINDS, type ErrorKind } from "./inference/standard-errors.js";
import type { Order } from "./lags.js";
import { layoutOf, type Model, type Regressor } from "./model.js";
import { type Restriction, RESTRICTIONS } from "./restrictions/region.js";
import { chooseVariance, MOST_LAGS } from "./variance-choice.js";
import { FAMILY_NAMES, FAMILY_TABLE, type FamilyName } from "./variances/table.js";

/** A model, in the words of `herdvar fit`. The default is Gaussian GARCH(1,1) about a zero mean. */
export interface VolatilityModel {
  readonly variance?: FamilyName;
  /** p betas, then q alphas. `[0, 0]` is constant variance. */
  readonly order?: Order;
  readonly dist?: DistributionName;
  /** `zero` by default; but a fit with both `fractional` and `inMean` takes `constant`. */
  readonly mean?: "zero" | "constant";
  /** Autoregressive, then moving-average terms. */
  readonly arma?: Order;
  /** By name, each as long as the series. The name is also that of its coefficient. */
  readonly regressors?: Readonly<Record<string, ArrayLike<number>>>;
  readonly varianceRegressors?: Readonly<Record<string, ArrayLike<number>>>;
  /** Adds the fractional difference `d`. */
  readonly fractional?: boolean;
  /** Adds `delta` times the variance to the mean. */
  readonly inMean?: boolean;
}

export interface VolatilityOptions extends VolatilityModel {
  /** The default is `stationary`, or `positive` for IGARCH. */
  readonly restrict?: Restriction;
  /** Also climb from this many random starts, and list the maxima. */
  readonly starts?: number;
  /** For the random starts; 1 by default. */
  readonly seed?: number;
  /** Choose among all orders up to `order`, which is then 3,3 by default. */
  readonly select?: "aic" | "bic";
  /** Parameters to give 95% profile-likelihood intervals for. */
  readonly profile?: readonly string[];
  /** The kind of standard error; `information` by default. */
  readonly se?: ErrorKind;
}

export interface Rule {
  /** Finishes the sentence "... must be". */
  readonly expected: string;
  accepts(value: unknown): boolean;
}

const oneOf = (names: readonly string[]): Rule => ({
  expected: `one of ${names.join(", ")}`,
  accepts: (value) => names.includes(value as string),
});
const whole = (least: number, most: number): Rule => ({
  expected: `a whole number from ${least} to ${most}`,
  accepts: (value) => Number.isInteger(value) && Number(value) >= least && Number(value) <= most,
});
const pair: Rule = {
  expected: `two whole numbers from 0 to ${MOST_LAGS}, such as 1,1`,
  accepts: (value) =>
    Array.isArray(value) && value.length === 2 && value.every((lags) => whole(0, MOST_LAGS).accepts(lags)),
};
export const FLAG_RULE: Rule = { expected: "true or false", accepts: (value) => typeof value === "boolean" };
const columns: Rule = { expected: "an object that holds an array for each name", accepts: isRecord };

export const MODEL_RULES: Record<keyof VolatilityModel, Rule> = {
  variance: oneOf(FAMILY_NAMES),
  order: pair,
  dist: oneOf(DISTRIBUTION_NAMES),
  mean: oneOf(["zero", "constant"]),
  arma: pair,
  regressors: columns,
  varianceRegressors: columns,
  fractional: FLAG_RULE,
  inMean: FLAG_RULE,
};

export const SIMULATION_RULES = { length: whole(1, 100_000_000), seed: whole(0, 2 ** 32 - 1) };

export const FIT_RULES: Record<keyof VolatilityOptions, Rule> = {
  ...MODEL_RULES,
  restrict: oneOf(RESTRICTIONS),
  starts: whole(0, 100_000),
  seed: SIMULATION_RULES.seed,
  select: oneOf(["aic", "bic"]),
  profile: {
    expected: "a list of parameters' names",
    accepts: (value) => Array.isArray(value) && value.every((name) => typeof name === "string"),
  },
  se: oneOf(Object.keys(ERROR_KINDS)),
};

export function isRecord(value: unknown): boolean {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Map);
}

export function checkIsOptions(options: unknown): void {
  if (isRecord(options)) return;
  throw new InputError({ problem: "The options are not an object.", remedy: 'Give, say, { dist: "t" }.' });
}

/** Any value as text for a message. `String` alone throws for an object without a prototype. */
export function shown(value: unknown): string {
  if (Array.isArray(value))
    return value.map((item) => (Array.isArray(item) ? "a list" : shown(item))).join(",");
  return isRecord(value) && !(value instanceof Date) ? "an object" : String(value);
}

/** An array, a typed array, or the like. */
export function isColumn(value: unknown): value is ArrayLike<unknown> {
  const length = typeof value === "object" ? (value as ArrayLike<unknown> | null)?.length : undefined;
  return Number.isInteger(length) && Number(length) >= 0;
}

/** `nameOf` gives an option's name in messages. */
export function checkOptions(
  options: object,
  rules: Record<string, Rule>,
  nameOf = (key: string): string => key,
): void {
  checkIsOptions(options);
  const faults = new FaultList();
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, key)) {
      faults.add({
        problem: `The option ${quoted(key)} is unknown.`,
        remedy: suggestion(key, Object.keys(rules)),
      });
    } else if (value !== undefined && !rules[key].accepts(value)) {
      faults.add({
        problem: `${nameOf(key)} cannot be ${quoted(shown(value))}.`,
        remedy: `It must be ${rules[key].expected}.`,
      });
    }
  }
  faults.throwIfAny();
}

export function suggestion(name: string, known: readonly string[]): string {
  const nearest = nearestName(name, known);
  return `${nearest === undefined ? "" : `Did you mean ${nearest}? `}Choose among: ${known.join(", ")}.`;
}

/** A copy, checked for gaps. `what` names the array at the start of a sentence. */
export function finiteValues(values: ArrayLike<number>, what: string, length?: number): Float64Array {
  if (!isColumn(values)) {
    throw new InputError({ problem: `${what} is not an array.`, remedy: "Give an array of numbers." });
  }
  if (length !== undefined && values.length !== length) {
    const problem = `${what} has ${values.length} values, and the series ${length}.`;
    throw new InputError({ problem, remedy: "Give one for each value of the series." });
  }
  const faults = new FaultList();
  for (let t = 0; t < values.length; t++) {
    if (Number.isFinite(values[t])) continue;
    const remedy =
      "Every value must be a finite number; leave gaps out yourself if the rest still form a series.";
    faults.add({ problem: `${what} has ${quoted(shown(values[t]))} at index ${t}.`, remedy });
  }
  faults.throwIfAny();
  return Float64Array.from(values);
}

/** The model that checked options describe, for a series of `length` values. */
export function modelFrom(options: VolatilityOptions, length: number): Model {
  const regressors = (given: VolatilityModel["regressors"] = {}): Regressor[] =>
    Object.entries(given).map(([name, values]) => ({
      name,
      values: finiteValues(values, `The regressor ${quoted(name)}`, length),
    }));
  const model: Model = {
    ...chooseVariance(options.variance ?? "garch", options.order ?? defaultOrder(options), options.restrict),
    dist: options.dist ?? "normal",
    constant: options.mean === "constant",
    regressors: regressors(options.regressors),
    arma: options.arma ?? [0, 0],
    fractional: options.fractional ?? false,
    inMean: options.inMean ?? false,
    varianceRegressors: regressors(options.varianceRegressors),
  };
  const repeated = layoutOf(model).names.find((name, j, names) => names.indexOf(name) < j);
  if (repeated !== undefined) {
    const problem = `Two parameters would have the name ${quoted(repeated)}.`;
    throw new InputError({ problem, remedy: "Give the regressor another name." });
  }
  return model;
}

/** Selection goes up to 3,3, as in Doornik and Ooms's Table 7, or as near as the model allows. */
function defaultOrder({ select, variance = "garch", restrict }: VolatilityOptions): Order {
  const widest: Order[] = select
    ? [
        [restrict === "nelson-cao" ? 2 : 3, 3],
        [0, 3],
      ]
    : [];
  return widest.find((order) => FAMILY_TABLE[variance].readOrder(order)) ?? [1, 1];
}
