import { Symmetric, Triple } from "./triples.js";

/** Stand-ins for omega > 0 and alpha + beta < 1, on the scale where mean(e²) = 1. */
export const LEAST_OMEGA = 1e-10;
export const MOST_PERSISTENCE = 1 - 1e-8;

/** A set of bounds is a sum of these. */
export enum Bounds {
  None = 0,
  Omega = 1,
  Alpha = 2,
  Beta = 4,
  Persistence = 8,
}

const ROUNDING = 1e-14;

export function boundsReached(at: Triple): Bounds {
  return (
    (at.omega <= LEAST_OMEGA + ROUNDING ? Bounds.Omega : 0) +
    (at.alpha <= ROUNDING ? Bounds.Alpha : 0) +
    (at.beta <= ROUNDING ? Bounds.Beta : 0) +
    (at.alpha + at.beta >= MOST_PERSISTENCE - ROUNDING ? Bounds.Persistence : 0)
  );
}

export function isAllowed(at: Triple): boolean {
  return (
    at.omega >= LEAST_OMEGA &&
    at.alpha >= 0 &&
    at.beta >= 0 &&
    at.alpha + at.beta <= MOST_PERSISTENCE + ROUNDING
  );
}

/** The point near `at` that lies exactly on the bounds `held`. */
export function ontoBounds(at: Triple, held: Bounds): Triple {
  let alpha: number = held & Bounds.Alpha ? 0 : at.alpha;
  let beta: number = held & Bounds.Beta ? 0 : at.beta;
  if (held & Bounds.Persistence) {
    if (held & Bounds.Beta) alpha = MOST_PERSISTENCE;
    else beta = MOST_PERSISTENCE - alpha;
  }
  return new Triple(held & Bounds.Omega ? LEAST_OMEGA : at.omega, alpha, beta);
}

/**
 * The inverse of `matrix` within the directions that keep to the bounds `held`, and zero across them.
 * Null unless `matrix` is positive definite in those directions.
 */
export function inverseWithin(matrix: Symmetric, held: Bounds): Symmetric | null {
  // Along alpha + beta = 1, alpha is the coordinate and beta moves against it.
  const slide: number = held & Bounds.Persistence ? 1 : 0;
  const freeO: number = held & Bounds.Omega ? 0 : 1;
  const freeA: number = held & Bounds.Alpha || (held & Bounds.Persistence && held & Bounds.Beta) ? 0 : 1;
  const freeB: number = held & (Bounds.Beta | Bounds.Persistence) ? 0 : 1;
  const oo = freeO ? matrix.oo : 1;
  const aa = freeA ? matrix.aa + slide * (matrix.bb - 2 * matrix.ab) : 1;
  const bb = freeB ? matrix.bb : 1;
  const oa = freeO * freeA * (matrix.oa - slide * matrix.ob);
  const ob = freeO * freeB * matrix.ob;
  const ab = freeA * freeB * matrix.ab;

  // L D L', written out: a general routine would cost more than a pass over a short series.
  const aOnO = oa / oo;
  const bOnO = ob / oo;
  const pivotA = aa - aOnO * oa;
  const bOnA = (ab - aOnO * ob) / pivotA;
  const pivotB = bb - bOnO * ob - bOnA * bOnA * pivotA;
  if (!(oo > 0 && pivotA > 1e-13 * Math.abs(aa) && pivotB > 1e-13 * Math.abs(bb))) return null;

  const corner = aOnO * bOnA - bOnO;
  const inverseOO = freeO * (1 / oo + (aOnO * aOnO) / pivotA + (corner * corner) / pivotB);
  const inverseOA = -aOnO / pivotA - (corner * bOnA) / pivotB;
  const inverseAA = freeA * (1 / pivotA + (bOnA * bOnA) / pivotB);
  return slide
    ? new Symmetric(inverseOO, inverseOA, -inverseOA, inverseAA, -inverseAA, inverseAA)
    : new Symmetric(inverseOO, inverseOA, corner / pivotB, inverseAA, -bOnA / pivotB, freeB / pivotB);
}
