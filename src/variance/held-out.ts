import { sumOfSquares } from "../numeric/dense.js";
import { floatScratch } from "../numeric/scratch.js";
import { lmTest } from "../screening/lm-test.js";
import { RobustTest } from "../screening/robust-test.js";
import { isLongEnough } from "../screening/screener.js";
import { restoreVariance } from "../series/series-builder.js";
import type { DatedResiduals, GroupedResiduals } from "../series/series.js";
import { DEFAULT_METHOD, type Method } from "../settings/settings.js";
import { hasPath, tryToFit } from "./process-fits.js";
import { KernelFitter } from "./smoother/kernel-fit.js";
import { keep, Observer } from "./smoother/observations.js";
import { HIGHEST_RELATIVE_VARIANCE, LOWEST_RELATIVE_VARIANCE } from "../weights/scaling.js";
import { shrunkenVariance } from "./herd-level.js";

export type IsHeldOut = (series: number, place: number) => boolean;

/** A held-out record's squared residual, and each model's variance for it, all over the pooled variance. */
export type OnPrediction = (
  series: number,
  place: number,
  square: number,
  variances: [perHerd: number, garch: number, smooth: number],
) => void;

/** Runs each kind of weighting without some records, and gives those the variance of their place. */
export class HeldOutPredictor {
  private readonly robust = new RobustTest();
  private readonly fitter = new KernelFitter();
  private readonly space = { path: floatScratch(), smooth: floatScratch() };

  constructor(private readonly method: Method) {}

  /** No held-out record has any part in a test, a parameter or a variance. */
  predict(all: readonly DatedResiduals[], isHeldOut: IsHeldOut, onPrediction: OnPrediction): void {
    const training = all.map((series, index) => {
      const share = series.share.slice();
      for (let i = 0; i < share.length; i++) if (isHeldOut(index, i)) share[i] = 0;
      const fitted = restoreVariance(series.detrended, share, new Float64Array(share.length));
      return { ...series, share, fitted, squares: sumOfSquares(fitted) };
    });
    const pooled =
      training.reduce((sum, { squares }) => sum + squares, 0) /
      training.reduce((sum, { fitted }) => sum + fitted.length, 0);
    if (!(pooled > 0)) return;
    const observer = new Observer(pooled);
    const observed = training.map((series) => {
      const observations = observer.observe(series);
      return { ...keep(observations), ofRecord: observations.ofRecord.slice() };
    });
    const common = this.fitter.common(observed);

    training.forEach((series, index) => {
      const { detrended, share } = all[index];
      const count = series.fitted.length;
      const perHerd = shrunkenVariance(count, series.squares / pooled, 1);
      const path = this.garchPath(series);
      const { ofRecord, days } = observed[index];
      const smooth = this.space.smooth.take(days.length);
      this.fitter.smoothHerd(observed[index], common, smooth);
      for (let i = 0, next = 0; i < share.length; i++) {
        if (series.share[i] > 0) next++;
        else if (share[i] > 0) {
          const garch = path === undefined ? perHerd : path[Math.min(next, count - 1)] / pooled;
          const square = detrended[i] ** 2 / share[i] / pooled;
          onPrediction(index, i, square, [held(perHerd), held(garch), held(smooth[ofRecord[i]])]);
        }
      }
    });
  }

  /** Of Gaussian GARCH(1,1), if the run's test flags the series. */
  private garchPath(series: GroupedResiduals): Float64Array | undefined {
    const { method } = this;
    const { fitted } = series;
    if (!isLongEnough(fitted.length, method)) return undefined;
    const p = method.test === "lm" ? lmTest(fitted).p : this.robust.p(series);
    const path = this.space.path.take(fitted.length);
    return p < method.level && hasPath(tryToFit(fitted, DEFAULT_METHOD, path)) ? path : undefined;
  }
}

function held(relative: number): number {
  return Math.min(Math.max(relative, LOWEST_RELATIVE_VARIANCE), HIGHEST_RELATIVE_VARIANCE);
}
