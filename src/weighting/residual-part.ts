/** However much of a record's variance seems genetic, its residual part keeps this share of what it would on average. */
const LEAST_SHARE = 0.4;
const NEWTON_STEPS = 4;

/**
 * An error of prediction holds the residual, and the part of the animal's own merit that its relatives do not reveal.
 * Its variance is total = v + unknown × v^exponent, in units of R0, where `unknown` is that part's variance at v = 1.
 * This returns v. Without it, variances would seem more alike than they are.
 */
export function residualPart(total: number, unknown: number, exponent: number): number {
  let v = total / (1 + unknown);
  const least = LEAST_SHARE * v;
  if (exponent === 0) return Math.max(least, total - unknown);
  for (let step = 0; step < NEWTON_STEPS && exponent < 1; step++) {
    const genetic = unknown * v ** exponent;
    v = Math.max(least, v - (v + genetic - total) / (1 + (exponent * genetic) / v));
  }
  return v;
}
