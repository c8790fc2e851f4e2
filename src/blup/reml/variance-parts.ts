import type { Matrix } from "../../base/settings/settings.js";
import {
  addEffects,
  addTotals,
  geneticIncidences,
  randomIncidences,
  type Incidence,
} from "../model/incidence.js";
import type { AnimalModel } from "../model/model.js";

/**
 * One term L (I ⊗ Σ) L' of the records' covariance matrix V. L takes independent levels, each with `width` elements,
 * to the records. Arrays by level are levels × width, and arrays by record are records × traits.
 */
export interface VariancePart {
  readonly levels: number;
  readonly width: number;
  /** Adds L `byLevel` to `byRecord`. It may overwrite `byLevel`. */
  spread(byLevel: Float64Array, byRecord: Float64Array): void;
  /** L' `byRecord`. */
  collect(byRecord: Float64Array): Float64Array;
}

/** The residual part, the genetic one if there is one, then those of the random effects. */
export function varianceParts(model: AnimalModel, roots: Float64Array): VariancePart[] {
  const traits = model.traits.length;
  return [
    residualPart(roots, traits),
    ...(model.genetic.components.length > 0 ? [geneticPart(model)] : []),
    ...randomIncidences(model).map((effect) =>
      effectPart([{ ...effect, first: 0 }], effect.levels.size, traits),
    ),
  ];
}

/** L is diagonal: 1 over the root of the weight, or 0 where the trait is not recorded. */
function residualPart(roots: Float64Array, width: number): VariancePart {
  return {
    levels: roots.length / width,
    width,
    spread(byLevel, byRecord) {
      for (let at = 0; at < roots.length; at++) if (roots[at] > 0) byRecord[at] += byLevel[at] / roots[at];
    },
    collect(byRecord) {
      const byLevel = new Float64Array(roots.length);
      for (let at = 0; at < roots.length; at++) if (roots[at] > 0) byLevel[at] = byRecord[at] / roots[at];
      return byLevel;
    },
  };
}

/** L is Z. */
function effectPart(effects: readonly Incidence[], levels: number, traits: number): VariancePart {
  const width = effects[0].stride;
  return {
    levels,
    width,
    spread(byLevel, byRecord) {
      for (const effect of effects) addEffects(effect, byLevel, byRecord, traits);
    },
    collect(byRecord) {
      const byLevel = new Float64Array(levels * width);
      for (const effect of effects) addTotals(effect, byRecord, traits, byLevel);
      return byLevel;
    },
  };
}

/**
 * L is Z T D^½, for A = T D T' (Henderson 1976): the levels are the Mendelian sampling terms, and T adds half of each
 * parent's value to them. Genetic groups are fixed effects, so their levels count as 0.
 */
function geneticPart(model: AnimalModel): VariancePart {
  const { animals, ids, sire, dam, mendelianVariance } = model.pedigree;
  const effects = geneticIncidences({ ...model, genetic: { ...model.genetic, first: 0 } });
  const ofAnimals = effectPart(effects, ids.size, model.traits.length);
  const { width } = ofAnimals;
  return {
    ...ofAnimals,
    spread(values, byRecord) {
      values.fill(0, animals * width);
      for (let animal = 0; animal < animals; animal++) {
        const sd = Math.sqrt(mendelianVariance[animal]);
        for (let c = 0; c < width; c++) {
          let value = sd * values[animal * width + c];
          if (sire[animal] >= 0) value += values[sire[animal] * width + c] / 2;
          if (dam[animal] >= 0) value += values[dam[animal] * width + c] / 2;
          values[animal * width + c] = value;
        }
      }
      ofAnimals.spread(values, byRecord);
    },
    collect(byRecord) {
      const totals = ofAnimals.collect(byRecord);
      for (let animal = animals - 1; animal >= 0; animal--) {
        const sd = Math.sqrt(mendelianVariance[animal]);
        for (let c = 0; c < width; c++) {
          const total = totals[animal * width + c];
          if (sire[animal] >= 0) totals[sire[animal] * width + c] += total / 2;
          if (dam[animal] >= 0) totals[dam[animal] * width + c] += total / 2;
          totals[animal * width + c] = sd * total;
        }
      }
      return totals.fill(0, animals * width);
    },
  };
}

/** The sum over the levels of one's elements times the other's: width × width. */
export function levelProducts(one: Float64Array, other: Float64Array, width: number): Matrix {
  const sumOf = (c: number, d: number): number => {
    let sum = 0;
    for (let at = 0; at < one.length; at += width) sum += one[at + c] * other[at + d];
    return sum;
  };
  return Array.from({ length: width }, (_, c) => Array.from({ length: width }, (_, d) => sumOf(c, d)));
}
