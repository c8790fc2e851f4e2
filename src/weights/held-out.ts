import { floatScratch } from "../numeric/scratch.js";
import { lmTest } from "../screening/lm-test.js";
import { RobustTest } from "../screening/robust-test.js";
import { isLongEnough } from "../screening/screener.js";
import type { DatedValues } from "../series/recursive-residuals.js";
import { DEFAULT_METHOD, type Method } from "../settings/settings.js";
import { hasPath, tryToFit } from "./herd-range.js";
import { KernelFitter } from "./kernel-fit.js";
import { HIGHEST_RELATIVE_VARIANCE, LOWEST_RELATIVE_VARIANCE } from "./scaling.js";
import { shrunkenVariance } from "./shrinkage.js";
import type { Observations } from "./smoother.js";

/** A held-out record's squared residual, and each model's variance for it, all over the pooled variance. */
export type OnPrediction = (
  series: number,
  square: number,
  perHerd: number,
  garch: number,
  smooth: number,
) => void;

/** Runs each kind of weighting as if some records were missing, and gives those the variance of their place. */
export class HeldOutPredictor {
  private readonly robust = new RobustTest();
  private readonly fitter = new KernelFitter();
  private readonly space = { training: floatScratch(), path: floatScratch(), smooth: floatScratch() };

  constructor(private readonly method: Method) {}

  /** No record that `isHeldOut` names by its place has any part in a test, a parameter or a variance. */
  predict(
    all: readonly DatedValues[],
    isHeldOut: (place: number) => boolean,
    onPrediction: OnPrediction,
  ): void {
    const { observed, pooled } = withhold(all, isHeldOut);
    if (!(pooled > 0)) return;
    const common = this.fitter.common(observed);
    observed.forEach((series, index) => {
      const { counts, squares } = series;
      const { values } = all[index];
      const training = this.space.training.take(values.length);
      let count = 0;
      let sum = 0;
      for (let i = 0; i < values.length; i++) {
        if (counts[i] > 0) training[count++] = values[i];
        sum += squares[i];
      }
      const perHerd = shrunkenVariance(count, sum, 1);
      const path = this.garchPath(training.subarray(0, count));
      const smooth = this.space.smooth.take(values.length);
      this.fitter.smoothHerd(series, common, smooth);
      for (let i = 0, next = 0; i < values.length; i++) {
        next += counts[i];
        if (counts[i] > 0) continue;
        const garch = path === undefined ? perHerd : path[Math.min(next, count - 1)] / pooled;
        onPrediction(index, values[i] ** 2 / pooled, held(perHerd), held(garch), held(smooth[i]));
      }
    });
  }

  /** Of Gaussian GARCH(1,1), if the run's test flags the series. */
  private garchPath(e: Float64Array): Float64Array | undefined {
    const { method } = this;
    if (!isLongEnough(e.length, method)) return undefined;
    const p = method.test === "lm" ? lmTest(e).p : this.robust.p(e);
    const path = this.space.path.take(e.length);
    return p < method.level && hasPath(tryToFit(e, DEFAULT_METHOD, path)) ? path : undefined;
  }
}

function withhold(
  all: readonly DatedValues[],
  isHeldOut: (place: number) => boolean,
): { observed: Observations[]; pooled: number } {
  let count = 0;
  let sum = 0;
  const observed = all.map(({ days, values }) => {
    const counts = new Float64Array(values.length);
    const squares = new Float64Array(values.length);
    for (let i = 0; i < values.length; i++) {
      if (isHeldOut(i)) continue;
      count += counts[i] = 1;
      sum += squares[i] = values[i] * values[i];
    }
    return { days, counts, squares };
  });
  const pooled = sum / count;
  for (const { squares } of observed) for (let i = 0; i < squares.length; i++) squares[i] /= pooled;
  return { observed, pooled };
}

function held(relative: number): number {
  return Math.min(Math.max(relative, LOWEST_RELATIVE_VARIANCE), HIGHEST_RELATIVE_VARIANCE);
}
