// An array is passed as the address of its first element. Nothing checks an index: callers set aside enough room.

export function intAt(array: usize, index: i32): i32 {
  return load<i32>(array + usize(index) * 4);
}

export function setInt(array: usize, index: i32, value: i32): void {
  store<i32>(array + usize(index) * 4, value);
}

export function floatAt(array: usize, index: i32): f64 {
  return load<f64>(array + usize(index) * 8);
}

export function setFloat(array: usize, index: i32, value: f64): void {
  store<f64>(array + usize(index) * 8, value);
}

/** Elements `index` and `index + 1` of an array of doubles. */
export function pairAt(array: usize, index: i32): v128 {
  return v128.load(array + usize(index) * 8);
}

export function setPair(array: usize, index: i32, pair: v128): void {
  v128.store(array + usize(index) * 8, pair);
}

export function addTo(array: usize, index: i32, pair: v128): void {
  setPair(array, index, f64x2.add(pairAt(array, index), pair));
}

const POWERS_OF_TEN = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
]);

/** Exact, for a power from 0 to 19. */
export function powerOfTen(power: i32): f64 {
  return floatAt(POWERS_OF_TEN, power);
}
