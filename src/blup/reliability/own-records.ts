import { MISSING } from "../../base/columns/labels.js";
import type { AnimalModel, RandomEffect } from "../model/model.js";
import { ResidualMatrices } from "../model/residual-matrices.js";
import { squareMatrices } from "../../base/algebra/square-matrices.js";
import { SymmetricBlocks } from "../../base/algebra/symmetric-blocks.js";
import { packedAt } from "../../base/algebra/unrolled.js";
import type { Matrix } from "../../base/settings/settings.js";
import { observedWeights } from "../equations/record-inverses.js";
import { compareWithinClasses, type Classes, type TraitRecords } from "./contemporaries.js";

/** What each animal's own records are worth, as deviations from their fixed and random classes. */
export interface OwnRecords {
  /** By animal, traits × traits: the summed inverses of the deviations' error covariances. */
  readonly information: SymmetricBlocks;
  /** By trait, then animal: the share of the parent's effect that does not cancel from the deviations. */
  readonly sireLeft: readonly Float64Array[];
  readonly damLeft: readonly Float64Array[];
}

/** One effect's classes for each trait that has it, and a matrix with the correlations of their errors. */
interface ClassEffect {
  readonly byTrait: Map<number, Classes>;
  readonly covariance: Matrix;
}

/** Fixed classes with more records than this on average, such as sexes, are taken as known. */
const WELL_KNOWN = 2000;

/** `ofDams` are the random effects that the caller deals with, as belonging to the dams. */
export function ownRecords(
  model: AnimalModel,
  givenWeights: readonly Float64Array[] | undefined,
  ofDams: readonly RandomEffect[],
): OwnRecords {
  const weights = observedWeights(model, givenWeights);
  const traits = weights.map((column, trait) => traitRecords(model, trait, column));
  const errors = new SymmetricBlocks(model.count, traits.length);
  for (const { byTrait, covariance } of classEffects(model, ofDams)) {
    const having = [...byTrait.keys()];
    const sds = having.map((j) => compareWithinClasses(model, traits[j], byTrait.get(j)!).map(Math.sqrt));
    having.forEach((j, a) => {
      having.slice(0, a + 1).forEach((k, b) => {
        const correlation = covariance[j][k] / Math.sqrt(covariance[j][j] * covariance[k][k]);
        for (let row = 0, at = packedAt(j, k); row < model.count; row++, at += errors.length)
          errors.data[at] += correlation * sds[a][row] * sds[b][row];
      });
    });
  }
  return {
    information: sumInverses(model, weights, errors),
    sireLeft: traits.map(({ sireLeft, precision }) => meanByAnimal(model, sireLeft, precision)),
    damLeft: traits.map(({ damLeft, precision }) => meanByAnimal(model, damLeft, precision)),
  };
}

function traitRecords(model: AnimalModel, trait: number, observed: Float64Array): TraitRecords {
  const { genetic, random, residual, count } = model;
  const varianceOf = (kind: string): number => {
    const c = genetic.components.findIndex((other) => other.kind === kind && other.trait === trait);
    return c < 0 ? 0 : genetic.covariance[c][c];
  };
  const environment = random.reduce((sum, effect) => sum + byTraits(model, effect)[trait][trait], 0);
  const lasting = 0.75 * varianceOf("direct") + varianceOf("maternal") + environment;

  // What lasts over an animal's k records is counted k times in each, so that their precisions add up rightly.
  const weights = observed.map((weight) => weight || 0);
  const summed = new Float64Array(model.pedigree.animals);
  for (let row = 0; row < count; row++) if (weights[row] > 0) summed[genetic.animal[row]] += weights[row];
  const precision = new Float64Array(count);
  for (let row = 0; row < count; row++) {
    if (weights[row] > 0)
      precision[row] = weights[row] / (residual[trait][trait] + summed[genetic.animal[row]] * lasting);
  }
  const [sireLeft, damLeft] = [0, 0].map(() => new Float64Array(count).fill(1));
  return { weights, precision, sireVariance: varianceOf("direct") / 4, sireLeft, damLeft };
}

/** A random effect's covariances among all the traits, with zeros for those that lack it. */
function byTraits({ residual }: AnimalModel, { traits, covariance }: RandomEffect): Matrix {
  return residual.map((row, j) => row.map((_, k) => covariance[traits.indexOf(j)]?.[traits.indexOf(k)] ?? 0));
}

function classEffects(model: AnimalModel, ofDams: readonly RandomEffect[]): ClassEffect[] {
  const dependent = new Set(model.dependent);
  const fixed = new Map<string, ClassEffect>();
  for (const { kind, name, trait, levels, codes, first } of model.fixed) {
    if (kind === "covariate" || model.count > WELL_KNOWN * levels.size) continue;
    // Herds beside herd-years, say, take nothing more from the records.
    const own = codes.map((code) => (code === MISSING || dependent.has(first + code) ? MISSING : code));
    if (!fixed.has(name)) fixed.set(name, { byTrait: new Map(), covariance: model.residual });
    fixed.get(name)!.byTrait.set(trait, { codes: own, levels: levels.size, prior: 0 });
  }
  const random = model.random
    .filter((effect) => !ofDams.includes(effect))
    .map((effect) => {
      const { traits, codes, levels, covariance } = effect;
      const classes = (k: number): Classes => ({ codes, levels: levels.size, prior: 1 / covariance[k][k] });
      return { byTrait: new Map(traits.map((j, k) => [j, classes(k)])), covariance: byTraits(model, effect) };
    });
  return [...fixed.values(), ...random];
}

/** By animal, the sum over its records of (R + `errors`)⁻¹ on the recorded traits. */
function sumInverses(
  model: AnimalModel,
  weights: readonly Float64Array[],
  errors: SymmetricBlocks,
): SymmetricBlocks {
  const { size } = errors;
  const { invert } = squareMatrices(size);
  const residuals = new ResidualMatrices(model.residual, weights);
  const sums = new SymmetricBlocks(model.pedigree.animals, size);
  const matrix = new Float64Array(size ** 2);
  for (let row = 0; row < model.count; row++) {
    if (model.genetic.animal[row] === MISSING) continue;
    residuals.covariance(row, matrix);
    errors.addMatrix(row, matrix, 1);
    errors.read(row, matrix);
    invert(matrix);
    sums.addMatrix(model.genetic.animal[row], matrix, 1);
  }
  return sums;
}

function meanByAnimal(
  { genetic, pedigree }: AnimalModel,
  values: Float64Array,
  weights: Float64Array,
): Float64Array {
  const [means, totals] = [0, 0].map(() => new Float64Array(pedigree.animals));
  for (let row = 0; row < values.length; row++) {
    if (weights[row] === 0) continue;
    const animal = genetic.animal[row];
    totals[animal] += weights[row];
    means[animal] += ((values[row] - means[animal]) * weights[row]) / totals[animal];
  }
  return means;
}
