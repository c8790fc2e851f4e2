// Arithmetic on two doubles at once.

export function both(value: f64): v128 {
  return f64x2.splat(value);
}

export function firstOf(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0);
}

export function add(x: v128, y: v128): v128 {
  return f64x2.add(x, y);
}

export function subtract(x: v128, y: v128): v128 {
  return f64x2.sub(x, y);
}

export function times(x: v128, y: v128): v128 {
  return f64x2.mul(x, y);
}
