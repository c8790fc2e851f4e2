import { workspaceFor } from "../../base/wasm/workspace.js";
import type { Evaluation } from "./search/likelihood.js";
import { Symmetric, Triple } from "./search/triples.js";

/** What a fit needs of `bestMaximum`'s result. */
export interface Maximum {
  readonly top: Pick<Evaluation, "at" | "gain" | "information"> | null;
  readonly stuck: boolean;
}

/** `bestMaximum`, by assembly/garch-search.ts. Undefined where WebAssembly cannot do the work. */
export function wasmMaximum(squares: Float64Array): Maximum | undefined {
  const space = workspaceFor(squares.byteLength);
  if (space === undefined) return undefined;
  const out = space.take(Float64Array, 10);
  let stuck: boolean;
  try {
    stuck = space.routines.garchMaximum(space.put(squares), squares.length, out.byteOffset) === 1;
  } catch {
    // A long search can use up the memory that a long series has left.
    return undefined;
  }
  if (Number.isNaN(out[0])) return { top: null, stuck };
  const information = new Symmetric(out[4], out[5], out[6], out[7], out[8], out[9]);
  return { top: { gain: out[0], at: new Triple(out[1], out[2], out[3]), information }, stuck };
}
