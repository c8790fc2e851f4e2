/** The shape of a trait's errors: Student's t, but for a small share of gross errors. */
export interface Tails {
  readonly degreesOfFreedom: number;
  readonly grossErrorShare: number;
}

/**
 * A t error is a normal one whose variance is drawn from an inverse gamma distribution. That distribution is cut
 * into points that lie this many of its standard deviations apart on the log scale, with more on its long upper side.
 */
const SPACING = 0.9;
const [POINTS_BELOW, POINTS_ABOVE] = [3, 9];
/** The variances of gross errors, in units of the ordinary one. Each is half as likely as the one before. */
const GROSS_VARIANCES = [25, 100, 1000, 1e5];

/**
 * The error of predicting a record from all others is its own error plus a normal error in the prediction. In units
 * of its standard deviation, z = √r × error + √(1 - r) × normal, where r is the residual's share of the variance.
 * Only the first part has heavy tails, so a record whose animal is little known is the less easily doubted.
 */
export class ErrorDistribution {
  private readonly variances: number[] = [];
  private readonly probabilities: number[] = [];

  constructor({ degreesOfFreedom: nu, grossErrorShare }: Tails) {
    const logs = Array.from(
      { length: POINTS_BELOW + 1 + POINTS_ABOVE },
      (_, k) => (k - POINTS_BELOW) * SPACING * Math.sqrt(2 / nu),
    );
    // (nu - 2) / nu gives the t distribution a variance of 1.
    this.add(
      logs.map((log) => (Math.exp(log) * (nu - 2)) / nu),
      logs.map((log) => Math.exp((-nu / 2) * (log + Math.exp(-log) - 1))),
      1 - grossErrorShare,
    );
    this.add(
      GROSS_VARIANCES,
      GROSS_VARIANCES.map((_, k) => 2 ** -k),
      grossErrorShare,
    );
  }

  /** The density of z, but for the factor 1/√(2π). */
  density(square: number, residualShare: number): number {
    let density = 0;
    for (let k = 0; k < this.variances.length; k++)
      density += this.term(k, square, this.precision(k, residualShare));
    return density;
  }

  /**
   * The variance under which a normal model would draw from z the same conclusion as this distribution does:
   * 1 / E(1 / variance | z). For r = 1 and no gross errors it is (nu - 2 + z²) / (nu + 1), as in Strandén and
   * Gianola (1998). Infinite for a z beyond all reason.
   */
  effectiveVariance(square: number, residualShare: number): number {
    let [density, weighted] = [0, 0];
    for (let k = 0; k < this.variances.length; k++) {
      const precision = this.precision(k, residualShare);
      const term = this.term(k, square, precision);
      density += term;
      weighted += term * precision;
    }
    return weighted > 0 ? density / weighted : Infinity;
  }

  private precision(k: number, residualShare: number): number {
    return 1 / (residualShare * this.variances[k] + 1 - residualShare);
  }

  private term(k: number, square: number, precision: number): number {
    return this.probabilities[k] * Math.sqrt(precision) * Math.exp((-square * precision) / 2);
  }

  private add(variances: readonly number[], odds: readonly number[], share: number): void {
    const total = odds.reduce((sum, one) => sum + one, 0);
    this.variances.push(...variances);
    this.probabilities.push(...odds.map((one) => (share * one) / total));
  }
}
