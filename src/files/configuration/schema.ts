import * as z from "zod";
import { EXPORTS, RESIDUAL_SOURCES } from "../formats/table.js";
import { DISTRIBUTIONS, SCALES, SPLITS, TAILS, TESTS } from "../../base/settings/settings.js";
import { VARIANCE_NAMES } from "../../weighting/process/models.js";

// Options and configuration files give every value as text, so that an ID such as 007 survives; the library
// gives numbers. Each message finishes the sentence "... must be".

const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

function asNumber(value: unknown): unknown {
  if (typeof value !== "string") return value;
  const plain = value
    .trim()
    .replace(/\u2212/g, "-")
    .replace(/d/i, "e");
  return DECIMAL.test(plain) ? Number(plain) : value;
}

/** In the words of JSON Schema. */
export interface Range {
  readonly type?: "integer";
  readonly minimum?: number;
  readonly maximum?: number;
  readonly exclusiveMinimum?: number;
  readonly exclusiveMaximum?: number;
}

/** The ways to write a value that are wider than its parsed type. `json-schema.ts` spells them out for editors. */
export type Form =
  | { readonly kind: "number"; readonly range: Range; readonly word?: string }
  | { readonly kind: "text" | "list" | "date" | "yes-or-no" | "matrix" | "order" | "traits" | "covariances" };

export const FORMS = z.registry<Form>();

function written<Output>(form: Form, schema: z.ZodType<Output>): z.ZodType<Output> {
  FORMS.add(schema, form);
  return schema;
}

function isWithin(value: unknown, range: Range): boolean {
  const {
    minimum = -Infinity,
    maximum = Infinity,
    exclusiveMinimum = -Infinity,
    exclusiveMaximum = Infinity,
  } = range;
  if (typeof value !== "number" || (range.type === "integer" && !Number.isInteger(value))) return false;
  return value >= minimum && value <= maximum && value > exclusiveMinimum && value < exclusiveMaximum;
}

/** A number in `range`, or else `word`. */
function number<const Word extends string = never>(
  expected: string,
  range: Range = {},
  word?: Word,
): z.ZodType<number | NoInfer<Word>> {
  const isValid = (value: unknown): boolean =>
    (word !== undefined && value === word) || isWithin(value, range);
  return written(
    { kind: "number", range, word },
    z.preprocess(asNumber, z.custom<number | Word>(isValid, expected)),
  );
}

const wholeFrom = (minimum: number, maximum?: number): Range => ({ type: "integer", minimum, maximum });

function text(expected: string): z.ZodType<string> {
  return written({ kind: "text" }, z.string(expected).min(1, expected));
}

function oneOf<const Name extends string>(names: readonly Name[]): z.ZodType<Name> {
  const lowerCase = (value: unknown): unknown =>
    typeof value === "string" ? value.trim().toLowerCase() : value;
  return z.preprocess(lowerCase, z.enum(names, names.length === 1 ? names[0] : `one of ${names.join(", ")}`));
}

const asList = (value: unknown): unknown =>
  typeof value === "string" ? value.split(",").map((item) => item.trim()) : value;

/** `[a, b]`, or `a,b` as on the command line. */
function list<Item>(item: z.ZodType<Item>, isDistinct = false): z.ZodType<Item[]> {
  const items = z.array(item, "a list, such as [a, b]");
  const distinctItems = items
    .refine((all) => new Set(all).size === all.length, "a list that names nothing twice")
    .meta({ uniqueItems: true });
  return written({ kind: "list" }, z.preprocess(asList, isDistinct ? distinctItems : items));
}

const distinct = <Item>(item: z.ZodType<Item>): z.ZodType<Item[]> => list(item, true);

function section<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodType<Partial<z.output<z.ZodObject<Shape>>>> {
  const keys = Object.keys(shape).join(", ");
  // For an unknown key, the message is just the known ones.
  const error = ({ code }: { code: string }): string =>
    code === "unrecognized_keys" ? keys : `a mapping with keys among ${keys}`;
  return z.strictObject(shape, { error }).partial() as z.ZodType<Partial<z.output<z.ZodObject<Shape>>>>;
}

const column = text("a column's name or number");
/** `[year, month, day]` means the same as `year,month,day`. */
const dateColumns = written(
  { kind: "date" },
  z.preprocess((value) => (Array.isArray(value) ? value.join(",") : value), column),
);
const path = text("a path");
const codes = list(written({ kind: "text" }, z.string("a code")));
const yesOrNo = written({ kind: "yes-or-no" }, z.union([z.boolean(), z.stringbool()], "true or false"));
const order = "two whole numbers, such as 1,1";
const element = number("a number, with a point for its decimal mark");
const rows = "a matrix given by its rows, such as [[9, 12], [12, 400]]";
/** For one trait, 40 and [40] mean [[40]]. */
const matrix = written(
  { kind: "matrix" },
  z.preprocess(
    (value) =>
      typeof value === "string"
        ? [[value]]
        : Array.isArray(value) && value.length === 1 && !Array.isArray(value[0])
          ? [value]
          : value,
    z.array(z.array(element, rows), rows),
  ),
);

const methodKeys = {
  preset: oneOf(["paper", "auto", "garch"]),
  test: oneOf(TESTS),
  level: number("a number between 0 and 1, such as 0.05", { exclusiveMinimum: 0, exclusiveMaximum: 1 }),
  minRecords: number("a whole number of at least 10", wholeFrom(10)),
  variance: oneOf(VARIANCE_NAMES),
  order: written(
    { kind: "order" },
    z.preprocess(asList, z.tuple([number(order, wholeFrom(0)), number(order, wholeFrom(0))], order)),
  ),
  dist: oneOf(DISTRIBUTIONS),
  scale: oneOf(SCALES),
  outlierSd: number("a number of at least 2, or off", { minimum: 2 }, "off"),
  varianceBy: distinct(column),
  varianceCovariates: distinct(column),
  tails: oneOf(TAILS),
  geneticScale: number("a number from 0 to 1, or estimate", { minimum: 0, maximum: 1 }, "estimate"),
  rounds: number("a whole number from 1 to 50", wholeFrom(1, 50)),
};

const trait = section({
  name: text("a trait's name"),
  phenotype: column,
  residual: column,
  weight: column,
  group: column,
  fixed: distinct(column),
  covariates: distinct(column),
  genetic: distinct(oneOf(["direct", "maternal"])),
  random: distinct(column),
  varianceBy: methodKeys.varianceBy,
  varianceCovariates: methodKeys.varianceCovariates,
  choice: section({
    variance: methodKeys.variance,
    varianceBy: methodKeys.varianceBy,
    varianceCovariates: methodKeys.varianceCovariates,
    tails: methodKeys.tails,
    geneticScale: methodKeys.geneticScale,
    rounds: methodKeys.rounds,
    geneticScaleBy: distinct(column),
  }),
}).refine(({ name }) => name !== undefined, "given a name");

const traits = written(
  { kind: "traits" },
  z
    .array(trait, "a mapping from each trait's name to its settings")
    .refine((all) => new Set(all.map(({ name }) => name)).size === all.length, "traits with different names"),
);

/** The word that stands in place of the matrices. It parses as no matrices; `asksForEstimates` tells the two apart. */
export const ESTIMATE = "estimate";

export function asksForEstimates(covariances: unknown): boolean {
  return typeof covariances === "string" && covariances.trim().toLowerCase() === ESTIMATE;
}

const keys = {
  records: path,
  pedigree: path,
  out: path,
  columns: section({ animal: column, herd: column, date: dateColumns }),
  animal: column,
  herd: column,
  date: dateColumns,
  pedigreeColumns: section({ animal: column, sire: column, dam: column, date: dateColumns }),
  unknownParents: codes,
  geneticGroups: distinct(text("a group's code")),
  badLinks: oneOf(["error", "unknown"]),
  badRecords: oneOf(["error", "skip"]),
  idCase: oneOf(["exact", "ignore"]),
  monoecious: yesOrNo,
  groupWithinHerd: yesOrNo,
  traits,
  covariances: written(
    { kind: "covariances" },
    z.preprocess(
      (value) => (asksForEstimates(value) ? {} : value),
      z.record(
        z.string(),
        matrix,
        "the word estimate, or a mapping from residual, genetic or a random effect to its matrix",
      ),
    ),
  ),
  keepZeros: yesOrNo,
  residuals: distinct(column),
  group: column,
  residualFile: path,
  residualFileTraits: traits,
  from: oneOf(RESIDUAL_SOURCES),
  dateFormat: text("a date format, such as DD/MM/YYYY"),
  missing: codes,
  delimiter: text("a character, or tab or space"),
  decimal: text('"." or ","'),
  encoding: text("an encoding, such as windows-1252"),
  ...methodKeys,
  maxIterations: number("a whole number of at least 1", wholeFrom(1)),
  export: list(oneOf(EXPORTS)),
  solve: yesOrNo,
  reliabilities: yesOrNo,
  report: yesOrNo,
  previous: path,
  strict: yesOrNo,
  split: oneOf(SPLITS),
  cut: text("a date, such as 2015-12-31"),
  seed: number("a whole number from 0 to 4294967295", wholeFrom(0, 2 ** 32 - 1)),
  threads: number("a whole number from 1 to 64", wholeFrom(1, 64)),
  quiet: yesOrNo,
  $schema: path,
};

export const SETTING_NAMES = Object.keys(keys);
export const choicesSchema = section(keys);
/** `--traits`, which names some of the traits that the configuration's key describes. */
export const traitNamesSchema = distinct(text("a trait's name"));
export const methodSchema = section(methodKeys);

/** What a configuration file, or the command line, chose. */
export type Choices = z.output<typeof choicesSchema>;
export type MethodChoices = z.output<typeof methodSchema>;
