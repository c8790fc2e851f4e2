import { InputError } from "../base/messages/input-error.js";
import type { DistributionName } from "./distributions/table.js";
import { estimateFrom } from "./estimation/estimate.js";
import { Search } from "./estimation/search.js";
import { fitGarch11 } from "./garch11/fit.js";
import { meanSquare } from "./means/mean.js";
import { layoutOf, type Model, ZERO_MEAN } from "./model.js";
import type { SeriesFit } from "./series-fit.js";
import { chooseVariance, VALUES_PER_PARAMETER } from "./variance-choice.js";
import type { FamilyName } from "./variances/table.js";

/** A model of a series whose mean is zero. */
export interface SeriesModel {
  readonly variance: FamilyName;
  readonly order: readonly [p: number, q: number];
  readonly dist: DistributionName;
}

/** The paper's model. */
export const GARCH_11: SeriesModel = { variance: "garch", order: [1, 1], dist: "normal" };

/** Throws an InputError if herd series cannot be fitted with these choices. */
export function checkSeriesModel(choice: SeriesModel): void {
  if (modelOf(choice).order[1] === 0) {
    throw new InputError({
      problem: "The order 0,0 leaves no variance process to take weights from.",
      remedy: "Give at least one alpha, as in --order 0,1.",
    });
  }
}

export function seriesParameterNames(choice: SeriesModel): string[] {
  return [...layoutOf(modelOf(choice)).names];
}

/**
 * Fits the zero-mean series `e` and fills `variance`, another array of the same length, with h(t).
 * That is mean(e²) throughout if the fit failed.
 */
export function fitSeries(e: Float64Array, choice: SeriesModel, variance: Float64Array): SeriesFit {
  return isGarch11(choice) ? fitGarch11(e, variance) : fitInGeneral(e, modelOf(choice), variance);
}

export function isGarch11({ variance, order: [p, q], dist }: SeriesModel): boolean {
  return variance === "garch" && p === 1 && q === 1 && dist === "normal";
}

function fitInGeneral(e: Float64Array, model: Model, variance: Float64Array): SeriesFit {
  const { names } = layoutOf(model);
  const level = meanSquare(e);
  if (e.length >= VALUES_PER_PARAMETER * names.length && level > 0 && level < Infinity) {
    const solution = new Search(e).solve(model);
    if (solution.found) {
      const { status, loglik, parameters, standardErrors, variances } = estimateFrom(
        e,
        model,
        solution,
        "information",
      );
      variance.set(variances);
      return { status, loglik, parameters, standardErrors };
    }
  }
  variance.fill(level, 0, e.length);
  const unknown = Object.fromEntries(names.map((name) => [name, NaN]));
  return { status: "failed", loglik: NaN, parameters: unknown, standardErrors: unknown };
}

function modelOf({ variance, order, dist }: SeriesModel): Model {
  return { ...ZERO_MEAN, ...chooseVariance(variance, order), varianceRegressors: [], dist };
}
