import * as z from "zod";
import {
  type Form,
  type Range,
  text,
  number,
  type SettingTable,
  section,
  type Given,
} from "../../base/settings/forms.js";
import { namesOf } from "./names.js";
import { SETTINGS, METHOD_SETTINGS } from "../../base/settings/table.js";

// The checks of each form. Options and configuration files give every value as text, so that an ID such as 007
// survives; the library gives numbers. Each message finishes the sentence "... must be".

const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

function asNumber(value: unknown): unknown {
  if (typeof value !== "string") return value;
  const plain = value
    .trim()
    .replace(/\u2212/g, "-")
    .replace(/d/i, "e");
  return DECIMAL.test(plain) ? Number(plain) : value;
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

const asList = (value: unknown): unknown =>
  typeof value === "string" ? value.split(",").map((item) => item.trim()) : value;

/** The word that stands in place of the matrices. It parses as no matrices; `asksForEstimates` tells the two apart. */
export const ESTIMATE = "estimate";

export function asksForEstimates(covariances: unknown): boolean {
  return typeof covariances === "string" && covariances.trim().toLowerCase() === ESTIMATE;
}

const lowerCase = (value: unknown): unknown =>
  typeof value === "string" ? value.trim().toLowerCase() : value;

/** For one trait, 40 and [40] mean [[40]]. */
function asRows(value: unknown): unknown {
  if (typeof value === "string") return [[value]];
  return Array.isArray(value) && value.length === 1 && !Array.isArray(value[0]) ? [value] : value;
}

const areDistinct = (all: readonly unknown[]): boolean => new Set(all).size === all.length;

export function schemaOf<Value>(form: Form<Value>): z.ZodType<Value> {
  return checksOf(form) as z.ZodType<Value>;
}

function checksOf(form: Form): z.ZodType {
  switch (form.kind) {
    case "text":
      return z.string(form.expected).min(form.mayBeEmpty ? 0 : 1, form.expected);
    case "number": {
      const isValid = (value: unknown): boolean =>
        (form.word !== undefined && value === form.word) || isWithin(value, form.range);
      return z.preprocess(asNumber, z.custom(isValid, form.expected));
    }
    case "name": {
      const names = namesOf(form);
      return z.preprocess(lowerCase, z.enum(names, `one of ${names.join(", ")}`));
    }
    case "list": {
      const items = z.array(checksOf(form.item), "a list, such as [a, b]");
      return z.preprocess(
        asList,
        form.isDistinct ? items.refine(areDistinct, "a list that names nothing twice") : items,
      );
    }
    case "yes-or-no":
      return z.union([z.boolean(), z.stringbool()], "true or false");
    case "date":
      return z.preprocess(
        (value) => (Array.isArray(value) ? value.join(",") : value),
        checksOf(text("a column's name or number")),
      );
    case "order": {
      const expected = "two whole numbers, such as 1,1";
      const lags = checksOf(number(expected, { type: "integer", minimum: 0 }));
      return z.preprocess(asList, z.tuple([lags, lags], expected));
    }
    case "matrix": {
      const expected = "a matrix given by its rows, such as [[9, 12], [12, 400]]";
      const element = checksOf(number("a number, with a point for its decimal mark", {}));
      return z.preprocess(asRows, z.array(z.array(element, expected), expected));
    }
    case "covariances": {
      const expected =
        "the word estimate, or a mapping from residual, genetic or a random effect to its matrix";
      return z.preprocess(
        (value) => (asksForEstimates(value) ? {} : value),
        z.record(z.string(), checksOf({ kind: "matrix" }), expected),
      );
    }
    case "traits":
      return z
        .array(
          mappingOf(form.keys).refine(({ name }) => name !== undefined, "given a name"),
          "a mapping from each trait's name to its settings",
        )
        .refine((all) => areDistinct(all.map(({ name }) => name)), "traits with different names");
    case "mapping":
      return z.record(
        z.string(),
        checksOf(form.item),
        "a mapping from names to values, such as { a: [b, c] }",
      );
    case "section":
      return mappingOf(form.keys);
  }
}

function mappingOf(table: SettingTable): z.ZodType<Record<string, unknown>> {
  const keys = Object.keys(table).join(", ");
  // For an unknown key, the message is just the known ones.
  const error = ({ code }: { code: string }): string =>
    code === "unrecognized_keys" ? keys : `a mapping with keys among ${keys}`;
  const shape = Object.fromEntries(Object.entries(table).map(([key, { form }]) => [key, checksOf(form)]));
  return z.strictObject(shape, { error }).partial();
}

export const SETTING_NAMES = Object.keys(SETTINGS);
export const choicesSchema = schemaOf(section(SETTINGS));
export const methodSchema = schemaOf(section(METHOD_SETTINGS));

/** What a configuration file, or the command line, chose. */
export type Choices = Given<typeof SETTINGS>;
export type MethodChoices = Given<typeof METHOD_SETTINGS>;
