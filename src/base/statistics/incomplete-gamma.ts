// This is written out because the library's routine, gammainc of stdlib 0.3, is up to 5% out for a above 115.

/** From here on, five terms of Stirling's series give ln Γ to the last digit. */
const STIRLING_FROM = 15;

/** Q(a, x) = Γ(a, x) / Γ(a), for x > 0. Both expansions take a few times sqrt(a) terms at most. */
export function upperIncompleteGamma(a: number, x: number): number {
  if (!(a > 0)) return NaN;
  if (x === Infinity) return 0;
  return x < a + 1 ? 1 - front(a, x) * series(a, x) : front(a, x) * continuedFraction(a, x);
}

/** x^a e^-x / Γ(a). With Stirling's formula for Γ, the large parts of the exponent cancel before they are rounded. */
function front(a: number, x: number): number {
  // A small a is first raised, by Γ(a) = Γ(a + 1) / a.
  let logShift = 0;
  for (; a < STIRLING_FROM; a++) logShift += Math.log(a) - Math.log(x);
  const s = 1 / (a * a);
  const stirling = (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s / 1188)))) / a;
  const logRatio = x > a / 2 ? Math.log1p((x - a) / a) : Math.log(x) - Math.log(a);
  return Math.sqrt(a / (2 * Math.PI)) * Math.exp(a * logRatio - (x - a) - stirling + logShift);
}

/** The sum of x^n / (a (a + 1) ... (a + n)) over n from 0. Times `front`, it is 1 - Q. */
function series(a: number, x: number): number {
  let sum = 1 / a;
  for (let n = 1, term = sum; term > Number.EPSILON * sum; n++) sum += term *= x / (a + n);
  return sum;
}

/** 1 / (x + 1 - a - 1 (1 - a) / (x + 3 - a - 2 (2 - a) / ...)), Legendre's fraction, by Lentz's method. */
function continuedFraction(a: number, x: number): number {
  let value = x + 1 - a;
  for (let n = 1, upper = value, lower = 0, change = 0; Math.abs(change - 1) > 4 * Number.EPSILON; n++) {
    const numerator = n * (a - n);
    const denominator = x + 1 - a + 2 * n;
    upper = denominator + numerator / upper;
    lower = 1 / (denominator + numerator * lower);
    change = upper * lower;
    value *= change;
  }
  return 1 / value;
}
