import { significant } from "../base/messages/phrases.js";
import type { WeightBin } from "./page-data.js";

const BARS_A_DECADE = 24;
/** Steps to a bar. Percentiles are read from these, to within 0.02%. */
const STEPS = 401;
/** Heavy tails take weights far beyond the limits of 0.1 and 10. The tally covers 1e-8 to 1e3. */
const [DECADES_BELOW, DECADES_ABOVE] = [8, 3];
/** A few gross errors would squeeze all other bars together, so the lowest bar that is drawn, at 0.01, takes them in. */
const DECADES_DRAWN_BELOW = 2;

export interface WeightSpread {
  readonly count: number;
  /** The lowest, the 5th, 50th and 95th percentiles, and the highest. */
  readonly fiveFigures: readonly number[];
  readonly bins: WeightBin[];
}

/** From a tally on the log scale, since sorting ten million weights would take seconds. */
export function weightSpread(weights: Float64Array): WeightSpread {
  const stepsPerLog = (BARS_A_DECADE * STEPS) / Math.LN10;
  const tally = new Int32Array(((DECADES_BELOW + DECADES_ABOVE) * BARS_A_DECADE + 1) * STEPS);
  const barAt = (power: number): number => (DECADES_BELOW + power) * BARS_A_DECADE;
  const centre = barAt(0) * STEPS + (STEPS - 1) / 2;
  const weightAt = (step: number): number => Math.exp((step - centre) / stepsPerLog);
  let count = 0;
  for (let row = 0, last = 1, lastStep = centre; row < weights.length; row++) {
    const weight = weights[row];
    if (Number.isNaN(weight)) continue;
    // Whole herds have one weight, and need only one logarithm.
    if (weight !== last)
      lastStep = Math.max(0, Math.min(tally.length - 1, (centre + 0.5 + stepsPerLog * Math.log(weight)) | 0));
    last = weight;
    tally[lastStep]++;
    count++;
  }

  let passed = 0;
  let step = -1;
  const fiveFigures = [0, 0.05, 0.5, 0.95, 1].map((share) => {
    if (count === 0) return NaN;
    while (passed < Math.max(1, Math.ceil(share * count))) passed += tally[++step];
    return weightAt(step);
  });
  const barOf = (at: number): number => Math.floor(at / STEPS);
  const lowest = count > 0 ? barOf(tally.findIndex((some) => some > 0)) : barAt(0);
  const first = Math.max(barAt(-DECADES_DRAWN_BELOW), Math.min(barAt(-1), lowest));
  const last = Math.max(barAt(1), barOf(step));
  const bins = Array.from({ length: last - first + 1 }, (_, k) => {
    const [start, end] = [(first + k) * STEPS, (first + k + 1) * STEPS];
    return {
      from: significant(weightAt(start - 0.5), 4),
      to: significant(weightAt(end - 0.5), 4),
      count: tally.subarray(k === 0 ? 0 : start, end).reduce((sum, some) => sum + some, 0),
      ...(k === 0 && lowest < first && { orLess: true }),
    };
  });
  return { count, fiveFigures, bins };
}
