// The files of this folder run as TypeScript, and are also compiled to WebAssembly, so that the search is written once.
// They keep to what AssemblyScript accepts: classes for objects, null for nothing, and no closures or destructuring.
// In AssemblyScript, a variable that starts as a whole number is an integer, unless it is declared as a `number`.
import { climb, Outcome } from "./climb.js";
import type { Evaluation, Squares } from "./likelihood.js";
import { promisingStarts } from "./starts.js";

/** Log-likelihood left to gain: enough to tell rival maxima apart, and enough for ten digits. */
const ROUGH = 1e-4;
const FINE = 1e-19;
/** A smaller gain is rounding. */
const LEAST_GAIN = 1e-8;

export class Found {
  constructor(
    /** Null if no maximum is better than constant variance. */
    public top: Evaluation | null,
    /** Whether a climb that might have found a better one could not finish. */
    public stuck: boolean,
  ) {}
}

/** Climbs from each promising start, and keeps the highest maximum of the likelihood. */
export function bestMaximum(squares: Squares): Found {
  const starts = promisingStarts(squares);
  const found = new Found(null, false);
  let toBeat: number = 0;
  for (let k = 0; k < starts.length; k++) {
    const rough = climb(squares, squares.evaluate(starts[k]), ROUGH, found.top);
    if (rough.outcome === Outcome.NoAlpha || rough.outcome === Outcome.Beaten) continue;
    if (rough.top.gain < toBeat - ROUGH) continue;
    const fine = climb(squares, rough.top, FINE, null);
    if (fine.top.gain < toBeat + LEAST_GAIN) continue;
    if (fine.outcome === Outcome.Stuck) found.stuck = true;
    if (fine.outcome !== Outcome.Maximum) continue;
    found.top = fine.top;
    toBeat = fine.top.gain;
  }
  return found;
}
