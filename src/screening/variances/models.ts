import { InputError } from "../../base/messages/input-error.js";
import type { Method } from "../../base/settings/settings.js";
import { checkSeriesModel, GARCH_11, isGarch11, type SeriesModel } from "../../volatility/fit-series.js";
import { FAMILY_NAMES, type FamilyName } from "../../volatility/variances/table.js";
import { ONE_VARIANCE, PER_HERD, processModel, type VarianceModel } from "./variance-model.js";
import { SMOOTH } from "./smooth.js";

const { garch, ...RARE_PROCESSES } = Object.fromEntries(
  FAMILY_NAMES.map((family) => [family, processModel(family)]),
) as Record<FamilyName, VarianceModel>;

/**
 * Simplest first, because the comparison prefers the simpler of two models that predict equally well.
 * The rare processes are not compared, and come last for --help.
 */
const MODELS = {
  "one-variance": ONE_VARIANCE,
  "per-herd": PER_HERD,
  garch,
  smooth: SMOOTH,
  ...RARE_PROCESSES,
} satisfies Record<string, VarianceModel>;

export type VarianceName = keyof typeof MODELS;

/** The values of `--variance`. */
export const VARIANCE_NAMES = Object.keys(MODELS) as VarianceName[];
/** The first is the baseline that the others' gains are measured from. */
export const COMPARED_NAMES = VARIANCE_NAMES.filter((name) => MODELS[name].compared);

export const BASELINE = COMPARED_NAMES[0];

export function varianceModel(name: string): VarianceModel {
  if (!Object.hasOwn(MODELS, name)) throw new RangeError(`No variance model is called ${name}.`);
  return MODELS[name as VarianceName];
}

type ProcessChoices = Pick<Method, "variance" | "order" | "dist">;

/** The process that is fitted to each series. */
export function seriesModelOf({ variance, order, dist }: ProcessChoices): SeriesModel {
  const { family } = varianceModel(variance);
  return family === undefined ? GARCH_11 : { variance: family, order, dist };
}

/** Throws an InputError if these choices make no sense together. */
export function checkVarianceChoices(choices: ProcessChoices): void {
  if (varianceModel(choices.variance).family === undefined && !isGarch11({ ...choices, variance: "garch" })) {
    throw new InputError({
      problem: `The variance ${choices.variance} has no order and no distribution to choose.`,
      remedy: "Leave out --order and --dist, or choose another --variance.",
    });
  }
  checkSeriesModel(seriesModelOf(choices));
}
