// The sums of src/weighting/covariances/pair-sums.ts, for two records at a time. They are exact, so their order changes no bit.
import { addTo, floatAt, intAt, pairAt } from "./memory";
import { add, both, subtract, times } from "./pairs";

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
    let x = subtract(pairAt(first, row), both(firstMean));
    let y = subtract(pairAt(second, row), both(secondMean));
    const sum = add(x, y);
    const herdsCount = i64x2(maskOf(counts, intAt(herds, row)), maskOf(counts, intAt(herds, row + 1)));
    // All ones for a pair that counts. The others become zeros, which needs no branch.
    const counted = v128.and(f64x2.eq(sum, sum), herdsCount);
    pairs += popcnt(i64x2.bitmask(counted));
    x = v128.and(x, counted);
    y = v128.and(y, counted);
    inline.always(addTerm(sums, x));
    inline.always(addTerm(sums + SUM_BYTES, times(x, x)));
    if (first === second) continue;
    inline.always(addTerm(sums + 2 * SUM_BYTES, y));
    inline.always(addTerm(sums + 3 * SUM_BYTES, times(y, y)));
    inline.always(addTerm(sums + 4 * SUM_BYTES, times(x, y)));
  }
  return pairs;
}

function maskOf(counts: usize, herd: i32): i64 {
  return -i64(load<u8>(counts + usize(herd + 1)));
}

/** As `OrderFreeSum.add`. */
function addTerm(sum: usize, term: v128): void {
  const coarseGrid = both(floatAt(sum, 0));
  const fineGrid = both(floatAt(sum, 1));
  const part = subtract(add(term, coarseGrid), coarseGrid);
  const rest = subtract(add(subtract(term, part), fineGrid), fineGrid);
  addTo(sum, 2, part);
  addTo(sum, 4, rest);
}
