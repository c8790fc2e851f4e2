import { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit, type Document } from "yaml";
import { InputError, type Fault } from "../../base/messages/input-error.js";
import { checked, type KeyPath, type Locate } from "./check.js";
import { configuredPath } from "./configured-path.js";
import { FORMAT_VERSION } from "../../base/settings/settings.js";
import { asksForEstimates, choicesSchema, type Choices } from "./schema.js";
import type { Source } from "../input/table/table.js";
import { readText } from "../input/text-file.js";

const SYNTAX_REMEDY =
  "Correct the YAML or JSON there: indent with spaces, close brackets and quotes, give each key once, and quote text that starts with a symbol.";
const BACKSLASH_REMEDY =
  "Between double quotes a backslash starts an escape. Write the path with forward slashes, as in C:/data/records.csv, or double each backslash.";

/** Reads YAML or JSON, or the settings stored in a `run.json`. Paths come back ready to open. `estimates` is `covariances: estimate`. */
export async function readConfigFile(
  file: string,
  encoding?: string,
): Promise<{ choices: Choices; estimates: boolean; source: Source }> {
  // `--encoding` describes the records; it applies here only if the file cannot be read without it.
  const { text, sha256 } = await readText(file).catch((error: unknown) => {
    if (!(error instanceof InputError) || encoding === undefined) throw error;
    return readText(file, encoding);
  });
  const lineCounter = new LineCounter();
  // The failsafe schema leaves every value as text.
  const document = parseDocument(text, { schema: "failsafe", merge: true, lineCounter, prettyErrors: false });
  const placeAt = (offset: number): Pick<Fault, "file" | "line" | "column"> => {
    const { line, col } = lineCounter.linePos(offset);
    return { file, line, column: String(col) };
  };
  if (document.errors.length > 0) {
    const [{ pos, message, code }] = document.errors;
    const remedy = code === "BAD_DQ_ESCAPE" ? BACKSLASH_REMEDY : SYNTAX_REMEDY;
    throw new InputError({ ...placeAt(pos[0]), problem: `${message}.`, remedy });
  }

  const whole = contentsOf(document, file);
  const stored = isStoredRun(whole, file);
  const contents = stored ? storedSettings(whole) : whole;
  const locate: Locate = (path) => {
    const asWritten = path.map((key, depth) =>
      depth === 1 ? (traitName(contents, path[0], key) ?? key) : key,
    );
    const name = asWritten.filter((key) => typeof key === "string").join(".") || "The configuration";
    return { name, ...placeAt(offsetOf(document, stored ? ["settings", ...path] : path)) };
  };

  const choices = checked(choicesSchema, contents, locate);
  for (const key of ["records", "pedigree", "residualFile", "solvedWith", "previous", "out"] as const) {
    const path = choices[key];
    if (path === undefined) continue;
    if (/[\p{Cc}\u2028\u2029]/u.test(path)) {
      const { name, ...place } = locate([key]);
      const problem = `The path in ${name} holds a control character, as when \\t or \\r is written between double quotes.`;
      throw new InputError({ ...place, problem, remedy: BACKSLASH_REMEDY });
    }
    choices[key] = configuredPath(file, path);
  }
  for (const [key, matrix] of Object.entries(choices.covariances ?? {})) {
    const { line, column } = locate(["covariances", key]);
    Object.defineProperty(matrix, "place", { value: { line, column } });
  }
  const estimates = asksForEstimates(contents.covariances);
  return { choices, estimates, source: { role: "config", path: file, sha256 } };
}

function contentsOf(document: Document, file: string): Record<string, unknown> {
  visit(document, {
    Pair(_, { value }) {
      if (isScalar(value) && value.type === "PLAIN" && /^(|~|null)$/i.test(String(value.value)))
        value.value = null;
    },
  });
  try {
    return plain(document.toJS({ mapAsMap: true }) ?? new Map()) as Record<string, unknown>;
  } catch (error) {
    const problem = `Its aliases cannot be followed (${(error as Error).message}).`;
    throw new InputError({ file, problem, remedy: SYNTAX_REMEDY });
  }
}

/** Drops empty keys. Traits become a list, since an object would reorder those with numbers for names. */
function plain(value: unknown, key?: unknown): unknown {
  const isTraits = key === "traits" || key === "residualFileTraits";
  if (Array.isArray(value)) {
    return value.map((item: unknown) =>
      isTraits && typeof item === "string" ? { name: item } : plain(item),
    );
  }
  if (!(value instanceof Map)) return value;
  const entries = [...(value as Map<unknown, unknown>)];
  if (isTraits) {
    return entries.map(([name, trait]) =>
      trait === null || trait instanceof Map ? { ...(plain(trait) as object), name } : trait,
    );
  }
  return Object.fromEntries(
    entries.filter(([, item]) => item !== null).map(([name, item]) => [String(name), plain(item, name)]),
  );
}

function isStoredRun(contents: Record<string, unknown>, file: string): boolean {
  if (contents.formatVersion === undefined || contents.settings === undefined) return false;
  if (Number(contents.formatVersion) <= FORMAT_VERSION) return true;
  throw new InputError({
    file,
    problem: "A later version of herdvar wrote this file.",
    remedy: "Upgrade herdvar to open it.",
  });
}

/** Earlier releases stored the genetic scale that `auto` chose only among a trait's results, which had no `estimates`. */
function storedSettings({ settings, traits: results }: Record<string, unknown>): Record<string, unknown> {
  const { traits } = settings as { traits?: { name?: string; choice?: object }[] };
  if (!Array.isArray(traits) || !Array.isArray(results)) return settings as Record<string, unknown>;
  type Result = {
    name?: string;
    estimates?: object;
    geneticScale?: { exponent?: string; byLevel?: string[] };
  };
  const completed = traits.map((trait) => {
    const result = (results as Result[]).find(({ name }) => name === trait?.name);
    if (!trait?.choice || !result?.geneticScale || result.estimates) return trait;
    const { exponent, byLevel = [] } = result.geneticScale;
    return {
      ...trait,
      choice: {
        geneticScale: exponent,
        ...(byLevel.length > 0 && { geneticScaleBy: byLevel }),
        ...trait.choice,
      },
    };
  });
  return { ...(settings as object), traits: completed };
}

function traitName(
  { traits }: Record<string, unknown>,
  section: PropertyKey,
  index: PropertyKey,
): string | undefined {
  if (section !== "traits" || !Array.isArray(traits)) return undefined;
  return (traits[index as number] as { name?: string } | undefined)?.name;
}

/** Where the deepest part of `path` that the document has begins. */
function offsetOf(document: Document, path: KeyPath): number {
  let node: unknown = document.contents;
  let offset = 0;
  for (const key of path) {
    let start: unknown;
    if (isMap(node)) {
      const pair =
        typeof key === "number"
          ? node.items[key]
          : node.items.find((item) => isScalar(item.key) && item.key.value === key);
      [start, node] = [pair?.key, pair?.value];
    } else if (isSeq(node)) {
      start = node = node.items[key as number];
    }
    if (!isNode(start)) break;
    offset = start.range?.[0] ?? offset;
  }
  return offset;
}
