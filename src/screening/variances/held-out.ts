import { gather } from "../../base/columns/recode.js";
import { sumOfSquares } from "../../base/algebra/dense.js";
import { lmTest } from "../tests/lm-test.js";
import { RobustTest } from "../tests/robust-test.js";
import { isLongEnough } from "../herds/screener.js";
import { restoreVariance } from "../series/series-builder.js";
import { retainedShare, type DatedResiduals, type GroupedResiduals } from "../series/series.js";
import type { Method } from "../../base/settings/settings.js";
import { GARCH_11 } from "../../volatility/fit-series.js";
import type { FamilyName } from "../../volatility/variances/table.js";
import { shrunkenVariance, withinLimits } from "./herd-level.js";
import { alongSeries, fitProcess, hasPath } from "./process-fits.js";
import type { VarianceModel } from "./variance-model.js";

export type IsHeldOut = (series: number, place: number) => boolean;

/** The records of one series that were held out. Squares and variances are over the pooled variance. */
export interface Predictions {
  readonly places: Int32Array;
  readonly squares: Float64Array;
  /** A column for each model. */
  readonly variances: readonly Float64Array[];
}

/** Estimates variances by each model without some records, and predicts those records' variances from the rest. */
export class HeldOutPredictor {
  private readonly robust = new RobustTest();

  constructor(
    private readonly method: Method,
    private readonly models: readonly VarianceModel[],
  ) {}

  /** By series, or none if the rest do not vary. No held-out record has any part in a test, a parameter or a variance. */
  predict(all: readonly DatedResiduals[], isHeldOut: IsHeldOut): Predictions[] {
    const training = all.map((series, index) => {
      const { informative, places } = holdOut(series.informative, index, isHeldOut);
      const rest = { ...series, informative };
      const fitted = restoreVariance(series.detrended, rest, new Float64Array(informative.length));
      return { ...rest, places, fitted, squares: sumOfSquares(fitted) };
    });
    const pooled =
      training.reduce((sum, { squares }) => sum + squares, 0) /
      training.reduce((sum, { fitted }) => sum + fitted.length, 0);
    if (!(pooled > 0)) return [];
    const estimators = this.models.map((model) => model.prepare({ pooled, sample: () => training }));

    return training.map((series, index) => {
      const { places } = series;
      const level = shrunkenVariance(series.fitted.length, series.squares / pooled, 1);
      const variances = this.models.map(({ family }, m) => {
        const path = estimators[m]({
          series: () => series,
          processVariances: () => this.processVariances(series, family),
        });
        return path
          ? gather(path, places).map((variance) => withinLimits(variance / pooled))
          : new Float64Array(places.length).fill(withinLimits(level));
      });
      return { places, squares: squaresAt(places, all[index], pooled), variances };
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

/** The records that are still informative, and the places of those that no longer are. */
function holdOut(
  before: Uint8Array,
  series: number,
  isHeldOut: IsHeldOut,
): { informative: Uint8Array; places: Int32Array } {
  const informative = before.slice();
  const places = new Int32Array(before.length);
  let count = 0;
  for (let place = 0; place < before.length; place++) {
    if (!before[place] || !isHeldOut(series, place)) continue;
    informative[place] = 0;
    places[count++] = place;
  }
  return { informative, places: places.subarray(0, count) };
}

function squaresAt(
  places: Int32Array,
  { detrended, groupSize }: DatedResiduals,
  pooled: number,
): Float64Array {
  return gather(detrended, places).map((e, k) => e ** 2 / retainedShare(groupSize[places[k]]) / pooled);
}
