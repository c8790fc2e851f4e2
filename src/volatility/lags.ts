/** For a variance, p betas and q alphas. For an ARMA mean, p autoregressive and q moving-average terms. */
export type Order = readonly [p: number, q: number];

/** "alpha1", "alpha2" and so on. */
export function numbered(stem: string, count: number): string[] {
  return Array.from({ length: count }, (_, i) => `${stem}${i + 1}`);
}

/** The terms of an equation: "alpha1 u(t-1)^2", "alpha2 u(t-2)^2" and so on. */
export function lagTerms(stem: string, count: number, term: (time: string) => string): string[] {
  return numbered(stem, count).map((name, i) => `${name} ${term(`t-${i + 1}`)}`);
}

export function garchNames([p, q]: Order): string[] {
  return [...numbered("alpha", q), ...numbered("beta", p)];
}

/** alpha(i) + beta(i) at each lag, of coefficients that are q alphas and then p betas. */
export function lagSums(coefficients: readonly number[], [p, q]: Order): number[] {
  return Array.from(
    { length: Math.max(p, q) },
    (_, i) => (i < q ? coefficients[i] : 0) + (i < p ? coefficients[q + i] : 0),
  );
}
