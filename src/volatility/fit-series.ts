import { InputError } from "../input-error.js";
import type { Method } from "../settings/settings.js";
import { fitGarch11 } from "./garch11/fit.js";
import type { SeriesFit } from "./series-fit.js";

export type SeriesModel = Pick<Method, "variance" | "order" | "dist">;

export function checkSeriesModel({ variance, order, dist }: SeriesModel): void {
  if (["garch", "smooth"].includes(variance) && order.join() === "1,1" && dist === "normal") return;
  throw new InputError({
    problem: "Only Gaussian GARCH(1,1) can be fitted.",
    remedy: "Use the default model.",
  });
}

export function seriesParameterNames(model: SeriesModel): string[] {
  checkSeriesModel(model);
  return ["omega", "alpha1", "beta1"];
}

/** Fits a zero-mean series and fills `variance` with h(t). */
export function fitSeries(e: Float64Array, model: SeriesModel, variance: Float64Array): SeriesFit {
  checkSeriesModel(model);
  return fitGarch11(e, variance);
}
