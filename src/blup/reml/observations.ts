import { InputError } from "../../base/messages/input-error.js";
import { quoted } from "../../base/messages/phrases.js";
import { median } from "../../base/statistics/median.js";
import { observedWeights } from "../equations/record-inverses.js";
import type { AnimalModel } from "../model/model.js";
import { removerOf } from "../model/fixed-effects.js";
import { total } from "../../base/algebra/dense.js";
import type { Part } from "./part.js";

/**
 * A trait in standard units, so that starting values, limits and rounding are the same in any units. Subtracting
 * fixed effects does not change the restricted likelihood.
 */
export interface StandardTrait {
  /** The phenotypes less their fixed effects by least squares, over `sd`. NaN where the trait is not recorded. */
  readonly deviations: Float64Array;
  /** Over `meanWeight`. */
  readonly weights: Float64Array;
  /** The standard deviation about the fixed effects, of a record with the mean weight. NaN if no records are left over. */
  readonly sd: number;
  readonly meanWeight: number;
  /** The median, if there are weights. */
  readonly typicalWeight?: number;
  readonly degreesOfFreedom: number;
}

/** The records of a fit. Arrays are records × traits, and 0 where a trait is not recorded. */
export interface Observations {
  readonly values: Float64Array;
  /** The square roots of the weights. */
  readonly roots: Float64Array;
  /** Each record's place in `patterns`. */
  readonly patternOf: Int32Array;
  /** The sets of traits that are recorded together, and on how many records. */
  readonly patterns: readonly { readonly traits: readonly number[]; count: number }[];
}

/** A standard deviation below this share of the phenotypes' size is rounding error. */
const NO_VARIATION = 1e-11;

export function standardTraits(model: AnimalModel, weights?: readonly Float64Array[]): StandardTrait[] {
  return observedWeights(model, weights).map((given, trait) => {
    const { phenotype } = model.traits[trait];
    let [count, sum] = [0, 0];
    for (let row = 0; row < given.length; row++) {
      if (Number.isNaN(given[row])) continue;
      count++;
      sum += given[row];
    }
    const meanWeight = sum / count;
    const relative = given.map((weight) => weight / meanWeight || 0);
    const remove = fixedRemover(model, trait, relative);
    // The second pass removes the rounding error of a large mean.
    const deviations = remove(remove(phenotype));
    let [squares, size] = [0, 0];
    for (let row = 0; row < given.length; row++) {
      if (relative[row] === 0) continue;
      squares += relative[row] * deviations[row] ** 2;
      size += relative[row] * phenotype[row] ** 2;
    }
    const degreesOfFreedom = count - fixedRank(model, trait);
    const variance = squares > NO_VARIATION ** 2 * size ? squares / degreesOfFreedom : 0;
    const sd = degreesOfFreedom > 0 ? Math.sqrt(variance) : NaN;
    for (let row = 0; row < given.length; row++) deviations[row] /= sd;
    const typicalWeight = weights && median(given.filter(Number.isFinite));
    return { deviations, weights: relative, sd, meanWeight, typicalWeight, degreesOfFreedom };
  });
}

/** Refuses a trait of which the fixed effects leave nothing. */
export function checkVariation(model: AnimalModel, traits: readonly StandardTrait[]): void {
  const faults = model.traits
    .filter((_, j) => !(traits[j].sd > 0))
    .map(({ name }) => ({
      problem: `The trait ${quoted(name)} does not vary once its fixed effects are fitted, so it has no variance to estimate.`,
      remedy: "Check its column and its fixed effects, or choose the other traits with --traits.",
    }));
  if (faults.length > 0) throw new InputError(faults);
}

export function observationsOf(
  { traits: used, records }: Part,
  traits: readonly StandardTrait[],
): Observations {
  const [values, roots] = [0, 0].map(() => new Float64Array(records.length * used.length));
  const patterns: { traits: number[]; count: number }[] = [];
  const known = new Map<number, number>();
  const patternOf = records.map((record, i) => {
    let bits = 0;
    used.forEach((trait, j) => {
      const { deviations, weights } = traits[trait];
      if (Number.isNaN(deviations[record])) return;
      values[i * used.length + j] = deviations[record];
      roots[i * used.length + j] = Math.sqrt(weights[record]);
      bits |= 1 << j;
    });
    if (!known.has(bits))
      known.set(
        bits,
        patterns.push({ traits: [...used.keys()].filter((j) => bits & (1 << j)), count: 0 }) - 1,
      );
    patterns[known.get(bits)!].count++;
    return known.get(bits)!;
  });
  return { values, roots, patternOf, patterns };
}

/** `removerOf` a trait's fixed effects. */
export function fixedRemover(
  { fixed }: AnimalModel,
  trait: number,
  weights: Float64Array,
): (column: Float64Array) => Float64Array {
  const effects = fixed.filter((effect) => effect.trait === trait);
  return removerOf(
    effects.flatMap(({ codes, levels, values }) => (values ? [] : [{ codes, labels: levels }])),
    effects.flatMap(({ values }) => (values ? [values] : [])),
    weights,
  );
}

function fixedRank({ fixed, dependent }: AnimalModel, trait: number): number {
  const ranks = fixed
    .filter((effect) => effect.trait === trait)
    .map(
      ({ first, levels: { size } }) =>
        size - dependent.filter((at) => at >= first && at < first + size).length,
    );
  return total(ranks);
}
