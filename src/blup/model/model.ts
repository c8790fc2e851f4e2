import type { Labels } from "../../base/columns/labels.js";
import type { Pedigree } from "../pedigree/pedigree.js";
import type { Matrix, Settings, ColumnName } from "../../base/settings/settings.js";

export interface ModelTrait {
  readonly name: string;
  /** NaN where the trait is not recorded. */
  readonly phenotype: Float64Array;
}

/** A fixed effect of one trait. Level l is equation `first + l`. */
export interface FixedEffect {
  /** A mean and a covariate have one level, whose label is empty. */
  readonly kind: "class" | "mean" | "covariate";
  /** The column's name, or "mean". */
  readonly name: string;
  readonly trait: number;
  /** Those on records of the trait, in natural order. */
  readonly levels: Labels;
  /** Each record's level; MISSING just where the trait is not recorded. */
  readonly codes: Int32Array;
  /** A covariate's values, as given. */
  readonly values?: Float64Array;
  readonly first: number;
}

export interface GeneticComponent {
  readonly kind: "direct" | "maternal";
  readonly trait: number;
}

/** Component c of the pedigree's code a is equation `first + a * components.length + c`. */
export interface GeneticEffects {
  /** Direct effects in trait order, then maternal: the rows of `covariance`. */
  readonly components: readonly GeneticComponent[];
  readonly covariance: Matrix;
  /** Each record's animal in the pedigree. MISSING only on a record without any phenotype. */
  readonly animal: Int32Array;
  /** Each record's dam or her genetic group. MISSING when she is unknown: the record then has no maternal effect. */
  readonly dam: Int32Array;
  readonly first: number;
}

/** An effect whose levels are uncorrelated. Level l of `traits[k]` is equation `first + l * traits.length + k`. */
export interface RandomEffect {
  readonly name: string;
  /** The traits that have it, in order: the rows of `covariance`. */
  readonly traits: readonly number[];
  readonly covariance: Matrix;
  /** Those on records of these traits, in natural order. */
  readonly levels: Labels;
  /** Each record's level; MISSING for an unknown dam, and where none of the traits is recorded. */
  readonly codes: Int32Array;
  readonly first: number;
}

/** A multi-trait animal model. Its equations are the fixed effects by trait, the genetic effects, then the random. */
export interface AnimalModel {
  /** The number of records. Arrays by record are in input order. */
  readonly count: number;
  readonly traits: readonly ModelTrait[];
  readonly pedigree: Pedigree;
  /** R0. */
  readonly residual: Matrix;
  readonly fixed: readonly FixedEffect[];
  readonly genetic: GeneticEffects;
  readonly random: readonly RandomEffect[];
  /** The number of equations. */
  readonly size: number;
  /** The equations of fixed effects and groups that depend on others, ascending. Their solutions are set to zero. */
  readonly dependent: Int32Array;
}

/** `records` and `config` only name files in messages. */
export type ModelSettings = Pick<Settings, "traits" | "covariances"> &
  Partial<Pick<Settings, "records" | "config" | "unknownParents" | "pedigreeColumns">>;

/** Whether a random effect of this name is the dam's, which the pedigree can supply when the records do not. */
export function namesPedigreeDam(name: ColumnName, columns: Settings["pedigreeColumns"]): boolean {
  // A column number means one thing in the records and another in the pedigree.
  return name.toLowerCase() === "dam" || (name === columns.dam && !/^\d+$/.test(name));
}
