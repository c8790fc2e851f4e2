/**
 * Arithmetic modulo a prime, in which a fraction is a whole number and nothing is ever rounded. Linear equations have
 * the same rank in it as in real numbers, unless the prime happens to divide a determinant: about one chance in PRIME.
 * It is below 2²⁶, so that a product is exact in a double.
 */
export const PRIME = 67_108_859;

export const HALF = (PRIME + 1) / 2;

/** Several times quicker than the % operator on numbers this large. */
export function reduce(whole: number): number {
  return whole - Math.floor(whole / PRIME) * PRIME;
}

function power(base: number, exponent: number): number {
  let result = 1;
  for (let square = base, left = exponent; left > 0; left >>= 1, square = reduce(square * square))
    if (left & 1) result = reduce(result * square);
  return result;
}

/** By Fermat's little theorem. */
export const inverse = (value: number): number => power(value, PRIME - 2);

/** A number, taken to be exactly its first twelve significant digits. */
export function fromDecimal(value: number): number {
  if (Number.isSafeInteger(value)) return reduce(value % PRIME);
  const [digits, exponent] = value.toExponential(11).replace(".", "").split("e").map(Number);
  const shift = exponent - 11;
  return reduce(reduce(digits) * power(10, shift < 0 ? PRIME - 1 + shift : shift));
}
