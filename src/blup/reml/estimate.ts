import { INLINE, type Workers } from "../../base/columns/workers.js";
import type { Matrix } from "../../base/settings/settings.js";
import type { AnimalModel } from "../model/model.js";
import { joinFits, type JoinedEstimate } from "./by-pairs.js";
import { exactMethod } from "./exact.js";
import { fit, rowsOf, type Element, type Fit, type Ratio } from "./fit.js";
import type { Round } from "./maximise.js";
import { monteCarloMethod } from "./monte-carlo.js";
import { checkVariation, standardTraits } from "./observations.js";
import { partFor } from "./part.js";

export interface EstimateOptions {
  /** A column for each trait. A record's residual variance is the estimate over its weight. */
  readonly weights?: readonly Float64Array[];
  readonly seed?: number;
  /** They share the solves of Monte Carlo REML, and have no say in the result. */
  readonly workers?: Workers;
  /** Whether the matrices that the model holds are the starting values. */
  readonly startsFromModel?: boolean;
  readonly mostRounds?: number;
  /** Multiplications in a round of the exact method. */
  readonly mostWork?: number;
  /** The simulated data sets of Monte Carlo REML. By default, the more records the fewer. */
  readonly draws?: number;
  /** Asked of each covariance. */
  readonly isHeldAtZero?: (element: Element) => boolean;
  readonly onRound?: (round: Round, traits: readonly number[]) => void;
  /** Given an estimate of the share of the work that is done, which is 1 at the end. */
  readonly onProgress?: (fraction: number) => void;
}

export interface CovarianceEstimates {
  /** The residual matrix, the genetic one, then those of the random effects. */
  readonly matrices: readonly JoinedEstimate[];
  readonly ratios: readonly Ratio[];
  /** The one fit of all the traits, or else one for each trait. */
  readonly fits: readonly Fit[];
  /** With a fit for each trait, one for each pair too. */
  readonly pairs: readonly Fit[];
}

/** A few seconds a round. It is a count and not a time, so that any machine gives the same estimates. */
const MOST_WORK = 4e9;
/** Beyond this, the likelihood of all the traits together is so flat that it takes many rounds. */
const MOST_PARAMETERS = 70;
const MOST_ROUNDS = 100;

/**
 * The covariance matrices of a model by REML on all its records: exactly if the equations' factor can be afforded, and
 * otherwise by Monte Carlo. Very many traits are fitted one at a time and in pairs.
 */
export function estimateCovariances(model: AnimalModel, options: EstimateOptions = {}): CovarianceEstimates {
  const { weights, seed = 1, workers = INLINE, mostRounds = MOST_ROUNDS, mostWork = MOST_WORK } = options;
  const standard = standardTraits(model, weights);
  checkVariation(model, standard);
  const all = [...model.traits.keys()];
  const rows = rowsOf(model, all);
  const parameters = rows.reduce((sum, [, { length }]) => sum + (length * (length + 1)) / 2, 0);
  const isTogether = all.length === 1 || parameters <= MOST_PARAMETERS;
  const sets = isTogether
    ? [all]
    : [
        ...all.map((trait) => [trait]),
        ...all.flatMap((one) => all.slice(one + 1).map((other) => [one, other])),
      ];

  const found = sets.map((traits, done) => {
    const onProgress = (fraction: number): void => options.onProgress?.((done + fraction) / sets.length);
    const part = partFor(model, traits);
    const exact = exactMethod(model, standard, part, mostWork);
    return fit(
      model,
      traits,
      exact ?? monteCarloMethod(model, part, { weights, seed, draws: options.draws, workers, onProgress }),
      {
        mostRounds,
        isHeldAtZero: options.isHeldAtZero ?? (() => false),
        start: options.startsFromModel && isTogether ? matricesOf(model) : undefined,
        onRound(round) {
          options.onRound?.(round, traits);
          if (exact) onProgress(1 - 0.8 ** round.round);
        },
      },
    );
  });
  options.onProgress?.(1);

  if (isTogether) {
    const [{ matrices, ratios }] = found;
    return { matrices: matrices.map((matrix) => ({ ...matrix, bentBy: 0 })), ratios, fits: found, pairs: [] };
  }
  const [fits, pairs] = [found.slice(0, all.length), found.slice(all.length)];
  return {
    matrices: rows.map(([key, own]) => joinFits(key, own, fits, pairs)),
    ratios: fits.flatMap(({ ratios }) => ratios),
    fits,
    pairs,
  };
}

function matricesOf({ residual, genetic, random }: AnimalModel): Matrix[] {
  return [residual, genetic.covariance, ...random.map(({ covariance }) => covariance)].filter(
    ({ length }) => length > 0,
  );
}
