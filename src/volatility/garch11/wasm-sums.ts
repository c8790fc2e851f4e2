// The passes of sums.ts, by assembly/garch.ts. Each returns undefined where WebAssembly cannot do the work.
import { workspaceFor } from "../../wasm/workspace.js";
import { gainOf, type Regression, type Triple } from "./sums.js";

/** `regressionAt` each beta, two at a time. */
export function wasmRegressions(squares: Float64Array, betas: readonly number[]): Regression[] | undefined {
  const space = workspaceFor(squares.byteLength);
  if (space === undefined) return undefined;
  const address = space.put(squares);
  const out = space.take(Float64Array, 4);
  return betas.map((beta, k) => {
    const lane = k % 2;
    if (lane === 0)
      space.routines.garchRegressions(address, squares.length, beta, betas.at(k + 1) ?? beta, out.byteOffset);
    return { cross: out[lane], spread: out[2 + lane] };
  });
}

/** `gainAt` each point, two at a time. */
export function wasmGains(squares: Float64Array, points: readonly Triple[]): number[] | undefined {
  const space = workspaceFor(squares.byteLength);
  if (space === undefined) return undefined;
  const address = space.put(squares);
  const pairs = space.take(Float64Array, 6);
  return points.map((point, k) => {
    const lane = k % 2;
    if (lane === 0) {
      const next = points.at(k + 1) ?? point;
      for (let j = 0; j < 3; j++) {
        pairs[2 * j] = point[j];
        pairs[2 * j + 1] = next[j];
      }
      space.routines.garchDeviances(address, squares.length, pairs.byteOffset);
    }
    return gainOf(pairs[lane], pairs[2 + lane], pairs[4 + lane]);
  });
}

/** `sumsAt`. The result holds until the workspace is next used. */
export function wasmSums(squares: Float64Array, at: Triple): Float64Array | undefined {
  const space = workspaceFor(squares.byteLength);
  if (space === undefined) return undefined;
  const sums = space.take(Float64Array, 18).fill(0);
  space.routines.garchSums(space.put(squares), squares.length, at[0], at[1], at[2], sums.byteOffset);
  return sums;
}
