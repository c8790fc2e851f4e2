import ndarray, { type NdArray } from "ndarray";
import type { Records } from "../base/columns/records.js";
import { describeMethod } from "../weighting/results/describe-method.js";
import { adjustedTraits } from "../weighting/round/weights.js";
import type { RoundLog } from "../weighting/round/trait-fit.js";
import {
  type WeighedTrait,
  type WeightParts,
  WEIGHT_PARTS,
  type LevelEffect,
  levelEffects,
} from "../weighting/results/weighed-trait.js";

/** What one trait's weights allow for, whether it was given or chosen. */
interface MethodUsed {
  /** All of it in a sentence. */
  readonly description: string;
  readonly variance: string;
  readonly varianceBy: readonly string[];
  readonly varianceCovariates: readonly string[];
  readonly tails: "normal" | "heavy";
  /** Of the errors' t distribution: Infinity under normal tails. */
  readonly degreesOfFreedom: number;
  readonly grossErrorShare: number;
  readonly geneticScale: number;
  /** Why a linear model suits the trait badly, as for a score or a heap of zeros. It is sought under `auto` and heavy tails. */
  readonly misfit?: string;
  /** How far each round of fitting moved ln(weight), as a root mean square. A method of one round has no `change`. */
  readonly log: readonly Pick<RoundLog, "round" | "change">[];
}

export type WeightPartTables = Readonly<Record<keyof WeightParts, NdArray<Float64Array>>>;

export function weightPartTables(traits: readonly WeighedTrait[]): WeightPartTables {
  const parts = traits.map((trait) => trait.parts());
  const tables = WEIGHT_PARTS.map((key) => [key, byRecordAndTrait(parts.map((one) => one[key]))]);
  return Object.fromEntries(tables) as WeightPartTables;
}

export interface TraitResults {
  /** The rows of `variance-effects.csv`. */
  readonly varianceEffects: readonly (LevelEffect & { readonly trait: string; readonly effect: string })[];
  /** By trait. */
  readonly methods: Readonly<Record<string, MethodUsed>>;
  /**
   * With a genetic scale above 0, the columns of `adjusted.csv`, each records × traits. These phenotypes and weights
   * are right only together. `scales` are what the deviations from the fixed effects were divided by.
   */
  readonly adjusted?: Readonly<Record<"phenotypes" | "weights" | "scales", NdArray<Float64Array>>>;
}

export function traitResults(records: Records, traits: readonly WeighedTrait[]): TraitResults {
  const names = records.traits.map(({ name }) => name);
  const adjusted = adjustedTraits(records, traits);
  return {
    varianceEffects: levelEffects(records, traits),
    methods: Object.fromEntries(traits.map((trait, j) => [names[j], methodUsed(names[j], trait)])),
    ...(adjusted && {
      adjusted: {
        phenotypes: byRecordAndTrait(adjusted.map(({ phenotype }) => phenotype)),
        weights: byRecordAndTrait(adjusted.map(({ weight }) => weight)),
        scales: byRecordAndTrait(adjusted.map(({ scale }) => scale)),
      },
    }),
  };
}

function methodUsed(name: string, trait: WeighedTrait): MethodUsed {
  const { variance, varianceBy, varianceCovariates, tails } = trait.choice;
  return {
    description: describeMethod(trait),
    variance,
    varianceBy,
    varianceCovariates,
    tails,
    degreesOfFreedom: trait.tails?.degreesOfFreedom ?? Infinity,
    grossErrorShare: trait.tails?.grossErrorShare ?? 0,
    geneticScale: trait.geneticScale.exponent,
    ...(trait.misfit && { misfit: `${name} ${trait.misfit.finding}.` }),
    log: trait.log.map(({ round, change }) => ({ round, change })),
  };
}

export function byRecordAndTrait(columns: readonly Float64Array[]): NdArray<Float64Array> {
  const count = columns[0].length;
  const table = ndarray(new Float64Array(count * columns.length), [count, columns.length]);
  columns.forEach((column, j) => column.forEach((value, row) => table.set(row, j, value)));
  return table;
}
