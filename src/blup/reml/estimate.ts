import type { Factor } from "../../base/columns/labels.js";
import type { MatrixRow } from "../../base/settings/matrix-rows.js";
import type { AnimalModel } from "../model/model.js";
import { joinFits, type JoinedEstimate } from "./by-pairs.js";
import { fit, type Element, type Fit, type Ratio } from "./fit.js";
import type { Round } from "./maximise.js";
import { checkVariation, standardTraits } from "./observations.js";
import { affordableDesign, wholeDesign, type Chosen } from "./sample.js";

export interface EstimateOptions {
  /** What is sampled if the records are too many. */
  readonly herd: Factor;
  /** A column for each trait. A record's residual variance is the estimate over its weight. */
  readonly weights?: readonly Float64Array[];
  readonly seed?: number;
  readonly mostRounds?: number;
  /** Multiplications in a round. */
  readonly mostWork?: number;
  /** Asked of each covariance. */
  readonly isHeldAtZero?: (element: Element) => boolean;
  /** `done` is the share of the fits that are finished. */
  readonly onRound?: (round: Round, traits: readonly number[], done: number) => void;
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
/** The single traits share the work of one fit, and so do the pairs, but none gets less than this share of it. */
const LEAST_SHARE = 0.1;

/**
 * The covariance matrices of a model by REML, whatever matrices it holds. All the traits are fitted together if that can
 * be afforded. Otherwise each trait and each pair is fitted, on a sample of herds if need be.
 */
export function estimateCovariances(model: AnimalModel, options: EstimateOptions): CovarianceEstimates {
  const { herd, weights, seed = 1, mostRounds = MOST_ROUNDS, mostWork = MOST_WORK } = options;
  const standard = standardTraits(model, weights);
  checkVariation(model, standard);
  const all = [...model.traits.keys()];
  const rows = new Map<string, readonly MatrixRow[]>([
    ["residual", all.map((trait) => ({ trait }))],
    ["genetic", model.genetic.components],
    ...model.random.map(({ name, traits }) => [name, traits.map((trait) => ({ trait }))] as const),
  ]);
  const fitOf = (chosen: Chosen, done: number): Fit =>
    fit(model, standard, chosen, {
      mostRounds,
      isHeldAtZero: options.isHeldAtZero ?? (() => false),
      onRound: (round) => options.onRound?.(round, chosen.design.traits, done),
    });

  const parameters = [...rows.values()].reduce((sum, { length }) => sum + (length * (length + 1)) / 2, 0);
  const request = { traits: all, herd, seed, mostWork };
  const together =
    all.length === 1
      ? affordableDesign(model, request)
      : parameters <= MOST_PARAMETERS && wholeDesign(model, request);
  if (together) {
    const whole = fitOf(together, 0);
    const matrices = whole.matrices.map((matrix) => ({ ...matrix, bentBy: 0 }));
    return { matrices, ratios: whole.ratios, fits: [whole], pairs: [] };
  }

  const everyPair = all.flatMap((one) => all.slice(one + 1).map((other) => [one, other]));
  let done = 0;
  const [fits, pairs] = [all.map((trait) => [trait]), everyPair].map((sets) => {
    const each = mostWork * Math.max(LEAST_SHARE, 1 / sets.length);
    const earlier: Fit[] = [];
    for (const traits of sets) {
      const chosen = affordableDesign(model, { ...request, traits, mostWork: each, earlier });
      earlier.push(fitOf(chosen, done++ / (all.length + everyPair.length)));
    }
    return earlier;
  });
  return {
    matrices: [...rows].map(([key, own]) => joinFits(key, own, fits, pairs)),
    ratios: fits.flatMap(({ ratios }) => ratios),
    fits,
    pairs,
  };
}
