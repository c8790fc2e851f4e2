import { gainAt, type Triple } from "./likelihood.js";

/** About evenly spaced in the logarithm of the memory 1 / (1 - beta). */
const BETAS = [0, 0.4, 0.65, 0.8, 0.89, 0.94, 0.97, 0.985, 0.993, 0.997, 0.999, 0.9997, 0.9999];

export interface Start {
  readonly at: Triple;
  readonly gain: number;
}

/** A rough best point for each beta, of which the peaks are returned, best first. */
export function promisingStarts(squares: Float64Array): Start[] {
  const profile = BETAS.filter((beta) => (1 - beta) * squares.length >= 0.5).map((beta) =>
    startAt(squares, beta),
  );
  return profile
    .filter(
      ({ gain }, i) =>
        gain >= (profile[i - 1]?.gain ?? -Infinity) && gain > (profile[i + 1]?.gain ?? -Infinity),
    )
    .sort((a, b) => b.gain - a.gain);
}

function startAt(squares: Float64Array, beta: number): Start {
  let past = 0;
  let cross = 0;
  let spread = 0;
  for (let t = 0; t < squares.length; t++) {
    const excess = squares[t] - 1;
    cross += excess * past;
    spread += past * past;
    past = excess + beta * past;
  }
  const room = 1 - beta;
  const alpha = Math.min(Math.max(cross / spread || 0, 0.3 / Math.sqrt(spread + 1), 0), 0.9 * room);
  return { at: [room - alpha, alpha, beta], gain: gainAt(squares, room - alpha, alpha, beta) };
}
