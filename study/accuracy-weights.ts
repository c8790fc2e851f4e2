import type { Records } from "../src/columns/records.js";
import { formatDate } from "../src/columns/iso-date.js";
import { recordFeedback } from "../src/messages/feedback.js";
import { DEFAULT_METHOD, PAPER_METHOD, type Method } from "../src/settings/settings.js";
import { INLINE } from "../src/columns/workers.js";
import { evaluate } from "../src/evaluation/evaluate.js";
import type { WeighedTrait } from "../src/evaluation/weigh-herds.js";
import type { PredictiveScore } from "../src/variance/comparison.js";
import { shrunkenVariance } from "../src/variance/herd-level.js";
import type { Evaluation } from "./evaluation.js";

export const WEIGHTINGS = ["paper", "default", "smooth", "herd-year", "true"] as const;

export function weightings({ records, truth, covariances }: Evaluation): {
  weights: Record<(typeof WEIGHTINGS)[number], Float64Array>;
  comparison: readonly PredictiveScore[];
} {
  const analyse = (method: Method): WeighedTrait =>
    evaluate({ records, method }, { workers: INLINE, feedback: recordFeedback() }).weighting.traits[0];
  const { weight, comparison } = analyse(DEFAULT_METHOD);
  return {
    weights: {
      paper: analyse(PAPER_METHOD).weight,
      default: weight,
      smooth: analyse({ ...DEFAULT_METHOD, variance: "smooth" }).weight,
      "herd-year": herdYearWeights(records),
      true: truth[0].variance.map((variance) => covariances.residual[0][0] / variance),
    },
    comparison,
  };
}

/** The usual practice: a variance for each herd and year, shrunk towards the herd's, and that towards the whole's. */
function herdYearWeights({ count, herd, date, traits: [{ residual, group }] }: Records): Float64Array {
  const groups = group?.codes ?? new Int32Array(count);
  const sizes = new Int32Array(count);
  for (const code of groups) sizes[code]++;
  const shrinkWithin = (cellOf: (row: number) => string, prior: (row: number) => number): Float64Array => {
    const cells = new Map<string, { df: number; squares: number }>();
    const cellOfRow = Array.from(residual, (e, row) => {
      const key = cellOf(row);
      const cell = cells.get(key) ?? { df: 0, squares: 0 };
      cells.set(key, cell);
      cell.df += 1 - 1 / sizes[groups[row]];
      cell.squares += e * e;
      return cell;
    });
    return Float64Array.from(cellOfRow, ({ df, squares }, row) => shrunkenVariance(df, squares, prior(row)));
  };
  const df = count - sizes.filter((size) => size > 0).length;
  const pooled = residual.reduce((sum, e) => sum + e * e, 0) / df;
  const ofHerd = shrinkWithin(
    (row) => String(herd.codes[row]),
    () => pooled,
  );
  const ofYear = shrinkWithin(
    (row) => `${herd.codes[row]} ${formatDate(date.days[row], "year")}`,
    (row) => ofHerd[row],
  );
  const mean = ofYear.reduce((sum, variance) => sum + variance) / count;
  return ofYear.map((variance) => mean / variance);
}
