/**
 * The residuals u and variances h of a series, with their derivatives in every parameter, a row for each time.
 * The first value is at `first`; pre-sample values come before it.
 */
export class Path {
  readonly u: Float64Array;
  readonly h: Float64Array;
  readonly du: Float64Array;
  readonly dh: Float64Array;

  /** Rows of `dh` have `width` elements. u depends on the first `uWidth` parameters alone, so its rows have that many. */
  constructor(
    readonly first: number,
    length: number,
    readonly width: number,
    readonly uWidth: number,
  ) {
    this.u = new Float64Array(first + length);
    this.h = new Float64Array(first + length);
    this.du = new Float64Array((first + length) * uWidth);
    this.dh = new Float64Array((first + length) * width);
  }

  /** Adds `factor` times the derivatives of u(from) to those of h(t). */
  chainResidual(t: number, from: number, factor: number): void {
    const { du, dh, width, uWidth } = this;
    for (let j = 0; j < uWidth; j++) dh[t * width + j] += factor * du[from * uWidth + j];
  }

  /** Adds `factor` times the derivatives of h(from) to those of h(t). */
  chainVariance(t: number, from: number, factor: number): void {
    const { dh, width } = this;
    for (let j = 0; j < width; j++) dh[t * width + j] += factor * dh[from * width + j];
  }
}
