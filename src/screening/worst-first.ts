import type { ScreenedSeries } from "../weights/analysis.js";

/** By p-value, with untested series last; ties keep their order. */
export function worstFirst<Series extends ScreenedSeries>(series: readonly Series[]): Series[] {
  const key = ({ p }: Series): number => (Number.isNaN(p) ? 2 : p);
  return series.toSorted((a, b) => key(a) - key(b));
}
