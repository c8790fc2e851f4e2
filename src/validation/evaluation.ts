import { withResiduals, type Records } from "../base/columns/records.js";
import { onSharedMemory } from "../base/columns/shared.js";
import type { Pedigree } from "../blup/pedigree/pedigree.js";
import type { Solve, Solved, Solving } from "../weighting/round/solving.js";

// Validation asks an evaluation for solves, as the weighting loop does, and so runs on any solver.

/** A solve on part of the records. Its phenotypes and weights are NaN for the rest, which must have no say. */
export interface TrainingSolve extends Solve {
  /** The same object for all the solves of one fold. */
  readonly training: Records;
  /** Whether its predictions are to be scored. Otherwise it is one of a method's rounds. */
  readonly isScored: boolean;
}

export interface Predicted extends Solved {
  /** By trait, a fitted value for every record, the held-out ones included. It may leave out the fixed effects. */
  readonly predictions: () => readonly Float64Array[];
  /** Present if the evaluation reports them. It gives undefined for a trait without a direct genetic effect. */
  readonly breedingValues?: (trait: number) => BreedingValues | undefined;
}

export interface BreedingValues {
  /** By the animal's code in the pedigree. */
  readonly values: Float64Array;
  readonly geneticVariance: number;
}

export type Validating<Result> = Generator<TrainingSolve, Result, Predicted>;

/** The records' animals in a pedigree. */
export interface Relatives {
  readonly pedigree: Pedigree;
  /** By record. */
  readonly animal: Int32Array;
}

/** Passes on the solves of a method's rounds, as solves on `training`. */
export function* onTraining<Result>(
  training: Records,
  stage: string,
  work: Solving<Result>,
): Validating<Result> {
  let step = work.next();
  while (!step.done) {
    const solve = step.value;
    step = work.next(yield { ...solve, stage: `${stage}. ${solve.stage}`, training, isScored: false });
  }
  return step.value;
}

/** The records as they would be had those of one fold never been taken. No residuals are kept, since all have seen them. */
export function withoutFold(records: Records, fold: Int32Array, held: number): Records {
  const traits = records.traits.map((trait) => ({
    ...trait,
    phenotype:
      trait.phenotype && onSharedMemory(trait.phenotype.map((y, row) => (fold[row] === held ? NaN : y))),
  }));
  return withResiduals(
    { ...records, traits },
    traits.map(() => new Float64Array(records.count).fill(NaN)),
  );
}

/** Validation needs every trait's phenotypes, which its callers have made sure of. */
export function phenotypesOf({ traits }: Records): Float64Array[] {
  return traits.map(({ phenotype }) => phenotype as Float64Array);
}
