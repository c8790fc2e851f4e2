import {
  text,
  setOf,
  listOf,
  type Form,
  oneOf,
  number,
  wholeNumber,
  under,
  nameAmong,
  section,
  type Given,
  type SettingTable,
} from "./forms.js";

// Every setting, once. The options of each command, their help, the checks of a configuration, its JSON Schema, the
// defaults, the type `Settings` and what `run.json` stores all follow from these tables.

const COLUMN = text("a column's name or number");
const COLUMNS = setOf(COLUMN);
const PATH = text("a path");
const CODES = listOf<string>({ kind: "text", expected: "a code", mayBeEmpty: true });
const YES_OR_NO: Form<boolean> = { kind: "yes-or-no" };
/** One column, or those of the year, month and day joined by commas. */
const DATE: Form<string> = { kind: "date" };
/** p betas, then q alphas. */
const ORDER: Form<readonly [p: number, q: number]> = { kind: "order" };
const MATRIX: Form<number[][]> = { kind: "matrix" };
export const DISTRIBUTIONS = ["normal", "t", "ged"] as const;
const TAILS = oneOf(["normal", "heavy"]);
const GENETIC_SCALE = number("a number from 0 to 1, or estimate", { minimum: 0, maximum: 1 }, "estimate");
const ROUNDS = wholeNumber(1, 50);

const ON_RECORDS = ["run", "screen", "solve", "estimate", "validate", "uniformity", "fit"] as const;
const SCREENING = ["run", "screen", "validate"] as const;

/** The heading that --help puts last. */
export const RARELY_USED = "Other GARCH-type models (rarely needed):";

/** The statistical choices. */
export const METHOD_SETTINGS = {
  ...under("Screening:", SCREENING, {
    preset: {
      form: oneOf(["garch", "auto", "paper"]),
      commands: [...SCREENING, "fit"],
      help: "the method, which other settings override: garch is the default, auto chooses for each trait from its data, and paper follows Cantet et al. (2007)",
      helpIn: { fit: "paper ignores contemporary groups, and keeps gross errors in the series" },
    },
    test: { form: oneOf(["robust", "lm"]), default: "robust", help: "the test for changing variance" },
    level: {
      form: number("a number between 0 and 1, such as 0.05", { exclusiveMinimum: 0, exclusiveMaximum: 1 }),
      value: "p",
      default: 0.05,
      help: "flag a series when its p-value is below this",
    },
    minRecords: { form: wholeNumber(10), default: 50, help: "shorter series are not tested or fitted" },
    outlierSd: {
      form: number("a number of at least 2, or off", { minimum: 2 }, "off"),
      value: "n|off",
      default: 8,
      commands: ON_RECORDS,
      help: "a residual beyond this many robust SDs is a gross error",
    },
    varianceBy: {
      form: COLUMNS,
      default: [],
      help: "classes that residual variance depends on, such as sex",
    },
    varianceCovariates: {
      form: COLUMNS,
      default: [],
      help: "numbers that residual variance follows, such as age",
    },
  }),
  ...under("Weights:", ["run", "validate"], {
    variance: { form: nameAmong("variances"), default: "garch", help: "the model of a herd's variance" },
    scale: {
      form: oneOf(["population", "herd"]),
      default: "population",
      help: "population keeps the differences between herds in the weights, and herd removes them",
    },
    tails: { form: TAILS, default: "normal", help: "heavy lowers the weight of a record that is far out" },
    geneticScale: {
      form: GENETIC_SCALE,
      value: "x|estimate",
      default: 0,
      help: "how far the genetic SD follows the residual one, from 0 (constant genetic variance) to 1 (constant heritability)",
    },
    doubtfulRecords: {
      form: oneOf(["limit", "keep"]),
      default: "limit",
      help: "limit gives records under an alert no extra weight, and keep only reports them, as preset paper does",
    },
    rounds: { form: ROUNDS, default: 1, help: "times to fit the variances, solving again in between" },
  }),
  ...under(RARELY_USED, ["run", "validate"], {
    order: { form: ORDER, value: "P,Q", default: [1, 1], help: "P betas and Q alphas of a GARCH-type model" },
    dist: { form: oneOf(DISTRIBUTIONS), default: "normal", help: "the errors of a GARCH-type model" },
  }),
};

/** What cannot always be told from a file. */
export const READING_SETTINGS = under("Reading files (detected unless given):", [...ON_RECORDS, "init"], {
  dateFormat: {
    form: text("a date format, such as DD/MM/YYYY"),
    value: "format",
    help: "how dates are written, such as DD/MM/YYYY, MM/DD/YYYY, YYYYMMDD, days, year or serial",
  },
  missing: { form: CODES, help: "codes for a missing value, besides empty, NA, NaN, ., ? and *" },
  delimiter: {
    form: text("a character, or tab or space"),
    help: "between columns: a character, or tab or space",
  },
  decimal: { form: text('"." or ","'), value: "mark", help: "the decimal mark: a point or a comma" },
  encoding: {
    form: text("an encoding, such as windows-1252"),
    value: "name",
    help: "the files' encoding, such as utf-8, utf-16le or windows-1252",
  },
});

const KEY_COLUMNS = {
  animal: { form: COLUMN, value: "column", help: "the animal's ID, by default found by its usual names" },
  herd: {
    form: COLUMN,
    value: "column",
    help: "the herd, by default found by its usual names; without one, all records are one herd",
  },
  date: {
    form: DATE,
    value: "column",
    help: "the date of birth or of recording, by default found by its usual names; or its columns as YEAR,MONTH,DAY; or none",
  },
};

export const TRAIT_SETTINGS = {
  name: { form: text("a trait's name"), help: "the trait's name, when the traits are written as a list" },
  phenotype: { form: COLUMN, help: "the column of the phenotype, if it is not called by the trait's name" },
  residual: {
    form: COLUMN,
    help: "the column of your evaluation's residuals; if no trait has one, herdvar solves for them",
  },
  weight: {
    form: COLUMN,
    help: "a column of weights that the evaluation already has, which multiply herdvar's",
  },
  group: { form: COLUMN, help: "the column of the contemporary group, which is also a fixed effect" },
  fixed: { form: COLUMNS, default: [], help: "the columns of the other fixed classes" },
  covariates: { form: COLUMNS, default: [], help: "the columns of numbers with a fixed linear regression" },
  genetic: { form: setOf(oneOf(["direct", "maternal"])), default: ["direct"], help: "the genetic effects" },
  random: {
    form: COLUMNS,
    default: [],
    help: "the columns of uncorrelated random effects, each with a matrix under covariances; the animal's column gives its permanent environment, and dam gives the dam's",
  },
  varianceBy: { form: COLUMNS, help: "classes that this trait's variance depends on, besides every trait's" },
  varianceCovariates: {
    form: COLUMNS,
    help: "numbers that this trait's variance follows, besides every trait's",
  },
  better: {
    form: oneOf(["higher", "lower"]),
    help: "which end of the trait is the top; by default the higher",
  },
  choice: {
    help: "what preset auto chose in an earlier run, as run.json stores it; it is not chosen anew",
    form: section({
      variance: { form: nameAmong("variances"), help: "the model of a herd's variance" },
      varianceBy: { form: COLUMNS, help: "the classes that variance was found to depend on" },
      varianceCovariates: { form: COLUMNS, help: "the numbers that variance was found to follow" },
      tails: { form: TAILS, help: "the tails of the errors" },
      geneticScale: { form: GENETIC_SCALE, help: "the genetic scale" },
      rounds: { form: ROUNDS, help: "the number of rounds" },
      geneticScaleBy: { form: COLUMNS, help: "the causes whose levels differ in genetic SD" },
    }),
  },
};

const TRAITS: Form<Given<typeof TRAIT_SETTINGS>[]> = { kind: "traits", keys: TRAIT_SETTINGS };

const COVARIANCES: Form<Record<string, number[][]>> = {
  kind: "covariances",
  keys: {
    residual: { form: MATRIX, help: "the residual covariances, in the order of the traits" },
    genetic: {
      form: MATRIX,
      help: "the additive genetic covariances: direct effects, then maternal effects",
    },
    "*": {
      form: MATRIX,
      help: "the covariances of the random effect of this name, for the traits that have it",
    },
  },
};

const DERIVED: Form<Readonly<Record<string, readonly string[]>>> = { kind: "mapping", item: COLUMNS };

/** The keys of a configuration. Those with `commands` are options too. */
export const SETTINGS = {
  records: { form: PATH, help: "the file of records; paths start from the folder of the configuration" },
  pedigree: { form: PATH, help: "the pedigree file, with a row for each animal" },
  columns: { form: section(KEY_COLUMNS), help: "the columns that identify each record" },
  pedigreeColumns: {
    default: {},
    help: "the pedigree's columns, by default found by their usual names or, without a header, the first three",
    form: section({
      animal: { form: COLUMN, help: "the pedigree's column of the animal" },
      sire: { form: COLUMN, help: "the pedigree's column of the sire" },
      dam: { form: COLUMN, help: "the pedigree's column of the dam" },
      date: { form: DATE, help: "the birth date, for records that have no date and to check parents' ages" },
    }),
  },
  unknownParents: {
    form: CODES,
    default: [],
    help: "codes for an unknown parent, besides 0 and a missing value",
  },
  geneticGroups: {
    form: setOf(text("a group's code")),
    default: [],
    help: "codes that stand in the pedigree for an unknown parent from a genetic group",
  },
  traits: {
    form: TRAITS,
    help: "the traits by name, in the order of the covariance matrices and of a solver's residual file",
  },
  derived: {
    form: DERIVED,
    help: "classes made of other columns, as in { htd: [herd, test_date] }, for use wherever a column is named; dim/15 cuts numbers into steps, and born/year (or quarter, month, day) dates",
  },
  residualFileTraits: {
    form: TRAITS,
    help: "all the traits of the solver's run, in its order, when only some are listed under traits",
  },
  covariances: {
    form: COVARIANCES,
    help: "the matrices of your evaluation by rows, as in [[12, 18], [18, 450]] or a number for one trait; or the word estimate, for REML",
  },
  $schema: { form: PATH, help: "where an editor finds this schema" },
  ...under("Options:", ["run"], {
    out: {
      form: PATH,
      value: "folder",
      commands: ["run", "solve", "estimate", "validate", "uniformity"],
      stored: false,
      help: "the folder for the results",
    },
    export: { form: listOf(nameAmong("exports")), default: [], help: "also write these exports" },
    solve: { form: YES_OR_NO, default: false, help: "also solve with and without the weights, and compare" },
    reliabilities: {
      form: YES_OR_NO,
      default: false,
      commands: ["run", "solve"],
      help: "solve, and add the reliability of each breeding value",
    },
    previous: {
      form: PATH,
      value: "folder",
      help: "keep the method and estimates of these earlier results, and bring the herds up to date",
    },
    report: {
      form: YES_OR_NO,
      default: true,
      help: "write report.html",
      helpIn: { run: "write no report.html" },
    },
    keepZeros: {
      form: YES_OR_NO,
      commands: ["estimate"],
      help: "hold at 0 the covariances that are 0 in the configuration",
    },
    split: {
      form: oneOf(["forward", "random"]),
      commands: ["validate"],
      help: "forward, the default with dates, holds out the latest records; random holds out five folds in turn, and can detect smaller gains",
    },
    cut: {
      form: text("a date, such as 2015-12-31"),
      value: "date",
      commands: ["validate"],
      help: "hold out the records after this YYYY-MM-DD, year or day number; by default about the latest fifth",
    },
    seed: {
      form: wholeNumber(0, 2 ** 32 - 1),
      commands: ["estimate", "validate", "uniformity"],
      help: "the seed of the random numbers, by default 1",
    },
    strict: {
      form: YES_OR_NO,
      default: false,
      commands: ["run", "validate"],
      stored: false,
      help: "write the results, but end with status 3 after any warning, or a verdict of worse",
    },
    failOn: {
      form: listOf(text("a warning's code")),
      default: [],
      commands: ["run", "validate"],
      stored: false,
      help: "write the results, but end with status 3 after a warning with one of these codes, such as new-alerts or fresh-run-due; herdvar --warning-codes lists them",
    },
    alerts: {
      form: YES_OR_NO,
      commands: ["screen"],
      stored: false,
      help: "print the alerts in place of the tests",
    },
    threads: {
      form: wholeNumber(1, 64),
      commands: ["run", "screen", "solve", "estimate", "validate", "uniformity"],
      stored: false,
      help: "use at most this many threads; by default one for each core, up to 8",
    },
    quiet: {
      form: YES_OR_NO,
      default: false,
      commands: ON_RECORDS,
      stored: false,
      help: "show no notes, progress or summary",
    },
  }),
  ...under("Columns (by name, or by number from 1):", ON_RECORDS, {
    ...KEY_COLUMNS,
    groupWithinHerd: {
      form: YES_OR_NO,
      default: false,
      help: "the same group code in two herds means two different groups",
    },
    badRecords: {
      form: oneOf(["error", "skip"]),
      default: "error",
      help: "what to do with records that lack an ID, a class or a covariate",
    },
  }),
  ...under("Residuals:", [...SCREENING, "uniformity", "fit"], {
    residuals: {
      form: COLUMNS,
      help: "residual columns; without configured traits, each column is one trait",
    },
    phenotypes: {
      form: COLUMNS,
      help: "the traits' phenotype columns, in the same order, which most alerts need",
    },
    group: { form: COLUMN, value: "column", help: "the contemporary group, for every trait" },
    residualFile: {
      form: PATH,
      value: "file",
      help: "residuals as a solver wrote them, for the configured traits in order",
    },
    from: { form: nameAmong("solvers"), value: "solver", help: "the program that wrote the residual file" },
    solvedWith: {
      form: PATH,
      value: "file",
      commands: ["run", "screen", "uniformity"],
      help: "the residuals come from an evaluation under these weights: an earlier weights.csv, adjusted.csv or --export columns",
    },
  }),
  ...METHOD_SETTINGS,
  ...under("Solving:", ON_RECORDS, {
    badLinks: {
      form: oneOf(["error", "unknown"]),
      default: "error",
      help: "what to do with pedigree loops and conflicts; unknown goes on without those links",
    },
    idCase: {
      form: oneOf(["exact", "ignore"]),
      default: "exact",
      help: "how to treat letter case when IDs are matched",
    },
    monoecious: { form: YES_OR_NO, default: false, help: "one ID may be a sire and a dam, as in plants" },
    maxIterations: {
      form: wholeNumber(1),
      help: "stop with an error if the solver needs more iterations than this",
    },
  }),
  ...READING_SETTINGS,
} satisfies SettingTable;

/** Options that are no keys, so that a file can never name them. The key `traits` describes traits, and the option chooses among them. */
export const COMMAND_LINE_ONLY = under("Options:", ON_RECORDS, {
  config: {
    form: PATH,
    value: "file",
    stored: false,
    help: "YAML or JSON, or an earlier run.json; options override it",
  },
  traits: {
    form: setOf(text("a trait's name")),
    commands: ["run", "screen", "solve", "estimate", "validate", "uniformity"],
    help: "only these traits, with their part of each covariance matrix",
  },
  weights: {
    form: PATH,
    value: "file",
    commands: ["solve", "estimate"],
    help: "the weights.csv or adjusted.csv that `run` wrote for these records",
  },
  solverCommand: {
    form: text("a command"),
    value: "command",
    heading: "Residuals:",
    commands: ["run", "validate"],
    stored: false,
    help: "solve by your own program: the shell runs this in a folder with a copy of the records, where it must leave the --residual-file",
  },
});
