import type * as z from "zod";
import type { Form, SettingTable, Setting } from "../../base/settings/forms.js";
import { SETTINGS } from "../../base/settings/table.js";
import { defaultText, namesOf } from "./names.js";
import { ESTIMATE } from "./schema.js";

type Json = z.core.JSONSchema.BaseSchema;

/** An editor reads YAML with types, so a column or a code written as 3 is a number to it. */
const TEXT: Json = { type: ["string", "number"], minLength: 1 };
/** YAML takes 1.5D-02 for text. */
const FORTRAN_NUMBER: Json = { type: "string", pattern: "^[-+]?(\\d+\\.?\\d*|\\.\\d+)([dDeE][-+]?\\d+)?$" };

/** The JSON Schema of a configuration file, in the draft that every editor knows. */
export function configurationSchema(): Json {
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "herdvar configuration",
    ...mapping(SETTINGS),
  };
}

/** The key `*` stands for any other. */
function mapping({ "*": others, ...known }: SettingTable): Json {
  return {
    type: "object",
    properties: Object.fromEntries(Object.entries(known).map(([key, setting]) => [key, member(setting)])),
    additionalProperties: others ? member(others) : false,
  };
}

function member(setting: Setting): Json {
  const [{ help, form }, usual] = [setting, defaultText(setting)];
  return {
    description: `${help[0].toUpperCase()}${help.slice(1)}.${usual && ` The default is ${usual}.`}`,
    // A key without a value counts as absent.
    ...anyOf(asWritten(form), { type: "null" }),
  };
}

/** Every way to write a value of this form. */
function asWritten(form: Form): Json {
  switch (form.kind) {
    case "text":
      return { ...TEXT, minLength: form.mayBeEmpty ? undefined : 1 };
    case "number":
      return anyOf({ type: "number", ...form.range }, ...(form.word ? [{ const: form.word }] : []));
    case "name":
      return { type: "string", enum: [...namesOf(form)] };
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
      const [items, names] = [asWritten(form.item), namesOf(form).join("|")];
      const withCommas: Json = names
        ? { type: "string", pattern: `^ *(${names})( *, *(${names}))* *$` }
        : items;
      return anyOf({ type: "array", items, uniqueItems: form.isDistinct || undefined }, withCommas);
    }
    case "matrix": {
      const element = anyOf({ type: "number" }, FORTRAN_NUMBER);
      const rows: Json = { type: "array", items: { type: "array", items: element } };
      return anyOf(rows, { type: "array", items: element, minItems: 1, maxItems: 1 }, element);
    }
    case "mapping":
      return { type: "object", additionalProperties: asWritten(form.item) };
    case "section":
      return mapping(form.keys);
    case "covariances":
      return anyOf(mapping(form.keys), { const: ESTIMATE });
    case "traits":
      return anyOf(
        { type: "object", additionalProperties: anyOf(mapping(form.keys), { type: "null" }) },
        { type: "array", items: anyOf({ ...mapping(form.keys), required: ["name"] }, TEXT) },
      );
  }
}

function anyOf(...choices: Json[]): Json {
  return choices.length === 1 ? choices[0] : { anyOf: choices.flatMap((choice) => choice.anyOf ?? [choice]) };
}
