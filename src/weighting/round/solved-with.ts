import { dot, total } from "../../base/algebra/dense.js";
import { MISSING, type Factor } from "../../base/columns/labels.js";
import { givenWeights, type Records } from "../../base/columns/records.js";
import type { PredictionErrors, SolverResiduals } from "../../base/columns/residuals.js";
import { onSharedMemory } from "../../base/columns/shared.js";
import { matrixOf, matrixRows } from "../../base/settings/matrix-rows.js";
import type { Settings } from "../../base/settings/settings.js";
import {
  Leverages,
  mergeTwins,
  predictionVariances,
  UNKNOWN_FROM_RELATIVES,
  type Effect,
} from "../../blup/equations/leverages.js";
import { removerOf } from "../../blup/model/fixed-effects.js";
import type { AnimalModel } from "../../blup/model/model.js";
import { typicalWeight, USUAL_PREDICTION_VARIANCE, withoutLeverages } from "./errors.js";

// Takes herdvar's earlier weights out of the residuals of an evaluation that used them, without solving its model.

/** One trait as the evaluation had it, in the order of the records. */
export interface WeightedTrait {
  readonly residual: SolverResiduals;
  /** Whole weights, the given ones included. */
  readonly weight: Float64Array;
  /** The adjusted phenotypes and their g, if those were evaluated. */
  readonly phenotype?: Float64Array;
  readonly scale?: Float64Array;
}

/** What may tell how far a record pulls its own fitted value, the best first. */
export interface KnownOfModel extends Pick<Settings, "traits" | "covariances"> {
  readonly model?: AnimalModel;
  /** A trait's plain residuals in an earlier run, NaN for a record that it lacked. */
  readonly earlierResiduals: (trait: number) => Float64Array | undefined;
  /** Called for a trait of which nothing is known. */
  readonly onGuess: (trait: number) => void;
}

/** The sweeps of (13) end when one moves the residuals by less than this share of their standard deviation. */
const TOLERANCE = 1e-3;
const MOST_SWEEPS = 40;
/** Of a random effect's variance, in units of a typical record's residual variance. */
const MOST_VARIANCE = 20;
const SCALING_STEPS = 6;

/** The records with the residuals that the given weights alone would have left, and with their errors of prediction. */
export function withoutEarlierWeights(
  records: Records,
  weighted: readonly WeightedTrait[],
  known: KnownOfModel,
): Records {
  const leverages = known.model && new Leverages(known.model);
  const ofModel = leverages?.predictionErrors(
    weighted.map(({ weight }) => weight),
    weighted.map(({ residual }) => residual),
  );
  const traits = records.traits.map((columns, trait) => {
    const own = weighted[trait];
    if (own.residual.every(Number.isNaN)) return columns;
    const fixed = fixedClasses(records, known, trait).map((one) => effectOf(one, Infinity));
    const covariates = known.traits[trait].covariates.flatMap((name) => records.covariates.get(name) ?? []);
    const random =
      leverages?.effects[trait] ??
      configuredEffects(records, known, trait) ??
      estimatedEffects(records, trait, own, fixed[0], known);
    const found = ofModel?.[trait] ?? errorsOfOneTrait(own, random, fixed[0]);
    const errors = found.errors.map((d, row) =>
      Number.isNaN(own.residual[row]) ? NaN : d * (own.scale?.[row] ?? 1),
    );
    return {
      ...columns,
      residual: onSharedMemory(plainResiduals(records, trait, own, [...fixed, ...random], covariates)),
      predictionErrors: { ...found, errors },
    };
  });
  return { ...records, traits };
}

const effectOf = ({ codes, labels }: Factor, variance: number): Effect => ({
  codes,
  levels: labels.size,
  variance,
});

/** The contemporary group comes first. Without any class, the herd stands in for the groups. */
export function fixedClasses(
  records: Records,
  { traits }: Pick<Settings, "traits">,
  trait: number,
): Factor[] {
  const fixed = traits[trait].fixed.flatMap((name) => records.classes.get(name) ?? []);
  const named = [
    records.traits[trait].group ?? [],
    fixed.sort((a, b) => b.labels.size - a.labels.size),
  ].flat();
  return named.length > 0 ? named : [records.herd];
}

/**
 * Equation (13). The solutions under w₀ differ from those under w by δ, where (Z′W₀Z + G⁻¹) δ = Z′(W₀ e - W ê), and
 * e is ê plus whatever was taken off an adjusted phenotype. δ is small, so it is enough to take the animals as unrelated,
 * with the variance that relatives leave unknown. The equations are then solved by sweeps over the effects.
 */
function plainResiduals(
  records: Records,
  trait: number,
  { residual, weight, phenotype }: WeightedTrait,
  effects: readonly Effect[],
  covariates: readonly Float64Array[],
): Float64Array {
  const recorded = records.traits[trait].phenotype as Float64Array;
  const plain = residual.map((e, row) => (phenotype ? e + recorded[row] - phenotype[row] : e));
  const given = givenWeights(records, trait).map((w, row) => (Number.isNaN(plain[row]) ? 0 : w));
  const size = plain.reduce((sum, e, row) => sum + (given[row] * e * e || 0), 0);
  const shifts = effects.map(({ levels }) => new Float64Array(levels));
  const centred = covariates.map((x) => {
    const known = x.map((value) => value || 0);
    const mean = dot(given, known) / total(given);
    return known.map((value) => value - mean);
  });
  for (let sweep = 0, moved = Infinity; sweep < MOST_SWEEPS && moved > TOLERANCE ** 2 * size; sweep++) {
    moved = 0;
    effects.forEach(({ codes, levels, variance }, k) => {
      const [steps, information] = [new Float64Array(levels), new Float64Array(levels)];
      for (let row = 0; row < plain.length; row++) {
        if (codes[row] === MISSING || !(given[row] > 0)) continue;
        steps[codes[row]] += given[row] * plain[row] - weight[row] * residual[row];
        information[codes[row]] += given[row];
      }
      for (let level = 0; level < levels; level++) {
        steps[level] =
          (steps[level] - shifts[k][level] / variance) / (information[level] + 1 / variance) || 0;
        shifts[k][level] += steps[level];
        moved += information[level] * steps[level] ** 2;
      }
      for (let row = 0; row < plain.length; row++)
        if (codes[row] !== MISSING) plain[row] -= steps[codes[row]];
    });
    for (const x of centred) {
      let [gap, information] = [0, 0];
      for (let row = 0; row < plain.length; row++) {
        gap += x[row] * (given[row] * plain[row] - weight[row] * residual[row]) || 0;
        information += given[row] * x[row] ** 2;
      }
      const step = gap / information || 0;
      for (let row = 0; row < plain.length; row++) plain[row] -= step * x[row];
      moved += information * step ** 2;
    }
  }
  return plain;
}

/** Equation (3). */
function errorsOfOneTrait(
  { residual, weight }: WeightedTrait,
  random: readonly Effect[],
  group: Effect,
): PredictionErrors {
  const { ofRandom, ofGroup } = predictionVariances(random, group, weight);
  const errors = residual.map((e, row) =>
    ofGroup[row] < Infinity ? e * (1 + weight[row] * (ofRandom[row] + ofGroup[row])) : NaN,
  );
  return { errors, ofRandom, ofGroup };
}

/** From the covariances, without a pedigree. An effect whose levels only the pedigree has is taken as the animal's own. */
function configuredEffects(
  records: Records,
  { traits, covariances }: KnownOfModel,
  trait: number,
): Effect[] | undefined {
  const effects: Effect[] = [];
  for (const [key, rows] of matrixRows(traits)) {
    const matrix = matrixOf(covariances, key);
    if (covariances.residual === undefined || (matrix === undefined && rows.length > 0)) return undefined;
    for (const [k, row] of rows.entries()) {
      if (key === "residual" || row.trait !== trait) continue;
      const variance = matrix![k][k] / covariances.residual[trait][trait];
      const levels =
        records.classes.get(key === "genetic" && row.kind === "maternal" ? "dam" : key) ?? records.animal;
      effects.push(effectOf(levels, key === "genetic" ? UNKNOWN_FROM_RELATIVES * variance : variance));
    }
  }
  return mergeTwins(effects, records.traits[trait].residual);
}

/** Without covariances, the animal gets the variance under which P has the mean that the residuals show. */
function estimatedEffects(
  records: Records,
  trait: number,
  own: WeightedTrait,
  group: Effect,
  known: KnownOfModel,
): Effect[] {
  const typical = typicalWeight(own.residual, givenWeights(records, trait));
  const earlier = known.earlierResiduals(trait);
  const firstResiduals = records.traits.map(() => earlier as Float64Array);
  const shown = earlier
    ? withoutLeverages({ records, firstResiduals }, trait, own.residual, own.weight, own.scale).ofRandom[0]
    : fromFittedValues(records, trait, own, known);
  if (shown === undefined) known.onGuess(trait);
  let variance = shown ?? USUAL_PREDICTION_VARIANCE / typical;
  for (let step = 0; shown && step < SCALING_STEPS; step++) {
    const { ofRandom } = predictionVariances([effectOf(records.animal, variance)], group, own.weight);
    const recorded = ofRandom.filter((p) => p >= 0);
    variance = Math.min(MOST_VARIANCE / typical, (variance * shown * recorded.length) / total(recorded));
  }
  return variance > 0 ? [effectOf(records.animal, variance)] : [];
}

/** Equation (14): a record raises its own fitted value by P w ê, and nothing else in that value goes with ê. */
function fromFittedValues(
  records: Records,
  trait: number,
  { residual, weight, phenotype = records.traits[trait].phenotype }: WeightedTrait,
  known: KnownOfModel,
): number | undefined {
  if (phenotype === undefined) return undefined;
  const fitted = removerOf(
    fixedClasses(records, known, trait),
    [],
    weight,
  )(phenotype.map((y, row) => y - residual[row]));
  let [products, squares] = [0, 0];
  fitted.forEach((value, row) => {
    const pull = weight[row] * residual[row];
    products += pull * value || 0;
    squares += pull * pull || 0;
  });
  return Math.max(0, products / squares || 0);
}
