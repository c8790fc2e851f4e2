import { MISSING } from "../columns/labels.js";
import type { Feedback } from "../messages/feedback.js";
import { SparseLdl } from "../numeric/sparse-ldl.js";
import { counted, listed, quoted } from "../messages/phrases.js";
import { eliminationOrder, fixedBlocks, solveBlock, standardise, type FixedBlock } from "./fixed-blocks.js";
import { addEffects, addTotals, fixedIncidence } from "./incidence.js";
import type { AnimalModel, FixedEffect } from "./model.js";

type Model = Omit<AnimalModel, "dependent">;

/** A column whose own sum of squares is below this, per record of the trait, is taken to have none. */
const NEGLIGIBLE = 1e-11;

/**
 * The equations to set to zero so that the others have one solution. The choice rests on the design alone, so
 * solutions under different weights can be compared.
 */
export function findDependent(model: Model, feedback: Feedback): Int32Array {
  const dependent = model.traits.flatMap(({ name, phenotype }, trait) => {
    const recorded = new Float64Array(model.count).map((_, row) => Number(!Number.isNaN(phenotype[row])));
    const negligible = NEGLIGIBLE * recorded.reduce((sum, one) => sum + one, 0);
    const effects = eliminationOrder(model.fixed, trait).map(standardise);
    const [main, ...apart] = fixedBlocks(effects, recorded, (_, left) => (left > negligible ? left : 0));
    const fixed = [...main.equations.filter((_, row) => main.factor.pivots[row] === 0)];
    for (const effect of apart.flatMap((block) => block.effects)) {
      fixed.push(effect.first);
      feedback.notice(
        `${name}: ${quoted(effect.name)} has too many levels to check against the other fixed effects. If they are confounded with it, only their sums have a meaning.`,
      );
    }
    describeFixed(name, effects, fixed, feedback);
    return [...fixed, ...dependentGroups(model, trait, main, negligible, feedback)];
  });
  return Int32Array.from(dependent).sort();
}

/** One level of each further class is the usual thing, and goes without saying. */
function describeFixed(
  trait: string,
  effects: readonly FixedEffect[],
  dependent: readonly number[],
  feedback: Feedback,
): void {
  for (const { kind, name, first, levels } of effects) {
    const zeroed = dependent.map((equation) => equation - first).filter((at) => at >= 0 && at < levels.size);
    if (kind === "covariate" && zeroed.length > 0) {
      feedback.warn({
        message: `${trait}: the covariate ${quoted(name)} cannot be told apart from the other fixed effects, so its slope is set to 0.`,
        remedy: "Take it out of the model. If it is a power of another, centre that one before raising it.",
      });
    } else if (zeroed.length > 1) {
      feedback.notice(
        `${trait}: ${counted(zeroed.length, "level")} of ${quoted(name)} are confounded with other fixed effects, and set to 0.`,
      );
    }
  }
}

/** Of the trait's group effects, those whose columns of ZQ add nothing to the fixed effects and the later groups. */
function dependentGroups(
  model: Model,
  trait: number,
  block: FixedBlock,
  negligible: number,
  feedback: Feedback,
): number[] {
  const { pedigree, genetic } = model;
  const { animals, ids, sire, dam } = pedigree;
  const { name, phenotype } = model.traits[trait];
  const groups = Array.from({ length: ids.size - animals }, (_, k) => ids.size - 1 - k);
  if (groups.length === 0) return [];
  const components = genetic.components.flatMap(({ kind, trait: own }, component) => {
    if (own !== trait) return [];
    const carriers = kind === "direct" ? genetic.animal : genetic.dam;
    const codes = carriers.map((code, row) => (Number.isNaN(phenotype[row]) ? MISSING : code));
    return [{ kind, component, incidence: { codes, first: 0, stride: 1, traits: [0] } }];
  });
  const candidates = components.flatMap((component) => groups.map((group) => ({ ...component, group })));
  const fixed = block.effects.map((effect) => ({ ...fixedIncidence(effect), traits: [0] }));

  const byAnimal = new Float64Array(ids.size);
  const byRecord = new Float64Array(model.count);
  const byLevel = new Float64Array(genetic.first);
  const [starts, columns, values]: number[][] = [[0], [], []];
  candidates.forEach(({ incidence, group }, row) => {
    feedback.progress(`Checking the genetic groups of ${name}`, row / candidates.length);
    byAnimal.fill(0)[group] = 1;
    for (let animal = 0; animal < animals; animal++) {
      if (sire[animal] !== MISSING) byAnimal[animal] += byAnimal[sire[animal]] / 2;
      if (dam[animal] !== MISSING) byAnimal[animal] += byAnimal[dam[animal]] / 2;
    }
    addEffects(incidence, byAnimal, byRecord.fill(0), 1);

    // What the fixed effects leave of this column, multiplied into the columns before it.
    byLevel.fill(0);
    for (const effect of fixed) addTotals(effect, byRecord, 1, byLevel);
    solveBlock(block, byLevel, byLevel);
    for (const equation of block.equations) byLevel[equation] *= -1;
    for (const effect of fixed) addEffects(effect, byLevel, byRecord, 1);
    components.forEach((other, k) => {
      addTotals(other.incidence, byRecord, 1, byAnimal.fill(0));
      for (let animal = animals - 1; animal >= 0; animal--) {
        if (sire[animal] !== MISSING) byAnimal[sire[animal]] += byAnimal[animal] / 2;
        if (dam[animal] !== MISSING) byAnimal[dam[animal]] += byAnimal[animal] / 2;
      }
      for (let column = k * groups.length; column <= Math.min(row, (k + 1) * groups.length - 1); column++) {
        columns.push(column);
        values.push(byAnimal[candidates[column].group]);
      }
    });
    starts.push(columns.length);
  });
  feedback.progress(`Checking the genetic groups of ${name}`, 1);

  const limits = { elements: Infinity, multiplications: Infinity };
  const { pivots } = SparseLdl.of({ starts, columns, values }, limits, (_, left) =>
    left > negligible ? left : 0,
  )!;
  const dependent = candidates.filter((_, row) => pivots[row] === 0).reverse();
  if (dependent.length > 0) {
    const names = dependent.map(({ kind, group }) => `${quoted(ids.text(group))} ${kind}`);
    feedback.notice(
      `${name}: the solutions are relative to these genetic groups, set to 0: ${listed(names)}.`,
    );
  }
  return dependent.map(
    ({ group, component }) => genetic.first + group * genetic.components.length + component,
  );
}
