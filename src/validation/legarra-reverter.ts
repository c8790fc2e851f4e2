import { dot, sumOfSquares, total } from "../base/algebra/dense.js";
import type { BreedingValues, Relatives } from "./evaluation.js";

/** Legarra and Reverter's (2018) comparison of breeding values p from partial data with w from the whole data. */
export interface Stability {
  /** mean(p) - mean(w), in the trait's units. It is 0 if breeding values are unbiased. */
  readonly bias: number;
  /** cov(p, w) / var(p). Below 1, the early breeding values were spread too widely. */
  readonly dispersion: number;
}

/** The animals of one trait in one fold, by their codes in the pedigree. */
export interface FoldAnimals {
  /** Those with a held-out record. */
  readonly focal: readonly number[];
  /** Those with a record that was kept. */
  readonly reference: readonly number[];
}

export function animalsOfFold(
  { animal }: Relatives,
  phenotype: Float64Array,
  fold: Int32Array,
  held: number,
): FoldAnimals {
  const [focal, reference] = [new Set<number>(), new Set<number>()];
  phenotype.forEach((y, row) => {
    if (!Number.isNaN(y)) (fold[row] === held ? focal : reference).add(animal[row]);
  });
  const inOrder = (animals: Set<number>): number[] => [...animals].sort((a, b) => a - b);
  return { focal: inOrder(focal), reference: inOrder(reference) };
}

/**
 * The focal animals' direct breeding values; none if the trait has no direct effect. Founders give all solutions the
 * same base. Genetic groups leave the base open, so it is then the mean of the reference animals.
 */
export function focalValues(
  { pedigree }: Relatives,
  found: BreedingValues | undefined,
  { focal, reference }: FoldAnimals,
): number[] {
  if (found === undefined) return [];
  const { values } = found;
  const hasGroups = pedigree.ids.size > pedigree.animals;
  const base = hasGroups ? mean(reference.map((animal) => values[animal])) : 0;
  return focal.map((animal) => values[animal] - base);
}

/** The arguments have the focal animals' values in each fold. The slope is pooled within folds. */
export function stabilityOf(partial: readonly number[][], whole: readonly number[][]): Stability {
  const [p, w] = [partial, whole].map((folds) =>
    Float64Array.from(
      folds.flatMap((values) => {
        const centre = mean(values);
        return values.map((value) => value - centre);
      }),
    ),
  );
  return { bias: mean(partial.flat()) - mean(whole.flat()), dispersion: dot(p, w) / sumOfSquares(p) };
}

function mean(values: readonly number[]): number {
  return total(values) / values.length;
}
