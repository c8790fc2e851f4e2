import { DEFAULT_METHOD as USUAL } from "../../base/settings/settings.js";
import type { Choices } from "./schema.js";

type Trait = NonNullable<Choices["traits"]>[number];
type Inner<Name extends string, Section> = `${Name}.${keyof NonNullable<Section> & string}`;

/** Every key by its path, so that a new key does not compile until it is described. */
type Key =
  | keyof Choices
  | Inner<"columns", Choices["columns"]>
  | Inner<"pedigreeColumns", Choices["pedigreeColumns"]>
  | Inner<"traits", Trait>
  | Inner<"traits.choice", Trait["choice"]>
  | Inner<"covariances", { residual: 0; genetic: 0; "*": 0 }>;

const ANIMAL =
  "The column of the animal's ID, by name or by number from 1. By default it is found by its usual names.";
const HERD =
  "The column of the herd. By default it is found by its usual names; without one, all records are one herd.";
const DATE =
  "The column of the date that orders a herd's records, usually the birth date; or the columns of its year, month and day; or none, if the records have no dates.";

/** What an editor shows for each key of a configuration. */
export const DESCRIPTIONS: Readonly<Record<Key, string>> = {
  $schema: "Where an editor finds this schema. herdvar does not use it.",
  records: "The file of records. Paths start from the folder of the configuration.",
  pedigree: "The pedigree file, with a row for each animal. It is needed to solve the animal model.",
  out: "The folder for the results.",
  previous:
    "The results folder of an earlier run. Its method and estimates are kept, and the herds brought up to date.",
  strict:
    "Whether to end with status 3 after any warning, or a verdict of worse. The results are still written.",

  columns: "The columns of the records that identify each record.",
  "columns.animal": ANIMAL,
  "columns.herd": HERD,
  "columns.date": DATE,
  animal: ANIMAL,
  herd: HERD,
  date: DATE,
  badRecords:
    "What to do with records that lack an ID, a class or a covariate: stop with an error (the default), or skip and list them.",
  groupWithinHerd: "Whether the same code of a contemporary group in two herds means two different groups.",

  pedigreeColumns:
    "The columns of the pedigree. By default they are found by their usual names or, without a header, are the first three.",
  "pedigreeColumns.animal": "The pedigree's column of the animal.",
  "pedigreeColumns.sire": "The pedigree's column of the sire.",
  "pedigreeColumns.dam": "The pedigree's column of the dam.",
  "pedigreeColumns.date":
    "The pedigree's column of the birth date. It serves records that have no date, and checks the ages of parents.",
  unknownParents: "Codes for an unknown parent, besides 0 and a missing value.",
  geneticGroups: "Codes that stand in the pedigree for an unknown parent from a genetic group.",
  badLinks:
    "What to do with loops and conflicts in the pedigree: stop with an error (the default), or take those parents as unknown.",
  idCase: "Whether IDs must match in exact letter case (the default), or case is ignored.",
  monoecious: "Whether one ID may be both a sire and a dam, as in plants.",

  traits:
    "The traits, each under its name. Their order is that of the covariance matrices and of a solver's residual file.",
  "traits.name": "The trait's name, when the traits are written as a list.",
  "traits.phenotype": "The column of the phenotype, if it is not called by the trait's name.",
  "traits.residual":
    "The column of the residuals from your evaluation. If no trait has one, herdvar solves the model for them.",
  "traits.weight":
    "A column of weights that the evaluation already has, as for a mean of several records. herdvar's weights are multiplied by them.",
  "traits.group": "The column of the contemporary group, which is also a fixed effect.",
  "traits.fixed": "The columns of the other fixed classes.",
  "traits.covariates": "The columns of numbers with a fixed linear regression.",
  "traits.genetic": "The trait's genetic effects: direct (the default), maternal, or both.",
  "traits.random":
    "The columns of uncorrelated random effects, each with a matrix under covariances. The animal's column gives its permanent environment, and dam gives the dam's.",
  "traits.varianceBy":
    "The columns of classes that this trait's residual variance depends on, besides those named for every trait.",
  "traits.varianceCovariates":
    "The columns of numbers that this trait's residual variance follows smoothly, besides those named for every trait.",
  "traits.choice":
    "What preset auto chose for this trait in an earlier run, as stored in run.json. It is used again instead of being chosen anew.",
  "traits.choice.variance": "The model of variance within herds that was chosen.",
  "traits.choice.varianceBy": "The classes that variance was found to depend on.",
  "traits.choice.varianceCovariates": "The numbers that variance was found to follow.",
  "traits.choice.tails": "The tails that were chosen.",
  "traits.choice.geneticScale": "The genetic scale that was chosen.",
  "traits.choice.geneticScaleBy":
    "The causes whose levels were found to differ in genetic standard deviation.",
  "traits.choice.rounds": "The number of rounds that was chosen.",

  covariances:
    "The covariance matrices of your evaluation, each given by its rows, as in [[12, 18], [18, 450]]. For one trait a number will do. The word estimate has herdvar estimate them first, by REML.",
  keepZeros: "Whether herdvar estimate holds at 0 the covariances that are 0 in the given matrices.",
  "covariances.residual": "The residual covariances, in the order of the traits.",
  "covariances.genetic":
    "The additive genetic covariances: direct effects in the order of the traits, then maternal effects.",
  "covariances.*": "The covariances of the random effect of this name, for the traits that have it.",

  residuals:
    "The residual columns, in the order of the traits. If no traits are listed, each column is a trait.",
  group: "The column of the contemporary group, for every trait that names none of its own.",
  residualFile: "A file of residuals as a solver wrote it. It goes with the key from.",
  residualFileTraits:
    "All the traits of the solver's run, in its order, when only some are listed under traits. run.json stores it after --traits.",
  from: "The solver that wrote residualFile.",

  dateFormat:
    "How dates are written, such as DD/MM/YYYY, YYYYMMDD, days, year or serial. By default this is detected.",
  missing: "Codes for a missing value, such as -999, besides an empty cell, NA and the other usual ones.",
  delimiter: "What separates the columns: a punctuation mark, tab or space. By default this is detected.",
  decimal: 'The decimal mark, "." or ",". By default this is detected.',
  encoding: "The encoding of the files, such as utf-8 or windows-1252. By default this is detected.",

  preset:
    "garch is the default method, auto chooses the method for each trait from its data, and paper follows Cantet et al. (2007). Keys beside it override it.",
  test: `The test for changing variance that decides whether a herd is flagged. The default is ${USUAL.test}.`,
  level: `A herd is flagged for a trait when its p-value is below this. The default is ${USUAL.level}.`,
  minRecords: `A herd with fewer records of a trait is not tested or fitted. The default is ${USUAL.minRecords}.`,
  variance: `The model of how variance changes within a herd. The default is ${USUAL.variance}.`,
  order: `The order p, q of a GARCH-type model: p lagged variances and q lagged squared residuals. The default is ${USUAL.order.join(", ")}.`,
  dist: `The distribution of the errors in a GARCH-type model. The default is ${USUAL.dist}.`,
  scale:
    "population (the default) keeps the differences in variance between herds in the weights, and herd removes them.",
  outlierSd: `A residual beyond this many robust standard deviations is a gross error; off looks for none. The default is ${USUAL.outlierSd}.`,
  varianceBy:
    "The columns of classes that the residual variance of every trait depends on, such as sex or parity.",
  varianceCovariates:
    "The columns of numbers that the residual variance of every trait follows smoothly, such as age.",
  tails: `heavy also lowers the weight of a record whose own residual is very large. The default is ${USUAL.tails}.`,
  geneticScale: `How far the genetic standard deviation follows the residual one: from 0 (constant genetic variance) to 1 (constant heritability), or estimate. The default is ${USUAL.geneticScale}.`,
  rounds: `How many times the variances are fitted, solving the model again in between. The default is ${USUAL.rounds}.`,

  maxIterations: "The solver gives up after this many iterations.",
  export: "The solvers and formats to write the weights for.",
  solve: "Whether run also solves the model with and without the weights, and compares the rankings.",
  reliabilities: "Whether the solutions include the reliability of each breeding value.",
  report: "Whether run writes report.html. The default is true.",
  split:
    "Which records validate holds out: forward (the default) takes those after the cut, and random takes five folds in turn.",
  cut: "The last date whose records validate keeps, as YYYY-MM-DD, a year or a day number. By default about the latest fifth is held out.",
  seed: "The seed of the random folds of validate. The default is 1.",
  threads: "The most threads to use. The results are the same for any number.",
  quiet: "Whether to show only warnings and errors.",
};
