import * as z from "zod";
import { DESCRIPTIONS } from "./descriptions.js";
import { choicesSchema, ESTIMATE, FORMS, type Form } from "./schema.js";

type Json = z.core.JSONSchema.BaseSchema;

/** An editor reads YAML with types, so a column or a code written as 3 is a number to it. */
const TEXT: Json = { type: ["string", "number"], minLength: 1 };
/** YAML takes 1.5D-02 for text. */
const FORTRAN_NUMBER: Json = { type: "string", pattern: "^[-+]?(\\d+\\.?\\d*|\\.\\d+)([dDeE][-+]?\\d+)?$" };

/**
 * The JSON Schema of a configuration file. zod gives the keys and the parsed types; the other ways to write each value,
 * and the descriptions, are added here.
 */
export function configurationSchema(): Json {
  const { $schema, ...parsed } = z.toJSONSchema(choicesSchema, {
    // The draft that every editor knows.
    target: "draft-7",
    io: "input",
    unrepresentable: "any",
    override({ zodSchema, jsonSchema }) {
      const form = FORMS.get(zodSchema);
      if (form) jsonSchema.form = form;
    },
  });
  return { $schema, title: "herdvar configuration", ...asWritten(parsed, []) };
}

/** `path` leads to `parsed` by the keys of DESCRIPTIONS. */
function asWritten({ form, ...parsed }: Json, path: readonly string[]): Json {
  if (form) return inForm(form as Form, parsed, path);
  if (parsed.type !== "object") return parsed;
  const member = (key: string, schema: unknown): Json => ({
    description: DESCRIPTIONS[[...path, key].join(".") as keyof typeof DESCRIPTIONS],
    // A key without a value counts as absent.
    ...anyOf(asWritten(schema as Json, [...path, key]), { type: "null" }),
  });
  const { additionalProperties: others } = parsed;
  const known = others ? { residual: others, genetic: others } : (parsed.properties ?? {});
  return {
    type: "object",
    properties: Object.fromEntries(Object.entries(known).map(([key, schema]) => [key, member(key, schema)])),
    additionalProperties: others ? member("*", others) : false,
  };
}

function inForm(form: Form, parsed: Json, path: readonly string[]): Json {
  // Both lists of traits have the same keys, and so the same descriptions.
  const item = (): Json => asWritten(parsed.items as Json, form.kind === "traits" ? ["traits"] : path);
  switch (form.kind) {
    case "text":
      return { ...TEXT, minLength: parsed.minLength };
    case "number":
      return anyOf({ type: "number", ...form.range }, ...(form.word ? [{ const: form.word }] : []));
    case "yes-or-no":
      return anyOf({ type: "boolean" }, { enum: ["yes", "no", "on", "off", "true", "false", 1, 0] });
    case "date":
      return anyOf(TEXT, { type: "array", items: TEXT, minItems: 1, maxItems: 3 });
    case "order":
      return anyOf(
        { type: "array", items: { type: "integer", minimum: 0 }, minItems: 2, maxItems: 2 },
        { type: "string", pattern: "^ *\\d+ *, *\\d+ *$" },
      );
    case "list": {
      const names = item().enum?.join("|");
      const withCommas: Json = names
        ? { type: "string", pattern: `^ *(${names})( *, *(${names}))* *$` }
        : item();
      return anyOf({ ...parsed, items: item() }, withCommas);
    }
    case "matrix": {
      const element = anyOf({ type: "number" }, FORTRAN_NUMBER);
      const rows: Json = { type: "array", items: { type: "array", items: element } };
      return anyOf(rows, { type: "array", items: element, minItems: 1, maxItems: 1 }, element);
    }
    case "covariances":
      return anyOf(asWritten(parsed, path), { const: ESTIMATE });
    case "traits":
      return anyOf(
        { type: "object", additionalProperties: anyOf(item(), { type: "null" }) },
        { type: "array", items: anyOf({ ...item(), required: ["name"] }, TEXT) },
      );
  }
}

function anyOf(...choices: Json[]): Json {
  return choices.length === 1 ? choices[0] : { anyOf: choices.flatMap((choice) => choice.anyOf ?? [choice]) };
}
