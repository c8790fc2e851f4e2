import type { Labels } from "../../base/columns/labels.js";
import type { AnimalModel, FixedEffect, GeneticComponent } from "./model.js";

/** One effect's part of [X Z]: a record's `traits[k]` has its value, or 1, in equation `first + code * stride + k`. */
export interface Incidence {
  /** By record; negative where the record has no such effect. */
  readonly codes: Int32Array;
  readonly first: number;
  readonly stride: number;
  readonly traits: readonly number[];
  readonly values?: Float64Array;
  /** What stands in place of the 1 above, such as 1/2 for the effect of a parent. */
  readonly share?: number;
  /** A fixed effect, which a record lacks only if it lacks the trait. */
  readonly fixed?: boolean;
}

export interface NamedIncidence extends Incidence {
  /** As in the `effect` column of the results. */
  readonly name: string;
  readonly levels: Labels;
}

export function fixedIncidence({ name, levels, codes, first, trait, values }: FixedEffect): NamedIncidence {
  return { name, levels, codes, first, stride: 1, traits: [trait], values, fixed: true };
}

/** The place of a trait's direct or maternal effect among the genetic components, or -1 if it has none. */
export function componentOf(
  { genetic }: AnimalModel,
  trait: number,
  kind: GeneticComponent["kind"] = "direct",
): number {
  return genetic.components.findIndex((other) => other.kind === kind && other.trait === trait);
}

/** The direct and the maternal effect, where the model has them. */
export function geneticIncidences({ genetic, pedigree }: AnimalModel): NamedIncidence[] {
  const { components } = genetic;
  return [...new Set(components.map(({ kind }) => kind))].map((name) => ({
    name,
    levels: pedigree.ids,
    codes: name === "direct" ? genetic.animal : genetic.dam,
    first: genetic.first + components.findIndex(({ kind }) => kind === name),
    stride: components.length,
    traits: components.filter(({ kind }) => kind === name).map(({ trait }) => trait),
    values: undefined,
  }));
}

export function randomIncidences({ random }: AnimalModel): NamedIncidence[] {
  return random.map(({ name, levels, codes, first, traits }) => {
    return { name, levels, codes, first, stride: traits.length, traits, values: undefined };
  });
}

export function incidences(model: AnimalModel): NamedIncidence[] {
  return [...model.fixed.map(fixedIncidence), ...geneticIncidences(model), ...randomIncidences(model)];
}

/** Visits the equations in order. `k` indexes the traits of `effect`. */
export function forEachEquation(
  model: AnimalModel,
  visit: (equation: number, effect: NamedIncidence, level: number, k: number) => void,
): void {
  const alone = (effect: NamedIncidence): NamedIncidence[] => [effect];
  const interleaved = [
    ...model.fixed.map(fixedIncidence).map(alone),
    geneticIncidences(model),
    ...randomIncidences(model).map(alone),
  ];
  let equation = 0;
  for (const effects of interleaved) {
    for (let level = 0; level < effects[0].levels.size; level++) {
      for (const effect of effects)
        for (let k = 0; k < effect.traits.length; k++) visit(equation++, effect, level, k);
    }
  }
}

/** Adds the effect's `solutions` to `byRecord`, which is records × `width` traits. */
export function addEffects(
  { codes, first, stride, traits, values, share = 1 }: Incidence,
  solutions: Float64Array,
  byRecord: Float64Array,
  width: number,
): void {
  if (traits.length === 1) {
    for (let row = 0, at = traits[0]; row < codes.length; row++, at += width) {
      if (codes[row] >= 0)
        byRecord[at] += solutions[first + codes[row] * stride] * (values ? values[row] : share);
    }
    return;
  }
  for (let row = 0; row < codes.length; row++) {
    if (codes[row] < 0) continue;
    const equation = first + codes[row] * stride;
    for (let k = 0; k < traits.length; k++)
      byRecord[row * width + traits[k]] += share * solutions[equation + k];
  }
}

/** The transpose of `addEffects`: adds each record's elements to the totals of its level. */
export function addTotals(
  { codes, first, stride, traits, values, share = 1 }: Incidence,
  byRecord: Float64Array,
  width: number,
  totals: Float64Array,
): void {
  if (traits.length === 1) {
    for (let row = 0, at = traits[0]; row < codes.length; row++, at += width) {
      if (codes[row] >= 0)
        totals[first + codes[row] * stride] += byRecord[at] * (values ? values[row] : share);
    }
    return;
  }
  for (let row = 0; row < codes.length; row++) {
    if (codes[row] < 0) continue;
    const equation = first + codes[row] * stride;
    for (let k = 0; k < traits.length; k++) totals[equation + k] += share * byRecord[row * width + traits[k]];
  }
}
