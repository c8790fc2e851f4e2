// The sums of src/weights/pair-sums.ts, for two records at a time. They are exact, so their order changes no bit.
import { addTo, floatAt, intAt, pairAt } from "./memory";

/** An `OrderFreeSum` is passed as its coarse and fine grid, and then a pair of lanes for each of its two parts. */
const SUM_BYTES: usize = 6 * 8;

/**
 * Adds x, x², y, y² and xy to the five `sums`, where x and y are deviations from the two means. If the two columns
 * are one, it adds only the first two. It passes over a record that lacks either, or whose herd has 0 in `counts`.
 * Returns the number of pairs. An odd last row needs a partner.
 */
export function addPairs(
  rows: i32,
  first: usize,
  firstMean: f64,
  second: usize,
  secondMean: f64,
  herds: usize,
  counts: usize,
  sums: usize,
): i32 {
  let pairs = 0;
  for (let row = 0; row < rows; row += 2) {
    let x = f64x2.sub(pairAt(first, row), f64x2.splat(firstMean));
    let y = f64x2.sub(pairAt(second, row), f64x2.splat(secondMean));
    const both = f64x2.add(x, y);
    const herdsCount = i64x2(maskOf(counts, intAt(herds, row)), maskOf(counts, intAt(herds, row + 1)));
    // All ones for a pair that counts. The others become zeros, which needs no branch.
    const counted = v128.and(f64x2.eq(both, both), herdsCount);
    pairs += popcnt(i64x2.bitmask(counted));
    x = v128.and(x, counted);
    y = v128.and(y, counted);
    inline.always(add(sums, x));
    inline.always(add(sums + SUM_BYTES, f64x2.mul(x, x)));
    if (first === second) continue;
    inline.always(add(sums + 2 * SUM_BYTES, y));
    inline.always(add(sums + 3 * SUM_BYTES, f64x2.mul(y, y)));
    inline.always(add(sums + 4 * SUM_BYTES, f64x2.mul(x, y)));
  }
  return pairs;
}

function maskOf(counts: usize, herd: i32): i64 {
  return -i64(load<u8>(counts + usize(herd + 1)));
}

/** As `OrderFreeSum.add`. */
function add(sum: usize, term: v128): void {
  const coarseGrid = f64x2.splat(floatAt(sum, 0));
  const fineGrid = f64x2.splat(floatAt(sum, 1));
  const part = f64x2.sub(f64x2.add(term, coarseGrid), coarseGrid);
  const rest = f64x2.sub(f64x2.add(f64x2.sub(term, part), fineGrid), fineGrid);
  addTo(sum, 2, part);
  addTo(sum, 4, rest);
}
