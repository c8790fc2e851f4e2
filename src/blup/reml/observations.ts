import { InputError } from "../../base/messages/input-error.js";
import { quoted } from "../../base/messages/phrases.js";
import { observedWeights } from "../equations/record-inverses.js";
import { eliminationOrder, fixedBlocks, solveBlock, standardise } from "../model/fixed-blocks.js";
import { addEffects, addTotals, fixedIncidence } from "../model/incidence.js";
import type { AnimalModel } from "../model/model.js";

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
  readonly degreesOfFreedom: number;
}

/** A pivot below this, per record, is rounding error. */
const NEGLIGIBLE = 1e-11;
/** Classes too large to be fitted together are fitted in turn, this many times. The result only sets a scale. */
const SWEEPS = 20;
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
    const { deviations, rank } = aboutFixedEffects(model, trait, relative, NEGLIGIBLE * count);
    let [squares, size] = [0, 0];
    for (let row = 0; row < given.length; row++) {
      if (relative[row] === 0) continue;
      squares += relative[row] * deviations[row] ** 2;
      size += relative[row] * phenotype[row] ** 2;
    }
    const degreesOfFreedom = count - rank;
    const variance = squares > NO_VARIATION ** 2 * size ? squares / degreesOfFreedom : 0;
    const sd = degreesOfFreedom > 0 ? Math.sqrt(variance) : NaN;
    for (let row = 0; row < given.length; row++) deviations[row] /= sd;
    return { deviations, weights: relative, sd, meanWeight, degreesOfFreedom };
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

function aboutFixedEffects(
  model: AnimalModel,
  trait: number,
  weights: Float64Array,
  negligible: number,
): { deviations: Float64Array; rank: number } {
  const effects = eliminationOrder(model.fixed, trait).map(standardise);
  const blocks = fixedBlocks(effects, weights, (_, pivot) => (pivot > negligible ? pivot : 0));
  const deviations = model.traits[trait].phenotype.slice();
  const solutions = new Float64Array(model.genetic.first);
  // A second sweep of a single block removes the rounding error of a large mean.
  for (let sweep = 0; sweep < (blocks.length === 1 ? 2 : SWEEPS); sweep++) {
    for (const block of blocks) {
      const columns = block.effects.map((effect) => ({ ...fixedIncidence(effect), traits: [0] }));
      const weighted = deviations.map((value, row) => -value * weights[row]);
      solutions.fill(0);
      for (const column of columns) addTotals(column, weighted, 1, solutions);
      solveBlock(block, solutions, solutions);
      for (const column of columns) addEffects(column, solutions, deviations, 1);
    }
  }
  const rank = blocks.reduce((sum, { factor }) => sum + factor.pivots.filter((pivot) => pivot > 0).length, 0);
  return { deviations, rank: rank - (blocks.length - 1) };
}
