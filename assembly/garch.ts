// The loops of src/volatility/garch11/sums.ts, which explains them, on pairs of doubles. Each lane does the same
// operations in the same order as there, so the results are the same to the last bit.
import { Evaluation, evaluationOf, Regression, Squares } from "../src/volatility/garch11/search/likelihood";
import { Triple } from "../src/volatility/garch11/search/triples";
import { addTo, floatAt, pairAt, setFloat, setPair } from "./memory";
import { add, both, firstOf, subtract, times } from "./pairs";

/** JavaScript's own, since AssemblyScript's can differ from it in the last bit. */
declare function logarithm(x: f64): f64;

const LARGE: f64 = 1e200;
const SMALL: f64 = 1e-200;

/** The twin of `plainSquares`, for `n` squares at the address `squares`. */
export class VectorSquares implements Squares {
  constructor(
    private squares: usize,
    private n: i32,
  ) {}

  count(): f64 {
    return this.n;
  }

  largest(): f64 {
    let largest: f64 = 0;
    for (let t = 0; t < this.n; t++)
      if (floatAt(this.squares, t) > largest) largest = floatAt(this.squares, t);
    return largest;
  }

  regressions(betas: f64[]): Regression[] {
    const lanes = new Lanes(betas.length);
    for (let k = 0; k < betas.length; k++) lanes.set(k, Field.Beta, betas[k]);
    addRegressions(this.squares, this.n, lanes.start, lanes.end);
    const found: Regression[] = [];
    for (let k = 0; k < betas.length; k++)
      found.push(new Regression(lanes.get(k, Field.Cross), lanes.get(k, Field.Spread)));
    return found;
  }

  gains(points: Triple[]): f64[] {
    const lanes = new Lanes(points.length);
    // With an odd number of points, the spare lane repeats the last.
    for (let k = 0; k < points.length + (points.length % 2); k++) {
      const at = points[min(k, points.length - 1)];
      lanes.set(k, Field.Omega, at.omega);
      lanes.set(k, Field.Alpha, at.alpha);
      lanes.set(k, Field.Beta, at.beta);
      lanes.set(k, Field.H, at.omega + at.alpha + at.beta);
      lanes.set(k, Field.Product, 1);
    }
    addDeviances(this.squares, this.n, lanes.start, lanes.end);
    const found: f64[] = [];
    for (let k = 0; k < points.length; k++)
      found.push(
        gainOf(lanes.get(k, Field.Surprises), lanes.get(k, Field.Product), lanes.get(k, Field.Powers)),
      );
    return found;
  }

  evaluate(at: Triple): Evaluation {
    const sums = new Float64Array(18);
    writeSums(this.squares, this.n, at.omega, at.alpha, at.beta, sums.dataStart);
    return evaluationOf(at, gainOf(sums[3], sums[16], sums[17]), sums);
  }
}

function gainOf(surprises: f64, product: f64, powers: f64): f64 {
  return -(surprises + logarithm(product) + powers * logarithm(LARGE)) / 2;
}

/** The variables of `regressionAt` and `gainAt`. Each takes two places, for two lanes. */
enum Field {
  Omega = 0,
  Alpha = 2,
  Beta = 4,
  Past = 6,
  Cross = 8,
  Spread = 10,
  H = 12,
  Surprises = 14,
  Product = 16,
  Powers = 18,
}
const PAIR_BYTES = 20 * 8;

/** A recursion waits on its own last step, so those of all the betas run side by side, in pairs. All start as zeros. */
class Lanes {
  start: usize;
  end: usize;

  constructor(count: i32) {
    const memory = new Uint8Array(PAIR_BYTES * ((count + 1) / 2));
    this.start = memory.dataStart;
    this.end = memory.dataStart + memory.length;
  }

  get(lane: i32, field: Field): f64 {
    return floatAt(this.start + PAIR_BYTES * (lane / 2), field + (lane % 2));
  }

  set(lane: i32, field: Field, value: f64): void {
    setFloat(this.start + PAIR_BYTES * (lane / 2), field + (lane % 2), value);
  }
}

/** `regressionAt`, for every pair of `Lanes` from `start` up to `end`. */
function addRegressions(squares: usize, n: i32, start: usize, end: usize): void {
  for (let t = 0; t < n; t++) {
    const excess = both(floatAt(squares, t) - 1);
    for (let pair = start; pair < end; pair += PAIR_BYTES) {
      const past = pairAt(pair, Field.Past);
      addTo(pair, Field.Cross, times(excess, past));
      addTo(pair, Field.Spread, times(past, past));
      setPair(pair, Field.Past, add(excess, times(pairAt(pair, Field.Beta), past)));
    }
  }
}

/** The sums of `gainAt`, for every pair of `Lanes` from `start` up to `end`. */
function addDeviances(squares: usize, n: i32, start: usize, end: usize): void {
  const large = both(LARGE);
  const small = both(SMALL);
  const one = both(1);
  for (let t = 0; t < n; t++) {
    const square = both(floatAt(squares, t));
    for (let pair = start; pair < end; pair += PAIR_BYTES) {
      const h = pairAt(pair, Field.H);
      addTo(pair, Field.Surprises, subtract(f64x2.div(square, h), one));
      let product = times(pairAt(pair, Field.Product), h);
      const isLarge = f64x2.gt(product, large);
      const isSmall = f64x2.lt(product, small);
      if (v128.any_true(v128.or(isLarge, isSmall))) {
        product = times(product, v128.bitselect(small, v128.bitselect(large, one, isSmall), isLarge));
        addTo(pair, Field.Powers, subtract(v128.and(one, isLarge), v128.and(one, isSmall)));
      }
      setPair(pair, Field.Product, product);
      const news = add(pairAt(pair, Field.Omega), times(pairAt(pair, Field.Alpha), square));
      setPair(pair, Field.H, add(news, times(pairAt(pair, Field.Beta), h)));
    }
  }
}

/** Fills `sums`, which must start as zeros. A pair is named after its lanes, so `dO_A` holds dO and dA. */
function writeSums(squares: usize, n: i32, omega: f64, alpha: f64, beta: f64, sums: usize): void {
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
    const dB = both(firstOf(dB_BB));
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
    h = omega + alpha * firstOf(square) + beta * h;
  }
  setFloat(sums, 16, product);
}
