import type { Symmetric, Triple } from "./likelihood.js";

/** Stand-ins for omega > 0 and alpha + beta < 1, on the scale where mean(e²) = 1. */
export const LEAST_OMEGA = 1e-10;
export const MOST_PERSISTENCE = 1 - 1e-8;

/** A set of bounds is a sum of these. */
export const OMEGA = 1;
export const ALPHA = 2;
export const BETA = 4;
export const PERSISTENCE = 8;

const ROUNDING = 1e-14;

export function boundsReached([omega, alpha, beta]: Triple): number {
  return (
    (omega <= LEAST_OMEGA + ROUNDING ? OMEGA : 0) +
    (alpha <= ROUNDING ? ALPHA : 0) +
    (beta <= ROUNDING ? BETA : 0) +
    (alpha + beta >= MOST_PERSISTENCE - ROUNDING ? PERSISTENCE : 0)
  );
}

export function isAllowed([omega, alpha, beta]: Triple): boolean {
  return omega >= LEAST_OMEGA && alpha >= 0 && beta >= 0 && alpha + beta <= MOST_PERSISTENCE + ROUNDING;
}

/** The point near `at` that lies exactly on the bounds `held`. */
export function ontoBounds([omega, alpha, beta]: Triple, held: number): Triple {
  if (held & ALPHA) alpha = 0;
  if (held & BETA) beta = 0;
  if (held & PERSISTENCE) {
    if (held & BETA) alpha = MOST_PERSISTENCE;
    else beta = MOST_PERSISTENCE - alpha;
  }
  return [held & OMEGA ? LEAST_OMEGA : omega, alpha, beta];
}

/**
 * The inverse of `matrix` within the directions that keep to the bounds `held`, and zero across them.
 * Undefined unless `matrix` is positive definite in those directions.
 */
export function inverseWithin(matrix: Symmetric, held: number): Symmetric | undefined {
  // Along alpha + beta = 1, alpha is the coordinate and beta moves against it.
  const slide = held & PERSISTENCE ? 1 : 0;
  const freeO = held & OMEGA ? 0 : 1;
  const freeA = held & ALPHA || (slide && held & BETA) ? 0 : 1;
  const freeB = held & (BETA | PERSISTENCE) ? 0 : 1;
  const oo = freeO ? matrix[0] : 1;
  const aa = freeA ? matrix[3] + slide * (matrix[5] - 2 * matrix[4]) : 1;
  const bb = freeB ? matrix[5] : 1;
  const oa = freeO * freeA * (matrix[1] - slide * matrix[2]);
  const ob = freeO * freeB * matrix[2];
  const ab = freeA * freeB * matrix[4];

  // L D L', written out: a general routine would cost more than a pass over a short series.
  const aOnO = oa / oo;
  const bOnO = ob / oo;
  const pivotA = aa - aOnO * oa;
  const bOnA = (ab - aOnO * ob) / pivotA;
  const pivotB = bb - bOnO * ob - bOnA * bOnA * pivotA;
  if (!(oo > 0 && pivotA > 1e-13 * Math.abs(aa) && pivotB > 1e-13 * Math.abs(bb))) return undefined;

  const corner = aOnO * bOnA - bOnO;
  const inverseOO = freeO * (1 / oo + (aOnO * aOnO) / pivotA + (corner * corner) / pivotB);
  const inverseOA = -aOnO / pivotA - (corner * bOnA) / pivotB;
  const inverseAA = freeA * (1 / pivotA + (bOnA * bOnA) / pivotB);
  return slide
    ? [inverseOO, inverseOA, -inverseOA, inverseAA, -inverseAA, inverseAA]
    : [inverseOO, inverseOA, corner / pivotB, inverseAA, -bOnA / pivotB, freeB / pivotB];
}
