import { normalUpperTail } from "../../base/statistics/probability.js";

/** Squares whose variance is this fraction of their squared mean differ only by rounding. */
const ROUNDING = 1e-20;

/** Engle's (1982) test of ARCH(1), one-sided as in Cantet et al. (2007): e²(t) regressed on 1 and e²(t-1). */
export function lmTest(e: Float64Array): { lm: number; p: number } {
  const pairs = e.length - 1;
  let inner = 0;
  for (let t = 1; t < pairs; t++) inner += e[t] * e[t];
  const meanBefore = (inner + e[0] * e[0]) / pairs;
  const meanAfter = (inner + e[pairs] * e[pairs]) / pairs;
  // In units of the mean square, so that fourth powers neither overflow nor vanish.
  const unit = 2 / (meanBefore + meanAfter);
  let xx = 0;
  let yy = 0;
  let xy = 0;
  for (let t = 1; t <= pairs; t++) {
    const x = (e[t - 1] * e[t - 1] - meanBefore) * unit;
    const y = (e[t] * e[t] - meanAfter) * unit;
    xx += x * x;
    yy += y * y;
    xy += x * y;
  }
  if (!(Math.min(xx, yy) > ROUNDING * pairs)) return { lm: 0, p: 1 };
  const lm = (pairs * xy * xy) / (xx * yy);
  return { lm, p: xy > 0 ? oneSidedP(lm) : 1 };
}

/** Half the upper tail of a chi-square with one degree of freedom. */
export function oneSidedP(lm: number): number {
  return normalUpperTail(Math.sqrt(lm));
}
