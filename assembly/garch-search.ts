import { bestMaximum } from "../src/volatility/garch11/search/maximum";
import { VectorSquares } from "./garch";
import { setFloat } from "./memory";

/**
 * Writes the gain, the point and the information of the best maximum to `out`, or NaN if there is none. Returns whether
 * a climb was stuck. `squares` must be the caller's last array: the search's objects pile up after it, and none is freed.
 */
export function garchMaximum(squares: usize, n: i32, out: usize): bool {
  // Drops the last search's objects, and sets the caller's arrays aside so that no new object overwrites them.
  heap.reset();
  heap.alloc(squares + usize(n) * 8 - __heap_base);
  const found = bestMaximum(new VectorSquares(squares, n));
  const top = found.top;
  setFloat(out, 0, NaN);
  if (top !== null) {
    const at = top.at;
    const m = top.information;
    const values = [top.gain, at.omega, at.alpha, at.beta, m.oo, m.oa, m.ob, m.aa, m.ab, m.bb];
    for (let k = 0; k < values.length; k++) setFloat(out, k, values[k]);
  }
  return found.stuck;
}
