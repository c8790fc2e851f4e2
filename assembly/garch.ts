// The loops of src/volatility/garch11/sums.ts, which explains them, on pairs of doubles. Each lane does the same
// operations in the same order as there, so the results are the same to the last bit.
import { floatAt, pairAt, setFloat, setPair } from "./memory";

const LARGE: f64 = 1e200;
const SMALL: f64 = 1e-200;

function both(value: f64): v128 {
  return f64x2.splat(value);
}

function add(x: v128, y: v128): v128 {
  return f64x2.add(x, y);
}

function subtract(x: v128, y: v128): v128 {
  return f64x2.sub(x, y);
}

function times(x: v128, y: v128): v128 {
  return f64x2.mul(x, y);
}

/** For two betas: writes both sums of cross-products to `out`, and then both sums of squares. */
export function garchRegressions(squares: usize, n: i32, first: f64, second: f64, out: usize): void {
  const beta = f64x2(first, second);
  let past = both(0);
  let cross = both(0);
  let spread = both(0);
  for (let t = 0; t < n; t++) {
    const excess = both(floatAt(squares, t) - 1);
    cross = add(cross, times(excess, past));
    spread = add(spread, times(past, past));
    past = add(excess, times(beta, past));
  }
  setPair(out, 0, cross);
  setPair(out, 2, spread);
}

/** `points` holds two omegas, two alphas and two betas. They are replaced by pairs of surprises, products and powers. */
export function garchDeviances(squares: usize, n: i32, points: usize): void {
  const omega = pairAt(points, 0);
  const alpha = pairAt(points, 2);
  const beta = pairAt(points, 4);
  const large = both(LARGE);
  const small = both(SMALL);
  const one = both(1);
  let h = add(add(omega, alpha), beta);
  let surprises = both(0);
  let product = one;
  let powers = both(0);
  for (let t = 0; t < n; t++) {
    const square = both(floatAt(squares, t));
    surprises = add(surprises, subtract(f64x2.div(square, h), one));
    product = times(product, h);
    const isLarge = f64x2.gt(product, large);
    const isSmall = f64x2.lt(product, small);
    if (v128.any_true(v128.or(isLarge, isSmall))) {
      product = times(product, v128.bitselect(small, v128.bitselect(large, one, isSmall), isLarge));
      powers = subtract(add(powers, v128.and(one, isLarge)), v128.and(one, isSmall));
    }
    h = add(add(omega, times(alpha, square)), times(beta, h));
  }
  setPair(points, 0, surprises);
  setPair(points, 2, product);
  setPair(points, 4, powers);
}

function addTo(sums: usize, index: i32, pair: v128): void {
  setPair(sums, index, add(pairAt(sums, index), pair));
}

/** Fills `sums`, which must start as zeros. A pair is named after its lanes, so `dO_A` holds dO and dA. */
export function garchSums(squares: usize, n: i32, omega: f64, alpha: f64, beta: f64, sums: usize): void {
  const one = both(1);
  const betas = both(beta);
  let h = omega + alpha + beta;
  let product: f64 = 1;
  let dO_A = one;
  let dOB_AB = both(0);
  let dB_BB = f64x2(1, 0);
  for (let t = 0; t < n; t++) {
    product *= h;
    if (product > LARGE || product < SMALL) {
      setFloat(sums, 17, floatAt(sums, 17) + (product > 1 ? 1 : -1));
      product *= product > 1 ? SMALL : LARGE;
    }
    const square = both(floatAt(squares, t));
    const precision = f64x2.div(one, both(h));
    const surprise = subtract(times(square, precision), one);
    const bend = times(times(surprise, precision), both(0.5));
    const dB = both(f64x2.extract_lane(dB_BB, 0));
    const b = times(dB, precision);
    const o_a = times(dO_A, precision);
    const o_b = f64x2.shuffle(o_a, b, 0, 2);
    const a_b = f64x2.shuffle(o_a, b, 1, 3);
    const surprised = times(o_a, surprise);
    addTo(sums, 0, surprised);
    addTo(sums, 2, times(f64x2.shuffle(b, one, 0, 2), surprise));
    addTo(sums, 4, times(o_a, o_a));
    addTo(sums, 6, times(o_a, b));
    addTo(sums, 8, times(o_b, a_b));
    addTo(sums, 10, times(surprised, o_a));
    addTo(sums, 12, subtract(times(surprised, b), times(bend, dOB_AB)));
    addTo(
      sums,
      14,
      subtract(times(times(o_b, surprise), a_b), times(bend, f64x2.shuffle(both(0), dB_BB, 1, 3))),
    );

    dOB_AB = add(dO_A, times(betas, dOB_AB));
    dO_A = add(f64x2.shuffle(one, square, 0, 2), times(betas, dO_A));
    dB_BB = add(f64x2.replace_lane(add(dB, dB), 0, h), times(betas, dB_BB));
    h = omega + alpha * f64x2.extract_lane(square, 0) + beta * h;
  }
  setFloat(sums, 16, product);
}
