import { MISSING } from "../../base/columns/labels.js";
import { eliminationOrder } from "../model/fixed-blocks.js";
import { geneticIncidences, randomIncidences } from "../model/incidence.js";
import type { AnimalModel } from "../model/model.js";
import { ResidualMatrices } from "../model/residual-matrices.js";
import { correlations } from "../../base/algebra/dense.js";
import { observedWeights } from "./record-inverses.js";
import type { PredictionErrors, SolverResiduals } from "../../base/columns/residuals.js";

/** The share of genetic variance that relatives' records leave unknown: a parent average has a reliability near 1/4. */
export const UNKNOWN_FROM_RELATIVES = 0.75;
/** The variances are an approximation in any case, so the sweeps over the effects are counted, not run to convergence. */
const SWEEPS = 2;

export type { PredictionErrors };

/** An effect of one trait, with its variance in units of R0's. That of a fixed effect is infinite. */
export interface Effect {
  readonly codes: Int32Array;
  readonly levels: number;
  variance: number;
}

/**
 * A residual understates its record's error, because the record pulled the solutions towards itself: the error of
 * predicting it from the others is residual / (1 - leverage). Unlike the residual, that does not depend on the record's
 * own weight, so variances fitted to it cannot run away. With P the prediction error variance without the record,
 * 1 / (1 - leverage) = 1 + weight × P. P is approximated here from the numbers of records that share each effect.
 */
export class Leverages {
  /** Each trait's random effects. */
  readonly effects: readonly Effect[][];
  /** Between the traits' errors of prediction, which are taken to correlate as their random effects do. */
  private readonly correlations: number[][];

  constructor(private readonly model: AnimalModel) {
    const { genetic, random, residual, traits } = model;
    const sources = [
      ...geneticIncidences(model).map((incidence) => {
        const first = incidence.first - genetic.first;
        return {
          incidence,
          covariance: (j: number, k: number) =>
            UNKNOWN_FROM_RELATIVES * genetic.covariance[first + j][first + k],
        };
      }),
      ...randomIncidences(model).map((incidence, effect) => ({
        incidence,
        covariance: (j: number, k: number) => random[effect].covariance[j][k],
      })),
    ];
    // The tiny diagonal serves a trait without random effects.
    const total = traits.map((_, j) => traits.map((_, k) => (j === k ? 1e-12 * residual[j][j] : 0)));
    const effects = traits.map((): Effect[] => []);
    for (const { incidence, covariance } of sources) {
      incidence.traits.forEach((trait, j) => {
        incidence.traits.forEach((other, k) => (total[trait][other] += covariance(j, k)));
        effects[trait].push({
          codes: incidence.codes,
          levels: incidence.levels.size,
          variance: covariance(j, j) / residual[trait][trait],
        });
      });
    }
    this.effects = effects.map((own, trait) => mergeTwins(own, traits[trait].phenotype));
    this.correlations = correlations(total);
  }

  /** `residuals` are those of the solution under `weights`. For several traits, the errors are ê + P R⁻¹ ê. */
  predictionErrors(
    weights: readonly Float64Array[],
    residuals: readonly SolverResiduals[],
  ): PredictionErrors[] {
    const { model } = this;
    const observed = observedWeights(model, weights);
    const all = observed.map((weight, trait) => {
      const [{ codes, levels }] = eliminationOrder(model.fixed, trait);
      const group = { codes, levels: levels.size, variance: Infinity };
      return {
        ...predictionVariances(this.effects[trait], group, weight),
        errors: new Float64Array(model.count),
      };
    });
    const width = all.length;
    const matrices = new ResidualMatrices(correlations(model.residual), observed);
    const sd = model.residual.map((row, j) => Math.sqrt(row[j]));
    const inverse = new Float64Array(width * width);
    const [own, spread, pull] = [0, 1, 2].map(() => new Float64Array(width));
    for (let row = 0; row < model.count; row++) {
      matrices.inverse(row, inverse);
      for (let j = 0; j < width; j++) {
        own[j] = residuals[j][row] / sd[j] || 0;
        spread[j] = Math.sqrt(all[j].ofRandom[row] + all[j].ofGroup[row]);
      }
      for (let j = 0; j < width; j++) {
        pull[j] = 0;
        if (spread[j] < Infinity)
          for (let k = 0; k < width; k++) pull[j] += spread[j] * inverse[j * width + k] * own[k];
      }
      for (let j = 0; j < width; j++) {
        let error = own[j];
        for (let k = 0; k < width; k++) error += spread[j] * this.correlations[j][k] * pull[k];
        all[j].errors[row] = spread[j] < Infinity ? error : NaN;
      }
    }
    return all;
  }
}

/**
 * Each record tells its level of an effect 1 / (its residual variance + the uncertainty of its other effects).
 * What is unknown of the level without the record is 1 / (the prior's information + that of its other records).
 */
export function predictionVariances(
  effects: readonly Effect[],
  group: Effect,
  weight: Float64Array,
): Omit<PredictionErrors, "errors"> {
  const ofEffect = effects.map(({ codes, variance }): Float64Array =>
    weight.map((_, row) => (codes[row] === MISSING ? 0 : variance)),
  );
  const ofRandom = weight.map((w) => (w > 0 ? 0 : NaN));
  for (const unknown of ofEffect) for (let row = 0; row < weight.length; row++) ofRandom[row] += unknown[row];

  const noise = new Float64Array(weight.length);
  for (let sweep = 0; ; sweep++) {
    for (let row = 0; row < weight.length; row++) noise[row] = 1 / weight[row] + ofRandom[row];
    const ofGroup = unknownWithoutRecord(group, noise);
    if (sweep === SWEEPS) return { ofRandom, ofGroup };
    effects.forEach((effect, k) => {
      for (let row = 0; row < weight.length; row++) {
        ofRandom[row] -= ofEffect[k][row];
        noise[row] = 1 / weight[row] + ofRandom[row] + ofGroup[row];
      }
      ofEffect[k] = unknownWithoutRecord(effect, noise);
      for (let row = 0; row < weight.length; row++) ofRandom[row] += ofEffect[k][row];
    });
  }
}

/** Records tell only the sum of two effects with the same levels, such as an animal's genes and environment. */
export function mergeTwins(effects: readonly Effect[], phenotype: Float64Array): Effect[] {
  const merged: Effect[] = [];
  for (const effect of effects) {
    const twin = merged.find((other) => haveSameLevels(other, effect, phenotype));
    if (twin === undefined) merged.push({ ...effect });
    else twin.variance += effect.variance;
  }
  return merged;
}

/** `noise` is NaN for a record without the trait. */
function unknownWithoutRecord({ codes, levels, variance }: Effect, noise: Float64Array): Float64Array {
  const information = new Float64Array(levels);
  for (let row = 0; row < noise.length; row++)
    if (codes[row] !== MISSING && noise[row] > 0) information[codes[row]] += 1 / noise[row];
  const unknown = new Float64Array(noise.length);
  for (let row = 0; row < noise.length; row++)
    if (codes[row] !== MISSING)
      unknown[row] = 1 / (1 / variance + (information[codes[row]] - 1 / noise[row]));
  return unknown;
}

/** Whether two effects sort a trait's records into the same sets. */
function haveSameLevels(a: Effect, b: Effect, phenotype: Float64Array): boolean {
  const inB = new Int32Array(a.levels).fill(MISSING);
  const inA = new Int32Array(b.levels).fill(MISSING);
  return phenotype.every((value, row) => {
    const [first, second] = [a.codes[row], b.codes[row]];
    if (Number.isNaN(value) || first === MISSING || second === MISSING) return true;
    if (inB[first] === MISSING && inA[second] === MISSING) [inB[first], inA[second]] = [second, first];
    return inB[first] === second;
  });
}
