/** Of `run.json`. Raise it only with a migration in `files/configuration/config-file.ts`. */
export const FORMAT_VERSION = 1;

/** A column's name or, as digits, its number from 1. */
export type ColumnName = string;

export type Matrix = readonly (readonly number[])[];

export const TESTS = ["robust", "lm"] as const;
export const DISTRIBUTIONS = ["normal", "t", "ged"] as const;
export const TAILS = ["normal", "heavy"] as const;
export const AUTOMATIC_CHOICES = ["causes", "variance", "tails", "geneticScale", "rounds"] as const;
export const SCALES = ["population", "herd"] as const;
export const SPLITS = ["forward", "random"] as const;

/** What cannot always be told from a file. Whatever is left out is detected. */
export interface Reading {
  readonly dateFormat?: string;
  /** Codes for a missing value, besides the usual ones. */
  readonly missing?: readonly string[];
  readonly delimiter?: string;
  readonly decimal?: string;
  readonly encoding?: string;
}

/** The statistical choices. */
export interface Method {
  readonly test: (typeof TESTS)[number];
  readonly level: number;
  readonly minRecords: number;
  /** The name of a model in `weighting/process/models.ts`. */
  readonly variance: string;
  /** p betas, then q alphas. */
  readonly order: readonly [p: number, q: number];
  readonly dist: (typeof DISTRIBUTIONS)[number];
  readonly scale: (typeof SCALES)[number];
  readonly outlierSd: number | "off";
  /** Whether tests and fits allow for contemporary groups. The paper's do not. */
  readonly useGroups: boolean;
  /** Known causes of variance, for every trait: classes, and numbers that it follows smoothly. */
  readonly varianceBy: readonly ColumnName[];
  readonly varianceCovariates: readonly ColumnName[];
  /** `heavy` also lowers the weight of a record that is itself far out. */
  readonly tails: (typeof TAILS)[number];
  /** The power of the residual standard deviation that the genetic one follows. */
  readonly geneticScale: number | "estimate";
  /** Times to fit the variances, solving again in between. */
  readonly rounds: number;
  /** What is chosen for each trait from its data, in place of the value above. Empty but for `--preset auto`. */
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

export const DEFAULT_METHOD: Method = {
  test: "robust",
  level: 0.05,
  minRecords: 50,
  variance: "garch",
  order: [1, 1],
  dist: "normal",
  scale: "population",
  outlierSd: 8,
  useGroups: true,
  varianceBy: [],
  varianceCovariates: [],
  tails: "normal",
  geneticScale: 0,
  rounds: 1,
  automatic: [],
};

export const AUTO_METHOD: Method = { ...DEFAULT_METHOD, automatic: AUTOMATIC_CHOICES };

export const PAPER_METHOD: Method = {
  ...DEFAULT_METHOD,
  test: "lm",
  scale: "herd",
  outlierSd: "off",
  useGroups: false,
};

/** Just the method of larger settings, which need not survive being sent to a worker thread. */
export function methodOf(settings: Method): Method {
  const keys = Object.keys(DEFAULT_METHOD) as (keyof Method)[];
  return { ...DEFAULT_METHOD, ...Object.fromEntries(keys.map((key) => [key, settings[key]])) };
}

export interface TraitSettings {
  readonly name: string;
  /** Set when the user named it; otherwise the column called `name` holds the phenotype, if there is one. */
  readonly phenotype?: ColumnName;
  readonly residual?: ColumnName;
  /** Weights that the evaluation already has, which herdvar's are multiplied by. */
  readonly weight?: ColumnName;
  /** The contemporary group, which is also a fixed effect. */
  readonly group?: ColumnName;
  readonly fixed: readonly ColumnName[];
  readonly covariates: readonly ColumnName[];
  readonly genetic: readonly ("direct" | "maternal")[];
  readonly random: readonly ColumnName[];
  /** Classes and numbers that this trait's residual variance depends on, besides those named for every trait. */
  readonly varianceBy?: readonly ColumnName[];
  readonly varianceCovariates?: readonly ColumnName[];
  /** What `--preset auto` chose in an earlier run, and is not to choose again. */
  readonly choice?: Partial<TraitChoice>;
}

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
export interface SplitSettings {
  readonly split?: (typeof SPLITS)[number];
  /** The last date that is kept, as the user wrote it: its meaning depends on the kind of dates in the records. */
  readonly cut?: string;
  readonly seed?: number;
}

/** A configuration file and the options merged, with the defaults filled in. Paths are ready to open. */
export interface Settings extends Reading, Method, SplitSettings {
  readonly config?: string;
  readonly records: string;
  readonly out?: string;
  /** `date` is one column, or those of the year, month and day joined by commas. */
  readonly columns: { readonly animal?: ColumnName; readonly herd?: ColumnName; readonly date?: ColumnName };
  readonly traits: readonly TraitSettings[];
  readonly covariances: Covariances;
  readonly residualFile?: string;
  /** All the traits of the solver's run, in its order, when `--traits` has chosen only some of them. */
  readonly residualFileTraits?: readonly TraitSettings[];
  readonly from?: string;
  readonly pedigree?: string;
  readonly pedigreeColumns: {
    readonly animal?: ColumnName;
    readonly sire?: ColumnName;
    readonly dam?: ColumnName;
    readonly date?: ColumnName;
  };
  readonly unknownParents: readonly string[];
  readonly geneticGroups: readonly string[];
  /** `unknown` goes on past loops and conflicts, with the links at fault taken as unknown. */
  readonly badLinks: "error" | "unknown";
  /** `skip` leaves out records that lack an ID, a class or a covariate. */
  readonly badRecords: "error" | "skip";
  readonly idCase: "exact" | "ignore";
  /** Whether one ID may be a sire and a dam. */
  readonly monoecious: boolean;
  /** Whether the codes of contemporary groups start afresh in each herd. */
  readonly groupWithinHerd: boolean;
  readonly reliabilities: boolean;
  readonly maxIterations?: number;
  readonly export: readonly string[];
  readonly solve: boolean;
  readonly report: boolean;
  /** The results folder of an earlier run, whose estimates are kept. */
  readonly previous?: string;
  /** The analyst's own evaluation. It comes from the command line alone, and is never stored. */
  readonly solverCommand?: string;
  /** Whether a warning is to end the command with status 3. */
  readonly strict: boolean;
  readonly threads?: number;
  readonly quiet: boolean;
}
