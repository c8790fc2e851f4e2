import type { SeriesPoints } from "../page-data.js";

export interface Point {
  readonly animal: string;
  readonly place: number;
  readonly day: number;
  readonly residual: number;
  readonly sd: number;
  readonly weight: number;
  readonly grossError: boolean;
}

export function unpackPoints(packed: SeriesPoints): Point[] {
  const { unit, sds, weights } = packed;
  const grossErrors = new Set(packed.grossErrors);
  let place = 1;
  let day = 0;
  return packed.residuals.map((residual, k) => ({
    animal: packed.idStart + packed.idEnds[k],
    place: (place += packed.placeSteps[k]),
    day: (day += packed.daySteps[k]),
    residual: residual * unit,
    sd: (sds[k] ?? sds[0]) * unit,
    weight: (weights[k] ?? weights[0]) / 1000,
    grossError: grossErrors.has(k),
  }));
}
