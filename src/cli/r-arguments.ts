// The R package hands over a call's arguments as one JSON file, so that it needs no list of the settings. Names are
// keys in snake case. R has no scalars, so every value is an array of text.
import { parse } from "yaml";
import { InputError } from "../base/messages/input-error.js";
import { nearestName } from "../base/messages/phrases.js";
import type { Form, SettingTable } from "../base/settings/forms.js";
import { SETTINGS } from "../base/settings/table.js";
import { checked, type KeyPath } from "../files/configuration/check.js";
import { schemaOf } from "../files/configuration/schema.js";
import { readText } from "../files/input/text-file.js";

const snakeCase = (key: string): string => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** The arguments as the options of a command that has `own`. Any other key of a configuration is allowed too. */
export async function readArguments(file: string, own: SettingTable): Promise<Record<string, unknown>> {
  // JSON.parse would reorder traits that have numbers for names.
  const given = parse((await readText(file)).text, { schema: "failsafe", mapAsMap: true }) as unknown;
  if (!(given instanceof Map))
    throw new InputError({ file, problem: "It names no arguments.", remedy: "Give a JSON object." });
  // Names alone choose among a configuration's traits, as `--traits` does. Anything else describes them.
  const traits: unknown = given.get("traits");
  const describes = !given.has("config") || !(Array.isArray(traits) && traits.every(isText));
  const table = { ...SETTINGS, ...own, ...(describes && { traits: SETTINGS.traits }) };
  const options = keysOf(given, table, []);
  checked(schemaOf({ kind: "section", keys: table }), options, (path) => ({ name: nameOf(path, options) }));
  return describes ? { ...options, traits: undefined, describedTraits: options.traits } : options;
}

const isText = (value: unknown): value is string => typeof value === "string";

function keysOf(
  given: Map<unknown, unknown>,
  table: SettingTable,
  within: string[],
): Record<string, unknown> {
  const keys = Object.keys(table).filter((key) => key !== "$schema");
  return Object.fromEntries(
    [...given].map(([name, value]) => {
      const path = [...within, String(name)];
      const key = keys.find((known) => name === snakeCase(known) || name === known);
      if (key !== undefined) return [key, valueOf(value, table[key].form, path)];
      const nearest = nearestName(String(name), keys.map(snakeCase));
      throw new InputError({
        problem: `The argument ${path.join("$")} is unknown.`,
        remedy: nearest ? `Did you mean ${nearest}?` : `Those known are ${keys.map(snakeCase).join(", ")}.`,
      });
    }),
  );
}

/** A value as a configuration would have it. One of the wrong shape passes, for the checks to refuse. */
function valueOf(value: unknown, form: Form, path: string[]): unknown {
  if (form.kind === "traits") {
    const trait = (keys: unknown, within: string[]): object => {
      if (keys instanceof Map) return keysOf(keys, form.keys, within);
      if (Array.isArray(keys) && keys.length === 0) return {};
      throw new InputError({
        problem: `${within.join("$")} is not a list of settings.`,
        remedy: 'Describe traits as in list(ww = list(group = "cg")).',
      });
    };
    if (value instanceof Map)
      return [...value].map(([name, keys]: [string, unknown]) => ({ ...trait(keys, [...path, name]), name }));
    return [value].flat().map((item) => (isText(item) ? { name: item } : trait(item, path)));
  }
  if (value instanceof Map) {
    if (form.kind === "section") return keysOf(value, form.keys, path);
    // Any vector may have names in R, which mean nothing here.
    if (form.kind !== "mapping" && form.kind !== "covariances")
      return valueOf([...(value as Map<string, unknown>).values()].flat(), form, path);
    const item = form.kind === "mapping" ? form.item : form.keys["*"].form;
    return Object.fromEntries([...value].map(([name, one]) => [name, valueOf(one, item, path)]));
  }
  return form.kind !== "list" && Array.isArray(value) && value.length === 1 ? value[0] : value;
}

/** A place among the arguments as R writes it, such as `traits$ww$variance_by`. */
function nameOf(path: KeyPath, options: Record<string, unknown>): string {
  const [key, index] = path;
  const trait = key === "traits" ? (options.traits as { name?: string }[])[index as number]?.name : undefined;
  const [first, ...rest] = path.filter(isText).map(snakeCase);
  return [first, trait, ...rest].filter(isText).join("$");
}
