import { InputError } from "../messages/input-error.js";
import type { Method } from "../settings/settings.js";
import { estimateFrom } from "./estimation/estimate.js";
import { Search } from "./estimation/search.js";
import { fitGarch11 } from "./garch11/fit.js";
import { meanSquare } from "./means/mean.js";
import { layoutOf, type Model, ZERO_MEAN } from "./model.js";
import type { SeriesFit } from "./series-fit.js";
import { chooseVariance, VALUES_PER_PARAMETER } from "./variance-choice.js";

export type SeriesModel = Pick<Method, "variance" | "order" | "dist">;

/** Throws an InputError if herd series cannot be fitted with these choices. */
export function checkSeriesModel(choice: SeriesModel): void {
  if (modelOf(choice).order[1] === 0) {
    throw new InputError({
      problem: "The order 0,0 leaves no variance process to take weights from.",
      remedy: "Give at least one alpha, as in --order 0,1.",
    });
  }
  if (choice.variance === "smooth" && (choice.order.join() !== "1,1" || choice.dist !== "normal")) {
    throw new InputError({
      problem: "The variance smooth has no order and no distribution to choose.",
      remedy: "Leave out --order and --dist, or choose another --variance.",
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
  return fitsGarch11(choice) ? fitGarch11(e, variance) : fitInGeneral(e, modelOf(choice), variance);
}

/** Whether series get the paper's model, Gaussian GARCH(1,1). */
export function fitsGarch11({ variance, order: [p, q], dist }: SeriesModel): boolean {
  return variance === "smooth" || (variance === "garch" && p === 1 && q === 1 && dist === "normal");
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

/** The smoother needs no fit, but fits.csv still describes each series by GARCH(1,1). */
function modelOf({ variance, order, dist }: SeriesModel): Model {
  const chosen = variance === "smooth" ? chooseVariance("garch", [1, 1]) : chooseVariance(variance, order);
  return { ...ZERO_MEAN, ...chosen, varianceRegressors: [], dist };
}
