import { sumOfSquares } from "../numeric/dense.js";
import { lmTest } from "../screening/lm-test.js";
import { RobustTest } from "../screening/robust-test.js";
import { isLongEnough } from "../screening/screener.js";
import { restoreVariance } from "../series/series-builder.js";
import { retainedShare, type DatedResiduals, type GroupedResiduals } from "../series/series.js";
import type { Method } from "../settings/settings.js";
import { GARCH_11 } from "../volatility/fit-series.js";
import type { FamilyName } from "../volatility/variances/table.js";
import { shrunkenVariance, withinLimits } from "./herd-level.js";
import { alongSeries, fitProcess, hasPath } from "./process-fits.js";
import type { VarianceModel } from "./variance-model.js";

export type IsHeldOut = (series: number, place: number) => boolean;

/** A held-out record's squared residual, and each model's variance for it, all over the pooled variance. */
export type OnPrediction = (series: number, place: number, square: number, variances: number[]) => void;

/** Estimates variances by each model without some records, and predicts those records' variances from the rest. */
export class HeldOutPredictor {
  private readonly robust = new RobustTest();

  constructor(
    private readonly method: Method,
    private readonly models: readonly VarianceModel[],
  ) {}

  /** No held-out record has any part in a test, a parameter or a variance. */
  predict(all: readonly DatedResiduals[], isHeldOut: IsHeldOut, onPrediction: OnPrediction): void {
    const training = all.map((series, index) => {
      const informative = series.informative.map((tells, place) => (isHeldOut(index, place) ? 0 : tells));
      const rest = { ...series, informative };
      const fitted = restoreVariance(series.detrended, rest, new Float64Array(informative.length));
      return { ...rest, fitted, squares: sumOfSquares(fitted) };
    });
    const pooled =
      training.reduce((sum, { squares }) => sum + squares, 0) /
      training.reduce((sum, { fitted }) => sum + fitted.length, 0);
    if (!(pooled > 0)) return;
    const estimators = this.models.map((model) => model.prepare({ pooled, sample: () => training }));

    training.forEach((series, index) => {
      const { detrended, informative, groupSize } = all[index];
      const level = shrunkenVariance(series.fitted.length, series.squares / pooled, 1);
      const byModel = this.models.map(({ family }, m) =>
        estimators[m]({
          series: () => series,
          processVariances: () => this.processVariances(series, family),
        }),
      );
      for (let i = 0; i < informative.length; i++) {
        if (informative[i] === series.informative[i]) continue;
        const square = detrended[i] ** 2 / retainedShare(groupSize[i]) / pooled;
        const relative = byModel.map((variances) => withinLimits(variances ? variances[i] / pooled : level));
        onPrediction(index, i, square, relative);
      }
    });
  }

  /** Of the family's Gaussian (1,1) model, if the run's test flags the series. */
  private processVariances(
    series: GroupedResiduals,
    family: FamilyName = GARCH_11.variance,
  ): Float64Array | undefined {
    const { method } = this;
    const { fitted, informative } = series;
    if (!isLongEnough(fitted.length, method)) return undefined;
    const p = method.test === "lm" ? lmTest(fitted).p : this.robust.p(series);
    if (!(p < method.level)) return undefined;
    const path = new Float64Array(fitted.length);
    const fit = fitProcess(fitted, { ...GARCH_11, variance: family }, path);
    return hasPath(fit?.status) ? alongSeries(path, series, new Float64Array(informative.length)) : undefined;
  }
}
