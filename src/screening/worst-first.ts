import type { ScreenedSeries } from "../weights/analysis.js";

/** The p-value as a key to sort by: above any other for an untested series. */
export const evidence = ({ p }: ScreenedSeries): number => (Number.isNaN(p) ? 2 : p);

/** By p-value, with untested series last; ties keep their order. */
export function worstFirst<Series extends ScreenedSeries>(series: readonly Series[]): Series[] {
  return series.toSorted((a, b) => evidence(a) - evidence(b));
}
