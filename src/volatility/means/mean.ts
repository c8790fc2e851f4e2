import { leastSquares, sumOfSquares } from "../../base/algebra/dense.js";
import { numbered } from "../lags.js";
import type { Layout, MeanModel } from "../model.js";
import type { Path } from "../path.js";
import { between, box, FREE, joined, type Region, stablePolynomial } from "../restrictions/region.js";
import { fractionalFilter } from "./fractional.js";

export function average(values: Float64Array): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function meanSquare(values: Float64Array): number {
  return sumOfSquares(values) / values.length;
}

export function centred(values: Float64Array): Float64Array {
  const centre = average(values);
  return values.map((value) => value - centre);
}

/** w(t) = mu + regressors + AR terms in w + MA terms in u + delta h(t) + u(t), where w is the series or its fractional difference. */
export class Mean {
  /** The constant and the regressors. */
  private readonly columns: Float64Array[];
  private readonly w: Float64Array;
  /** Stands for w before the sample. */
  private readonly before: number;
  private readonly slopesInD: Float64Array;
  private readonly filter?: ReturnType<typeof fractionalFilter>;
  /** Least squares on the constant, the regressors and the AR terms, with the other parameters at 0. */
  readonly start: number[];
  readonly startResiduals: Float64Array;

  constructor(
    y: Float64Array,
    private readonly model: MeanModel,
    private readonly layout: Layout,
  ) {
    this.columns = model.regressors.map(({ values }) => values);
    if (model.constant) this.columns.unshift(y.map(() => 1));
    const w = (this.w = model.fractional ? centred(y) : y);
    this.before = model.fractional || model.arma[0] === 0 ? 0 : average(y);
    this.slopesInD = new Float64Array(model.fractional ? y.length : 0);
    if (model.fractional) this.filter = fractionalFilter(w);

    const lags = Array.from({ length: model.arma[0] }, (_, i) =>
      w.map((_, t) => w[t - 1 - i] ?? this.before),
    );
    const design = [...this.columns, ...lags];
    const slopes = leastSquares(design, w) ?? leastSquares(this.columns, w) ?? [];
    this.start = Array.from({ length: layout.omega }, (_, j) => slopes[j] ?? 0);
    const residuals = (this.startResiduals = w.slice());
    slopes.forEach((slope, j) => design[j].forEach((x, t) => (residuals[t] -= slope * x)));
  }

  /** `scale` is a typical h. */
  region(scale: number): Region {
    const { arma, fractional, inMean } = this.model;
    const units = this.columns.map((column) => {
      const largest = column.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
      return Math.sqrt(scale) / largest;
    });
    return joined([
      box(
        units.map(() => FREE),
        units,
      ),
      box(numbered("ar", arma[0]).map(() => FREE)),
      stablePolynomial(numbered("ma", arma[1]), -1, 1),
      box(fractional ? [between("d", { lower: -0.5, upper: 0.5 })] : []),
      box(inMean ? [FREE] : [], [1 / Math.sqrt(scale)]),
    ]);
  }

  /** To be called before the steps of each pass. */
  prepare(theta: Float64Array): void {
    this.filter?.(theta[this.layout.d], this.w, this.slopesInD);
  }

  /** Sets u(t) and its derivatives. Needs h(t) if the variance is in the mean. */
  step(path: Path, theta: Float64Array, t: number): void {
    const { columns, w, slopesInD, layout, model } = this;
    const { u, du, uWidth } = path;
    const time = t - path.first;
    const row = t * uWidth;
    let residual = w[time];
    for (let j = 0; j < uWidth; j++) du[row + j] = 0;
    for (let j = 0; j < columns.length; j++) {
      residual -= theta[j] * columns[j][time];
      du[row + j] = -columns[j][time];
    }
    if (model.fractional) du[row + layout.d] = slopesInD[time];
    for (let j = layout.ar, past = time - 1; j < layout.ma; j++, past--) {
      const lagged = past < 0 ? this.before : w[past];
      residual -= theta[j] * lagged;
      du[row + j] = -lagged;
      if (model.fractional && past >= 0) du[row + layout.d] -= theta[j] * slopesInD[past];
    }
    for (let j = layout.ma, past = t - 1; j < layout.d && past >= path.first; j++, past--) {
      residual -= theta[j] * u[past];
      du[row + j] -= u[past];
      for (let i = 0; i < uWidth; i++) du[row + i] -= theta[j] * du[past * uWidth + i];
    }
    if (model.inMean) {
      const delta = theta[layout.delta];
      residual -= delta * path.h[t];
      du[row + layout.delta] -= path.h[t];
      for (let i = 0; i < uWidth; i++) du[row + i] -= delta * path.dh[row + i];
    }
    u[t] = residual;
  }
}
