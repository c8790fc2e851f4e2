import { emptyKernelFit, Smoother, type Kernel, type KernelFit, type Observations } from "./smoother.js";

/** The kernel that falls to 1/e over so many records, or over so many days. */
const kernelOf = (records: number, days: number, k: number): Kernel => [
  -Math.log(records),
  -Math.log(days),
  Math.log(k),
];

/** The search begins at the best of these: a memory of about a year, one of a few records, and one by date alone. */
const STARTS = [kernelOf(100, 400, 10), kernelOf(8, 2000, 4), kernelOf(2000, 150, 10)];
/** Variances of the normal priors on the log scale. The first is loose: it only keeps the common kernel finite. */
const COMMON_PENALTY_VARIANCE = 16;
const HERD_PENALTY_VARIANCE = 2;
/** A climb stops with this much log-likelihood left to gain, which is a third of a standard error from the top. */
const TOLERANCE = 0.05;
/** A step that gains less than this share of the tolerance has met a flat ridge, on which all kernels serve alike. */
const FLAT = 0.01;
const MOST_HALVINGS = 6;
/** On the log scale. */
const LONGEST_STEP = 1.5;
/** Fewer records hardly move a herd's kernel from the common one. */
const FEWEST_TO_REFIT = 50;

/** Where the upper triangle of the information has its diagonal. */
const DIAGONAL = [0, 3, 5];

/** A kernel, with its penalised log-likelihood and the derivatives of that. */
interface Point extends KernelFit {
  readonly kernel: Kernel;
}

/**
 * Chooses the smoother's kernel by leave-one-out likelihood: how well each squared residual is predicted from the
 * others. One herd says little about three parameters, so a kernel common to all herds is fitted first. Each herd
 * then fits its own, with the common one as the mean of its prior.
 */
export class KernelFitter {
  private readonly smoother = new Smoother();

  /** The one kernel that best serves all these series. */
  common(all: readonly Observations[]): Kernel {
    const at = (kernel: Kernel): Point => this.evaluate(all, kernel, STARTS[0], COMMON_PENALTY_VARIANCE);
    const start = STARTS.map(at).reduce((best, point) => (point.loglik > best.loglik ? point : best));
    return climb(start, at, TOLERANCE * Math.sqrt(all.length));
  }

  /** Writes a herd's variances, from a kernel of its own that a penalty holds near the common one. Returns that kernel, if it has one. */
  smoothHerd(
    series: Observations,
    common: Kernel,
    variance: Float64Array,
    kept?: Kernel,
  ): Kernel | undefined {
    let records = 0;
    for (let i = 0; i < series.counts.length; i++) records += series.counts[i];
    const at = (kernel: Kernel): Point => this.evaluate([series], kernel, common, HERD_PENALTY_VARIANCE);
    const own = kept ?? (records < FEWEST_TO_REFIT ? undefined : climb(at(common), at, TOLERANCE));
    this.smoother.smooth(series, own ?? common, emptyKernelFit(), variance);
    return own;
  }

  /** The log-likelihood of `all`, less the penalty |kernel - centre|² / (2 penaltyVariance). */
  private evaluate(
    all: readonly Observations[],
    kernel: Kernel,
    centre: Kernel,
    penaltyVariance: number,
  ): Point {
    const fit = emptyKernelFit();
    for (const series of all) this.smoother.smooth(series, kernel, fit);
    DIAGONAL.forEach((diagonal, j) => {
      const distance = kernel[j] - centre[j];
      fit.loglik -= distance ** 2 / (2 * penaltyVariance);
      fit.score[j] -= distance / penaltyVariance;
      fit.information[diagonal] += 1 / penaltyVariance;
    });
    return { ...fit, kernel };
  }
}

/**
 * Newton's method with the average information I in place of the Hessian, as in AI-REML. The step I⁻¹ score is halved
 * until the log-likelihood rises. Were that quadratic, the whole step would gain step'score / 2. The penalised
 * likelihood is bounded, so the climb needs no limit on its steps.
 */
function climb(start: Point, at: (kernel: Kernel) => Point, tolerance: number): Kernel {
  let top = start;
  for (let gain = Infinity; gain > FLAT * tolerance;) {
    const { kernel, score } = top;
    const step = solve(top.information, score);
    const expectedGain = (step[0] * score[0] + step[1] * score[1] + step[2] * score[2]) / 2;
    if (!(expectedGain > tolerance)) break;
    let share = Math.min(1, LONGEST_STEP / Math.max(...step.map(Math.abs)));
    let next: Point;
    let halvings = 0;
    do {
      next = at([kernel[0] + share * step[0], kernel[1] + share * step[1], kernel[2] + share * step[2]]);
      share /= 2;
    } while (!(next.loglik > top.loglik) && ++halvings <= MOST_HALVINGS);
    if (!(next.loglik > top.loglik)) break;
    gain = next.loglik - top.loglik;
    top = next;
  }
  return top.kernel;
}

/**
 * I⁻¹ score by Cramer's rule, from the upper triangle of I; `cAB` is the cofactor of `ab`. The penalty keeps I positive
 * definite, so no pivoting is needed, and a general routine would cost more than a pass over a herd.
 */
function solve([aa, ab, ak, bb, bk, kk]: Float64Array, [a, b, k]: Float64Array): number[] {
  const [cAA, cAB, cAK] = [bb * kk - bk * bk, ak * bk - ab * kk, ab * bk - ak * bb];
  const [cBB, cBK, cKK] = [aa * kk - ak * ak, ab * ak - aa * bk, aa * bb - ab * ab];
  const determinant = aa * cAA + ab * cAB + ak * cAK;
  return [cAA * a + cAB * b + cAK * k, cAB * a + cBB * b + cBK * k, cAK * a + cBK * b + cKK * k].map(
    (value) => value / determinant,
  );
}
