import erfc from "@stdlib/math-base-special-erfc";
import erfcinv from "@stdlib/math-base-special-erfcinv";
import { upperIncompleteGamma } from "./incomplete-gamma.js";

/** P(Z > z), accurate far into the tail. */
export function normalUpperTail(z: number): number {
  return erfc(z / Math.SQRT2) / 2;
}

export function normalQuantile(p: number): number {
  return -Math.SQRT2 * erfcinv(2 * p);
}

/** P(X > x) for a chi-square; `df` need not be whole. */
export function chiSquareUpperTail(x: number, df: number): number {
  return x <= 0 ? 1 : upperIncompleteGamma(df / 2, x / 2);
}
