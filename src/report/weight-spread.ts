import { HIGHEST_RELATIVE_VARIANCE } from "../variance/herd-level.js";
import { rounded } from "./display.js";
import type { WeightBin } from "./page-data.js";

/** Bars on each side of the one centred on 1; the outermost are centred on the limits. */
const BARS_A_SIDE = 24;
/** Steps to a bar. Percentiles are read from these, to within 0.02%. */
const STEPS = 401;

export interface WeightSpread {
  readonly count: number;
  /** The lowest, the 5th, 50th and 95th percentiles, and the highest. */
  readonly fiveFigures: readonly number[];
  readonly bins: WeightBin[];
}

/** From a tally on the log scale, since sorting ten million weights would take seconds. */
export function weightSpread(weights: Float64Array): WeightSpread {
  const stepsPerLog = (BARS_A_SIDE * STEPS) / Math.log(HIGHEST_RELATIVE_VARIANCE);
  const tally = new Int32Array((2 * BARS_A_SIDE + 1) * STEPS);
  const centre = (tally.length - 1) / 2;
  const weightAt = (step: number): number => Math.exp((step - centre) / stepsPerLog);
  let count = 0;
  for (let row = 0, last = 1, lastStep = centre; row < weights.length; row++) {
    const weight = weights[row];
    if (Number.isNaN(weight)) continue;
    // Whole herds have one weight, and need only one logarithm.
    if (weight !== last) lastStep = (centre + 0.5 + stepsPerLog * Math.log(weight)) | 0;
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
  const bins = Array.from({ length: 2 * BARS_A_SIDE + 1 }, (_, bar) => ({
    from: rounded(weightAt(bar * STEPS - 0.5), 4),
    to: rounded(weightAt((bar + 1) * STEPS - 0.5), 4),
    count: tally.subarray(bar * STEPS, (bar + 1) * STEPS).reduce((sum, some) => sum + some, 0),
  }));
  return { count, fiveFigures, bins };
}
