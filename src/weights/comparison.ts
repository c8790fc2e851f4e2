import { sumOfSquares } from "../series/detrend.js";
import { RecursiveResiduals, type DatedValues } from "../series/recursive-residuals.js";
import { SeriesBuilder } from "../series/series-builder.js";
import type { PredictiveScore, ScreenedSeries } from "./analysis.js";
import { HeldOutPredictor } from "./held-out.js";
import { middle, sampleHerds, totalLength } from "./herd-sample.js";
import type { HerdJob } from "./job.js";
import { informativeCount } from "./scaling.js";

const MODELS = ["one-variance", "per-herd", "garch", "smooth"] as const;
const FOLDS = 5;
/** Records times folds. Small data sets get every fold; large ones get one, on a sample of their herds. */
const BUDGET = 60_000;
/** Detrending ties the residuals of a shorter series together, so that they would predict each other. */
const SHORTEST_SERIES = 20;
const FEWEST_RECORDS = 200;
/**
 * Small groups that were not named betray themselves: neighbours' residuals have a negative correlation, of about
 * -1/size. Below this one, records are held out in runs, so that group-mates go together.
 */
const HIDDEN_GROUP_CORRELATION = -0.1;
const RUN_FOR_HIDDEN_GROUPS = 8;
/** With fewer, the spread among herds is too rough to serve as a standard error. */
const FEWEST_SAMPLED_HERDS = 10;

/**
 * Cross-validates the kinds of weighting on one trait. Groups are allowed for even if the method ignores them, by
 * taking recursive residuals: otherwise a residual is predicted by its own mirror image. The herds must have been sorted.
 */
export function compareModels(
  { source, method }: HerdJob,
  trait: number,
  screened: readonly ScreenedSeries[],
): PredictiveScore[] {
  const sizes = screened.map(informativeCount).map((size) => (size >= SHORTEST_SERIES ? size : 0));
  const stretches = sampleHerds(sizes, BUDGET);
  const builder = new SeriesBuilder(source, { ...method, useGroups: true });
  const recursive = new RecursiveResiduals();
  const sample = stretches.flatMap(({ herd, length }): DatedValues[] => {
    const { days, values } = recursive.of(builder.build(herd, trait));
    return values.length > 0 ? [{ days: middle(days, length), values: middle(values, length) }] : [];
  });
  if (sample.reduce((sum, { values }) => sum + values.length, 0) < FEWEST_RECORDS) return [];

  const run = neighbourCorrelation(sample) < HIDDEN_GROUP_CORRELATION ? RUN_FOR_HIDDEN_GROUPS : 1;
  const folds = Math.max(1, Math.min(FOLDS, Math.floor(BUDGET / totalLength(stretches))));
  const predictor = new HeldOutPredictor(method);
  const herds: number[] = [];
  const gains = MODELS.map((): number[] => []);
  for (let fold = 0; fold < folds; fold++) {
    // From the second fold on, so that a lone fold is not the start of every series.
    const isHeldOut = (place: number): boolean => Math.floor(place / run) % FOLDS === (fold + 1) % FOLDS;
    predictor.predict(sample, isHeldOut, (series, square, ...variances) => {
      herds.push(series);
      gains[0].push(0);
      variances.forEach((h, j) => gains[j + 1].push((square - square / h - Math.log(h)) / 2));
    });
  }
  if (herds.length === 0) return [];
  const someLeftOut = stretches.length < sizes.filter((size) => size > 0).length;
  return scores(gains, someLeftOut && sample.length >= FEWEST_SAMPLED_HERDS ? herds : undefined);
}

function neighbourCorrelation(sample: readonly DatedValues[]): number {
  let products = 0;
  let squares = 0;
  for (const { values } of sample) {
    for (let i = 1; i < values.length; i++) products += values[i] * values[i - 1];
    squares += sumOfSquares(values);
  }
  return products / squares;
}

/** `herds` has each record's herd when those are a sample, so that their luck counts in the standard errors. */
function scores(gains: readonly number[][], herds?: readonly number[]): PredictiveScore[] {
  const records = gains[0].length;
  const means = gains.map((values) => values.reduce((sum, value) => sum + value) / records);
  const best = means.indexOf(Math.max(...means));
  const errorOfDifference = (j: number, k: number): number => {
    const totals = new Float64Array(records);
    for (let i = 0; i < records; i++)
      totals[herds?.[i] ?? i] += gains[j][i] - gains[k][i] - (means[j] - means[k]);
    return Math.sqrt(totals.reduce((sum, total) => sum + total * total, 0)) / records;
  };
  return MODELS.map((model, j) => ({
    model,
    gain: means[j],
    standardError: errorOfDifference(j, 0),
    standardErrorFromBest: errorOfDifference(j, best),
    records,
  }));
}
