import * as z from "zod";
import { EXPORTS, RESIDUAL_SOURCES } from "../solvers/table.js";
import { DISTRIBUTIONS, SCALES, TAILS, TESTS } from "../settings/settings.js";
import { VARIANCE_NAMES } from "../variance/models.js";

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

const isWholeFrom =
  (least: number) =>
  (value: number): boolean =>
    Number.isInteger(value) && value >= least;

function number(expected: string, isValid: (value: number) => boolean = () => true): z.ZodType<number> {
  return z.preprocess(asNumber, z.number(expected).refine(isValid, expected));
}

function text(expected: string): z.ZodType<string> {
  return z.string(expected).min(1, expected);
}

function oneOf<const Name extends string>(names: readonly Name[]): z.ZodType<Name> {
  const lowerCase = (value: unknown): unknown =>
    typeof value === "string" ? value.trim().toLowerCase() : value;
  return z.preprocess(lowerCase, z.enum(names, names.length === 1 ? names[0] : `one of ${names.join(", ")}`));
}

const asList = (value: unknown): unknown =>
  typeof value === "string" ? value.split(",").map((item) => item.trim()) : value;

/** `[a, b]`, or `a,b` as on the command line. */
function list<Item>(item: z.ZodType<Item>): z.ZodType<Item[]> {
  return z.preprocess(asList, z.array(item, "a list, such as [a, b]"));
}

function distinct<Item>(item: z.ZodType<Item>): z.ZodType<Item[]> {
  return list(item).refine(
    (items) => new Set(items).size === items.length,
    "a list that names nothing twice",
  );
}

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
const dateColumns = z.preprocess((value) => (Array.isArray(value) ? value.join(",") : value), column);
const path = text("a path");
const codes = list(z.string("a code"));
const yesOrNo = z.union([z.boolean(), z.stringbool()], "true or false");
const order = "two whole numbers, such as 1,1";
const element = number("a number, with a point for its decimal mark");
const rows = "a matrix given by its rows, such as [[9, 12], [12, 400]]";
/** For one trait, 40 and [40] mean [[40]]. */
const matrix = z.preprocess(
  (value) =>
    typeof value === "string"
      ? [[value]]
      : Array.isArray(value) && value.length === 1 && !Array.isArray(value[0])
        ? [value]
        : value,
  z.array(z.array(element, rows), rows),
);

const methodKeys = {
  preset: oneOf(["paper", "auto"]),
  test: oneOf(TESTS),
  level: number("a number between 0 and 1, such as 0.05", (level) => level > 0 && level < 1),
  minRecords: number("a whole number of at least 10", isWholeFrom(10)),
  variance: oneOf(VARIANCE_NAMES),
  order: z.preprocess(asList, z.tuple([number(order, isWholeFrom(0)), number(order, isWholeFrom(0))], order)),
  dist: oneOf(DISTRIBUTIONS),
  scale: oneOf(SCALES),
  outlierSd: z.preprocess(
    asNumber,
    z.custom<number | "off">(
      (sd) => sd === "off" || (Number.isFinite(sd) && Number(sd) >= 2),
      "a number of at least 2, or off",
    ),
  ),
  varianceBy: distinct(column),
  varianceCovariates: distinct(column),
  tails: oneOf(TAILS),
  geneticScale: z.preprocess(
    asNumber,
    z.custom<number | "estimate">(
      (power) => power === "estimate" || (typeof power === "number" && power >= 0 && power <= 1),
      "a number from 0 to 1, or estimate",
    ),
  ),
  rounds: number("a whole number from 1 to 50", (rounds) => isWholeFrom(1)(rounds) && rounds <= 50),
};

const trait = section({
  name: text("a trait's name"),
  phenotype: column,
  residual: column,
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
  }),
}).refine(({ name }) => name !== undefined, "given a name");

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
  traits: z
    .array(trait, "a mapping from each trait's name to its settings")
    .refine(
      (traits) => new Set(traits.map(({ name }) => name)).size === traits.length,
      "traits with different names",
    ),
  covariances: z.record(
    z.string(),
    matrix,
    "a mapping from residual, genetic or a random effect to its matrix",
  ),
  residuals: distinct(column),
  group: column,
  residualFile: path,
  from: oneOf(RESIDUAL_SOURCES),
  dateFormat: text("a date format, such as DD/MM/YYYY"),
  missing: codes,
  delimiter: text("a character, or tab or space"),
  decimal: text('"." or ","'),
  encoding: text("an encoding, such as windows-1252"),
  ...methodKeys,
  maxIterations: number("a whole number of at least 1", isWholeFrom(1)),
  export: list(oneOf(EXPORTS)),
  solve: yesOrNo,
  reliabilities: yesOrNo,
  report: yesOrNo,
  threads: number("a whole number from 1 to 64", (threads) => isWholeFrom(1)(threads) && threads <= 64),
  quiet: yesOrNo,
};

export const SETTING_NAMES = Object.keys(keys);
export const choicesSchema = section(keys);
export const methodSchema = section(methodKeys);

/** What a configuration file, or the command line, chose. */
export type Choices = z.output<typeof choicesSchema>;
export type MethodChoices = z.output<typeof methodSchema>;
