import { withResiduals, type Dates, type Records } from "../base/columns/records.js";
import { withGivenWeightsApplied } from "../weighting/first-look.js";
import { phenotypesOf, type Predicted, type Relatives } from "./evaluation.js";
import { classesOf, fairnessOf, type Fairness } from "./fairness.js";
import {
  animalsOfFold,
  focalValues,
  stabilityOf,
  type FoldAnimals,
  type Stability,
} from "./legarra-reverter.js";
import type { Split } from "./split.js";

export interface ValuesDescribed extends Stability {
  readonly fairness: readonly Fairness[];
}

/** Follows each method's breeding values from the folds to the evaluation of all the records. */
export class FollowedAnimals {
  /** By fold, then by trait. `values` are those of the fold's animals, by method. */
  private readonly folds: { readonly animals: FoldAnimals; readonly values: number[][] }[][] = [];

  constructor(
    private readonly records: Records,
    private readonly relatives: Relatives,
    private readonly split: Split,
    private readonly births?: Dates,
  ) {}

  /** `solved` has each method's evaluation without the fold `held`. */
  addFold(held: number, solved: readonly Predicted[]): void {
    const { records, relatives, split } = this;
    this.folds.push(
      phenotypesOf(records).map((phenotype, trait) => {
        const animals = animalsOfFold(relatives, phenotype, split.fold, held);
        return {
          animals,
          values: solved.map((one) => focalValues(relatives, one.breedingValues?.(trait), animals)),
        };
      }),
    );
  }

  /**
   * By trait, then by method. `solved` has each method's evaluation of all the records, the unweighted one first.
   * `directions` has -1 for a trait in which lower is better, and otherwise 1.
   */
  describe(solved: readonly Predicted[], directions: readonly number[]): ValuesDescribed[][] {
    const { relatives, folds, births } = this;
    const records = withGivenWeightsApplied(withResiduals(this.records, solved[0].residuals));
    return records.traits.map((_, trait) => {
      const classes = classesOf(records, relatives, trait, births);
      return solved.map((one, method) => {
        const whole = one.breedingValues?.(trait);
        const stability = stabilityOf(
          folds.map((fold) => fold[trait].values[method]),
          folds.map((fold) => focalValues(relatives, whole, fold[trait].animals)),
        );
        return { ...stability, fairness: fairnessOf(relatives, whole, classes, directions[trait]) };
      });
    });
  }
}
