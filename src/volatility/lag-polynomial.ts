// Coefficients c stand for the polynomial 1 - c1 L - c2 L² - ...

/** The Durbin-Levinson recursion. Partial autocorrelations within -1 to 1 give just the stationary polynomials. */
export function fromPartials(partials: readonly number[]): number[] {
  let coefficients: number[] = [];
  for (const partial of partials) {
    const shorter = coefficients;
    coefficients = [...shorter.map((c, i) => c - partial * shorter[shorter.length - 1 - i]), partial];
  }
  return coefficients;
}

export function toPartials(coefficients: readonly number[]): number[] {
  if (coefficients.length === 0) return [];
  const last = coefficients.length - 1;
  const partial = coefficients[last];
  const shorter = coefficients
    .slice(0, last)
    .map((c, i) => (c + partial * coefficients[last - 1 - i]) / (1 - partial * partial) || 0);
  return [...toPartials(shorter), partial];
}

/** The size of the largest inverse root: the factor by which a shock fades at each step, in the long run. */
export function decayRate(coefficients: readonly number[]): number {
  if (coefficients.slice(1).every((c) => c === 0)) return Math.abs(coefficients[0] ?? 0);
  let [low, high] = [0, 1 + Math.max(...coefficients.map(Math.abs))];
  while (high - low > 1e-15 * high) {
    const rate = (low + high) / 2;
    const partials = toPartials(coefficients.map((c, i) => c / rate ** (i + 1)));
    if (partials.every((partial) => Math.abs(partial) < 1)) high = rate;
    else low = rate;
  }
  return high;
}

/** The first `length` terms of (a1 + a2 L + ...) / (1 - c1 L - ...). */
export function impulseResponse(
  impulses: readonly number[],
  coefficients: readonly number[],
  length: number,
): Float64Array {
  const response = new Float64Array(length);
  for (let t = 0; t < length; t++) {
    response[t] = t < impulses.length ? impulses[t] : 0;
    for (let i = 0; i < Math.min(t, coefficients.length); i++)
      response[t] += coefficients[i] * response[t - 1 - i];
  }
  return response;
}
