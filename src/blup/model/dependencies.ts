import type { Feedback } from "../../base/messages/feedback.js";
import { counted, listed, quoted } from "../../base/messages/phrases.js";
import { eliminationOrder, fixedBlocks, standardise, type FixedBlock } from "./fixed-blocks.js";
import { eliminateGroups } from "./dependent-groups.js";
import type { AnimalModel, FixedEffect } from "./model.js";

type Model = Omit<AnimalModel, "dependent">;

/** A sum of squares below this, per record of the trait, is taken to be rounding error. */
const NEGLIGIBLE = 1e-11;

/**
 * The equations whose solutions are set to zero, so that the others have just one.
 *
 * The mixed model equations are singular when the columns of the fixed effects, X, and of the genetic groups, ZQ, are
 * linearly dependent. As `lm` does in R, the columns are taken in a fixed order, and one is dropped if those before it
 * explain it fully. No weights are involved, so solutions under different weights can be compared.
 */
export function findDependent(model: Model, feedback: Feedback): Int32Array {
  const dependent = model.traits.flatMap(({ phenotype }, trait) => {
    const recorded = new Float64Array(model.count);
    let records = 0;
    for (let row = 0; row < recorded.length; row++)
      records += recorded[row] = Number.isNaN(phenotype[row]) ? 0 : 1;
    const negligible = NEGLIGIBLE * records;
    const { equations, block } = dependentFixed(model, trait, recorded, negligible, feedback);
    return [...equations, ...dependentGroups(model, trait, block, feedback)];
  });
  return Int32Array.from(dependent).sort();
}

/**
 * In X'X = L D L', the pivot of a column in D is its residual sum of squares after regression on the columns before
 * it, so the dependent columns are those with a negligible pivot. `block` holds the factor.
 */
function dependentFixed(
  model: Model,
  trait: number,
  recorded: Float64Array,
  negligible: number,
  feedback: Feedback,
): { equations: number[]; block: FixedBlock } {
  const { name } = model.traits[trait];
  const effects = eliminationOrder(model.fixed, trait).map(standardise);
  const [block, ...unchecked] = fixedBlocks(effects, recorded, (_, pivot) =>
    pivot > negligible ? pivot : 0,
  );
  const equations = [...block.equations.filter((_, row) => block.factor.pivots[row] === 0)];
  // The columns of any class sum to the same as those of the first, so one of its levels is sure to be dependent.
  for (const effect of unchecked.flatMap((other) => other.effects)) {
    equations.push(effect.first);
    feedback.notice(
      `${name}: ${quoted(effect.name)} has too many levels to check against the other fixed effects. If they are confounded with it, only their sums have a meaning.`,
    );
  }
  describeFixed(name, effects, equations, feedback);
  return { equations, block };
}

/** Tells the user what was set to zero, except for the one level that every class after the first must lose. */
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
        code: "confounded-covariate",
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

/**
 * The trait's group effects that the fixed effects and the other groups explain fully. Where there is a choice, a
 * maternal effect is dropped before a direct one, and a group before those that are listed after it.
 */
function dependentGroups(model: Model, trait: number, block: FixedBlock, feedback: Feedback): number[] {
  const { animals, ids } = model.pedigree;
  const { components, first } = model.genetic;
  const { name } = model.traits[trait];
  const groups = ids.size - animals;
  const own = [...components.keys()].filter((c) => components[c].trait === trait).reverse();
  if (groups === 0 || own.length === 0) return [];

  const design = { model, trait, kinds: own.map((c) => components[c].kind), block };
  const progress = (fraction: number): void =>
    feedback.progress(`Checking the genetic groups of ${name}`, fraction);
  const columns = eliminateGroups(design, progress);
  progress(1);

  const dependent = columns.map((column) => ({
    group: animals + (column % groups),
    component: own[Math.floor(column / groups)],
  }));
  if (dependent.length > 0) {
    const names = dependent.map(
      ({ group, component }) => `${quoted(ids.text(group))} ${components[component].kind}`,
    );
    feedback.notice(
      `${name}: the solutions are relative to these genetic groups, set to 0: ${listed(names)}.`,
    );
  }
  return dependent.map(({ group, component }) => first + group * components.length + component);
}
