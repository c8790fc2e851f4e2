import type { Density } from "../distributions/distribution.js";
import { DISTRIBUTION_TABLE } from "../distributions/table.js";
import { centred, Mean, meanSquare } from "../means/mean.js";
import { type Layout, layoutOf, type Model } from "../model.js";
import { Path } from "../path.js";
import type { Family, Pass } from "../variances/family.js";
import { FAMILY_TABLE } from "../variances/table.js";

/** One likelihood loop for every mean, variance and distribution, with exact first derivatives. */
export class Likelihood {
  readonly layout: Layout;
  readonly mean: Mean;
  readonly family: Family;
  /** The mean square of the least-squares residuals: a typical h. */
  readonly scale: number;
  /** This, `score` and the matrices describe the parameters last evaluated. */
  readonly path: Path;
  readonly score: Float64Array;
  private readonly theta: Float64Array;
  private readonly sampleVariance: number;
  private density: Density;

  constructor(
    readonly y: Float64Array,
    readonly model: Model,
  ) {
    this.layout = layoutOf(model);
    this.family = FAMILY_TABLE[model.variance];
    this.mean = new Mean(y, model, this.layout);
    this.scale = meanSquare(this.mean.startResiduals);
    this.sampleVariance = model.fractional ? (meanSquare(centred(y)) * y.length) / (y.length - 1) : NaN;
    const width = this.layout.names.length;
    this.path = new Path(Math.max(...model.order), y.length, width, model.inMean ? width : this.layout.omega);
    this.theta = new Float64Array(width);
    this.score = new Float64Array(width);
    this.density = DISTRIBUTION_TABLE.normal.density(NaN);
  }

  /** The log-likelihood, constants included; minus infinity if some h is not positive. */
  evaluate(parameters: readonly number[]): number {
    const { theta, layout, path, score } = this;
    theta.set(parameters);
    this.density = DISTRIBUTION_TABLE[this.model.dist].density(theta[layout.nu]);
    if (!this.filter()) return -Infinity;
    const loglik = this.accumulate(path.first, path.u.length, score);
    return Number.isFinite(loglik) && score.every(Number.isFinite) ? loglik : -Infinity;
  }

  /** The sum over values of the outer products of their scores. */
  outerProduct(): number[][] {
    const { first, u, width } = this.path;
    const score = new Float64Array(width);
    const sums = new Float64Array(width * width);
    for (let t = first; t < u.length; t++) {
      this.accumulate(t, t + 1, score);
      addSquare(sums, width, score, 0, width, 1);
    }
    return symmetric(sums, width);
  }

  /** The sum of each value's expected information, given its past. */
  information(): number[][] {
    const { first, h, du, dh, width, uWidth } = this.path;
    const { location, scale, cross, shape } = this.density.information();
    const nu = this.layout.nu;
    const sums = new Float64Array(width * width);
    for (let t = first; t < h.length; t++) {
      const precision = 1 / h[t];
      addSquare(sums, width, du, t * uWidth, uWidth, location * precision);
      addSquare(sums, width, dh, t * width, width, scale * precision * precision);
      if (nu === width) continue;
      for (let j = 0; j < width; j++) sums[nu * width + j] += cross * precision * dh[t * width + j];
      sums[nu * width + nu] += shape + cross * precision * dh[t * width + nu];
    }
    return symmetric(sums, width);
  }

  /** Runs the recursions. False if some h is not positive. */
  private filter(): boolean {
    const { mean, family, path, theta, layout, model, density } = this;
    const { h, dh, width } = path;
    mean.prepare(theta);
    if (model.inMean) {
      // The start-up needs residuals before there are variances.
      h.fill(this.scale);
      dh.fill(0);
    }
    for (let t = path.first; t < h.length; t++) mean.step(path, theta, t);
    this.startUp();

    const nuAt = layout.nu < width ? layout.nu : -1;
    const pass: Pass = { path, theta, at: layout.omega + 1, order: model.order, density, nuAt };
    const regressors = model.varianceRegressors;
    dh.fill(0, path.first * width);
    for (let t = path.first; t < h.length; t++) {
      h[t] = theta[layout.omega];
      dh[t * width + layout.omega] = 1;
      for (let i = 0, j = layout.varianceRegressors; i < regressors.length; i++, j++) {
        dh[t * width + j] = regressors[i].values[t - path.first];
        h[t] += theta[j] * dh[t * width + j];
      }
      family.step(pass, t);
      if (!(h[t] > 0)) return false;
      if (model.inMean) mean.step(path, theta, t);
    }
    return true;
  }

  /** Pre-sample u² and h are mean(u²), which moves with the mean's parameters: Doornik and Ooms's (20). */
  private startUp(): void {
    const { first, u, h, du, dh, width, uWidth } = this.path;
    if (this.model.fractional) {
      // Gonzaga's are u = 0 and h = 1, in a series of unit variance.
      h.fill(this.sampleVariance, 0, first);
      return;
    }
    const square = meanSquare(u.subarray(first));
    h.fill(square, 0, first);
    u.fill(Math.sqrt(square), 0, first);
    for (let j = 0; j < uWidth; j++) {
      let slope = 0;
      for (let t = first; t < u.length; t++) slope += u[t] * du[t * uWidth + j];
      slope /= this.y.length;
      for (let t = 0; t < first; t++) {
        dh[t * width + j] = 2 * slope;
        du[t * uWidth + j] = slope / u[t];
      }
    }
  }

  /** The log-likelihood of the values from `start` up to `end`. Sets `score` to its gradient. */
  private accumulate(start: number, end: number, score: Float64Array): number {
    const { u, h, du, dh, width, uWidth } = this.path;
    const { density, scale } = this;
    const slopes = new Float64Array(2);
    let loglik = 0;
    let slopeInNu = 0;
    score.fill(0);
    for (let t = start; t < end; t++) {
      const precision = 1 / h[t];
      const zSquared = u[t] * u[t] * precision;
      // Relative to `scale`, so that the units do not cost digits.
      loglik += density.kernel(zSquared, slopes) + Math.log(scale * precision) / 2;
      slopeInNu += slopes[1];
      const byU = -slopes[0] * u[t] * precision;
      const byH = ((slopes[0] * zSquared - 1) * precision) / 2;
      for (let j = 0; j < uWidth; j++) score[j] += byU * du[t * uWidth + j];
      for (let j = 0; j < width; j++) score[j] += byH * dh[t * width + j];
    }
    if (this.layout.nu < width) score[this.layout.nu] += slopeInNu + (end - start) * density.constantSlope;
    return loglik + (end - start) * (density.constant - Math.log(scale) / 2);
  }
}

/** Adds `weight` times the outer product of `count` elements of `rows` to a lower triangle. */
function addSquare(
  sums: Float64Array,
  width: number,
  rows: Float64Array,
  start: number,
  count: number,
  weight: number,
): void {
  for (let i = 0; i < count; i++) {
    const weighted = weight * rows[start + i];
    for (let j = 0; j <= i; j++) sums[i * width + j] += weighted * rows[start + j];
  }
}

function symmetric(triangle: Float64Array, width: number): number[][] {
  const indices = [...Array(width).keys()];
  return indices.map((i) => indices.map((j) => triangle[Math.max(i, j) * width + Math.min(i, j)]));
}
