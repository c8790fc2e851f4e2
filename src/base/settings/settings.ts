import { type Resolved, defaultsOf } from "./forms.js";
import { READING_SETTINGS, METHOD_SETTINGS, TRAIT_SETTINGS, SETTINGS } from "./table.js";

/** Of `run.json`. Raise it only with a migration in `files/configuration/config-file.ts`. */
export const FORMAT_VERSION = 1;

/** A column's name or, as digits, its number from 1. */
export type ColumnName = string;

export type Matrix = readonly (readonly number[])[];

export const AUTOMATIC_CHOICES = ["causes", "variance", "tails", "geneticScale", "rounds"] as const;

export type Reading = Resolved<typeof READING_SETTINGS>;

export interface Method extends Omit<Resolved<typeof METHOD_SETTINGS>, "preset"> {
  /** Whether tests and fits allow for contemporary groups. The paper's do not. */
  readonly useGroups: boolean;
  /** What is chosen for each trait from its data, in place of its setting. Empty but for `--preset auto`. */
  readonly automatic: readonly (typeof AUTOMATIC_CHOICES)[number][];
}

/** The choices that may differ between traits. */
export type TraitMethod = Pick<
  Method,
  "variance" | "varianceBy" | "varianceCovariates" | "tails" | "geneticScale" | "rounds"
>;

/** What `--preset auto` has chosen for a trait. */
export interface TraitChoice extends TraitMethod {
  /** The causes whose levels have genetic standard deviations of their own, if there are any. */
  readonly geneticScaleBy?: readonly ColumnName[];
}

export const DEFAULT_METHOD: Method = { ...defaultsOf(METHOD_SETTINGS), useGroups: true, automatic: [] };

export const AUTO_METHOD: Method = { ...DEFAULT_METHOD, automatic: AUTOMATIC_CHOICES };

export const PAPER_METHOD: Method = {
  ...DEFAULT_METHOD,
  test: "lm",
  scale: "herd",
  outlierSd: "off",
  doubtfulRecords: "keep",
  useGroups: false,
};

/** Just the method of larger settings, which need not survive being sent to a worker thread. */
export function methodOf(settings: Method): Method {
  const keys = Object.keys(DEFAULT_METHOD) as (keyof Method)[];
  return { ...DEFAULT_METHOD, ...Object.fromEntries(keys.map((key) => [key, settings[key]])) };
}

export type TraitSettings = Resolved<typeof TRAIT_SETTINGS> & { readonly name: string };

/** A matrix from a configuration file remembers where it stood, for messages. */
export type GivenMatrix = Matrix & { readonly place?: { readonly line?: number; readonly column?: string } };

export interface Covariances {
  readonly residual?: GivenMatrix;
  /** Direct effects in trait order, then maternal. */
  readonly genetic?: GivenMatrix;
  /** By the random effect's column, over the traits that have it. */
  readonly random: Readonly<Record<ColumnName, GivenMatrix>>;
  /** `covariances: estimate`: there are no matrices until REML has found them. */
  readonly estimate?: boolean;
  /** Whether `herdvar estimate` holds at 0 the covariances that are 0 here. */
  readonly keepZeros?: boolean;
  /** A note on each effect that was taken out of the model because its variance is 0. */
  readonly leftOut?: readonly string[];
}

/** Which records `herdvar validate` holds out. */
export type SplitSettings = Pick<Settings, "split" | "cut" | "seed">;

type Keys = Resolved<typeof SETTINGS>;
/** Keys that only fill in others. */
export const SHORTHANDS = [
  "animal",
  "herd",
  "date",
  "residuals",
  "phenotypes",
  "group",
  "preset",
  "keepZeros",
  "$schema",
] as const;

/** A configuration file and the options merged, with the defaults filled in. Paths are ready to open. */
export interface Settings
  extends
    Method,
    Omit<Keys, (typeof SHORTHANDS)[number] | keyof Method | "covariances" | "traits" | "residualFileTraits"> {
  readonly config?: string;
  readonly solverCommand?: string;
  readonly records: string;
  readonly columns: NonNullable<Keys["columns"]>;
  readonly traits: readonly TraitSettings[];
  readonly residualFileTraits?: readonly TraitSettings[];
  readonly covariances: Covariances;
}
