import { MISSING } from "../../base/columns/labels.js";
import { sumOfSquares, total } from "../../base/algebra/dense.js";
import { extentOf } from "../../base/statistics/extent.js";
import { SeriesBuilder } from "../series/series-builder.js";
import { isSmallGroup, type DatedResiduals } from "../series/series.js";
import { needsDates } from "../series/undated.js";

import { HeldOutPredictor } from "./held-out.js";
import { sampleHerds, stretchOf, totalLength } from "./herd-sample.js";
import { COMPARED_NAMES, varianceModel, type VarianceName } from "./models.js";
import type { FittedHerds } from "./trait-variances.js";

/** How well one kind of variance predicts squared residuals that it did not use. */
export interface PredictiveScore {
  readonly model: VarianceName;
  /** Mean normal log-likelihood of a held-out record, less that of `one-variance`. Higher is better. */
  readonly gain: number;
  readonly standardError: number;
  /** The standard error of the difference between this gain and the highest. */
  readonly standardErrorFromBest: number;
  /** How many held-out records were predicted. */
  readonly records: number;
}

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

/** The scores of the traits from `first` up to `end`. */
export function compareTraitRange(herds: FittedHerds, first: number, end: number): PredictiveScore[][] {
  return Array.from({ length: end - first }, (_, k) => compareOnTrait(herds, first + k));
}

/**
 * Cross-validates the kinds of weighting on one trait. Groups are allowed for even if the method ignores them:
 * otherwise a residual is predicted by its own mirror image.
 */
function compareOnTrait({ source, method, traits }: FittedHerds, trait: number): PredictiveScore[] {
  const sizes = Array.from(traits[trait].commonSizes, (size) => (size >= SHORTEST_SERIES ? size : 0));
  const stretches = sampleHerds(sizes, BUDGET);
  if (totalLength(stretches) < FEWEST_RECORDS) return [];
  const builder = new SeriesBuilder(source, { ...method, useGroups: true });
  const sample = stretches.map(({ herd, length }) => stretchOf(builder.build(herd, trait), length));
  const units = numberUnits(sample);
  // If the herds are a sample, their luck belongs in the standard errors.
  const byHerd =
    sample.length >= FEWEST_SAMPLED_HERDS && sample.length < sizes.filter((size) => size > 0).length;

  const folds = Math.max(1, Math.min(FOLDS, Math.floor(BUDGET / totalLength(stretches))));
  const names = COMPARED_NAMES.filter((name) => source.dated || !needsDates(name));
  const predictor = new HeldOutPredictor(method, names.map(varianceModel));
  const held = Array.from({ length: folds }, (_, fold) =>
    predictor.predict(sample, (series, place) => units[series][place] % FOLDS === fold),
  );
  const clusters = joined(
    held.flatMap((fold) =>
      fold.map(({ places }, series) => places.map((place) => (byHerd ? series : units[series][place]))),
    ),
  );
  if (clusters.length * FOLDS < FEWEST_RECORDS) return [];
  const squares = joined(held.flat().map((one) => one.squares));
  const gains = names.map((_, j) => gainsOf(squares, joined(held.flat().map((one) => one.variances[j]))));
  return scores(names, gains, clusters);
}

function joined(parts: readonly ArrayLike<number>[]): Float64Array {
  const whole = new Float64Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** Each record's normal log-likelihood under its variance h, less that under the variance 1. */
function gainsOf(squares: Float64Array, variances: Float64Array): Float64Array {
  return variances.map((h, i) => (squares[i] - squares[i] / h - Math.log(h)) / 2);
}

/**
 * Numbers the sets of records that are held out together, in series order: a small group, or else a run, which is
 * usually one record. A run never ends between the records that one animal has on one date.
 */
function numberUnits(sample: readonly DatedResiduals[]): Int32Array[] {
  const run = ungroupedCorrelation(sample) < HIDDEN_GROUP_CORRELATION ? RUN_FOR_HIDDEN_GROUPS : 1;
  let count = 0;
  return sample.map(({ informative, groupSize, group, groupCount, sameAnimal }) => {
    const units = new Int32Array(groupSize.length).fill(MISSING);
    const ofGroup = new Int32Array(groupCount).fill(MISSING);
    for (let i = 0, taken = 0, current = 0, inRun = false; i < groupSize.length; i++) {
      inRun &&= sameAnimal?.[i] === 1;
      if (isSmallGroup(groupSize[i])) {
        if (ofGroup[group[i]] === MISSING) ofGroup[group[i]] = count++;
        units[i] = ofGroup[group[i]];
      } else if (informative[i]) {
        if (!inRun && taken++ % run === 0) current = count++;
        inRun = true;
        units[i] = current;
      }
    }
    return units;
  });
}

/** Between neighbours, where no group is given. */
function ungroupedCorrelation(sample: readonly DatedResiduals[]): number {
  let products = 0;
  let squares = 0;
  for (const { detrended, informative, groupSize } of sample) {
    for (let i = 1; i < groupSize.length; i++) {
      if (informative[i]) squares += detrended[i] ** 2;
      if (informative[i] && informative[i - 1] && groupSize[i] + groupSize[i - 1] === 0)
        products += detrended[i] * detrended[i - 1];
    }
  }
  return products / squares;
}

/** Records of one cluster are not independent, so their gains are summed before they are squared. */
function scores(
  names: readonly VarianceName[],
  gains: readonly Float64Array[],
  clusters: Float64Array,
): PredictiveScore[] {
  const records = clusters.length;
  const means = gains.map((values) => total(values) / records);
  const best = means.indexOf(Math.max(...means));
  const totals = new Float64Array(extentOf(clusters).most + 1);
  const errorOfDifference = (j: number, k: number): number => {
    addByCluster(gains[j], gains[k], means[j] - means[k], clusters, totals.fill(0));
    return Math.sqrt(sumOfSquares(totals)) / records;
  };
  return names.map((model, j) => ({
    model,
    gain: means[j],
    standardError: errorOfDifference(j, 0),
    standardErrorFromBest: errorOfDifference(j, best),
    records,
  }));
}

/** Adds each record's difference between two gains, less the `mean` difference, to the total of its cluster. */
function addByCluster(
  gains: Float64Array,
  others: Float64Array,
  mean: number,
  clusters: Float64Array,
  totals: Float64Array,
): void {
  for (let i = 0; i < clusters.length; i++) totals[clusters[i]] += gains[i] - others[i] - mean;
}
