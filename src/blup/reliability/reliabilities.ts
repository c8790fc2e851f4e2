import type { AnimalModel } from "../model/model.js";
import { exactErrorVariances } from "./exact.js";
import { approximateErrorVariances } from "./approximate.js";

export interface Reliabilities {
  /** By equation, as the values of a solution; NaN for all but the direct and maternal breeding values of animals. */
  readonly values: Float64Array;
  /** False if the model was too large to invert, and they are approximate. */
  readonly exact: boolean;
}

/** Of the two solutions that a run compares. */
export interface ReliabilityPair {
  readonly weighted?: Reliabilities;
  readonly unweighted?: Reliabilities;
}

/** In multiplications: some seconds. */
const MOST_WORK = 7.5e9;
/** Equations times traits, and records times traits squared. Past either, forming the equations is itself too slow. */
const MOST_EQUATIONS = 600_000;
const MOST_RECORDS = 2_000_000;

/**
 * 1 − PEV/((1 + F) σ²) for each breeding value, with PEV its prediction error variance under `weights`, or under R0
 * without them. Which method is used depends on the design, not on the weights.
 */
export function reliabilities(model: AnimalModel, weights?: readonly Float64Array[]): Reliabilities {
  const traits = model.traits.length;
  const small = model.size * traits <= MOST_EQUATIONS && model.count * traits ** 2 <= MOST_RECORDS;
  const exact = small ? exactErrorVariances(model, weights, MOST_WORK) : undefined;
  return {
    values: fromErrorVariances(model, exact ?? approximateErrorVariances(model, weights)),
    exact: !!exact,
  };
}

/** The error of a genetic group is part of its descendants' PEV, which can then pass (1 + F) σ². That gives 0. */
export function fromErrorVariances(
  { genetic, pedigree, size }: AnimalModel,
  variances: Float64Array,
): Float64Array {
  const width = genetic.components.length;
  const values = new Float64Array(size).fill(NaN);
  for (let animal = 0, equation = genetic.first; animal < pedigree.animals; animal++) {
    for (let c = 0; c < width; c++, equation++) {
      const prior = (1 + pedigree.inbreeding[animal]) * genetic.covariance[c][c];
      values[equation] = Math.max(0, 1 - variances[equation] / prior);
    }
  }
  return values;
}
