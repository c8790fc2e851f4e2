import { readdirSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError } from "../../../base/messages/input-error.js";
import { readText } from "../../input/text-file.js";

/** What a BLUPF90 parameter file tells of its run. Columns count from 1. */
export interface RunParameters {
  readonly path: string;
  readonly dataFile: string;
  readonly observations: readonly number[];
  readonly missing: number;
  readonly hasClassEffect: boolean;
  /** For a run on scaled rows: each trait's column of q, and its other covariates, which are multiplied by q. */
  readonly scaled?: readonly { readonly root: number; readonly covariates: readonly number[] }[];
}

interface Effect {
  readonly type: string;
  /** By trait; 0 leaves the trait out. */
  readonly columns: readonly number[];
  readonly nestedIn: readonly number[];
}

const MOST_BYTES = 2 ** 20;

/** The `.par` files in the folders of `paths`. Whatever cannot be read as one is passed over. */
export async function parametersBeside(paths: readonly string[]): Promise<RunParameters[]> {
  const found: RunParameters[] = [];
  for (const folder of new Set(paths.map((path) => dirname(path)))) {
    for (const path of parameterFilesIn(folder)) {
      try {
        const parameters = parseParameters(path, (await readText(path)).text);
        if (parameters) found.push(parameters);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }
  }
  return found;
}

function parameterFilesIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => /\.par$/i.test(name))
      .sort()
      .map((name) => join(folder, name))
      .filter((path) => {
        const stats = statSync(path, { throwIfNoEntry: false });
        return stats?.isFile() && stats.size < MOST_BYTES;
      });
  } catch {
    return [];
  }
}

function parseParameters(path: string, text: string): RunParameters | undefined {
  const lines = text.split(/\r\n?|\n/).map((line) => line.split("#")[0].trim().split(/\s+/));
  const after = (keyword: string): string[][] => {
    const at = lines.findIndex(([word]) => word.startsWith(keyword));
    return at < 0 ? [] : lines.slice(at + 1).filter(([word]) => word !== "");
  };
  const dataFile = after("DATAFILE").at(0)?.[0];
  const observations = after("OBSERVATION").at(0)?.map(Number) ?? [];
  const traits = observations.length;
  const effects = after("EFFECTS")
    .slice(0, Number(after("NUMBER_OF_EFFECTS").at(0)?.[0]))
    .map((words): Effect => ({
      type: words[traits + 1],
      columns: words.slice(0, traits).map(Number),
      nestedIn: words.slice(traits + 2).map(Number),
    }));
  // Of renumf90's own parameter file, it only matters whether it has a class, which scaled rows have not.
  const hasRawClass = after("TRAITS").some((words) => words.includes("cross"));
  if (dataFile === undefined || (!hasRawClass && (traits === 0 || effects.length === 0))) return undefined;

  const scaled = observations.map((_, trait) => scalingOf(effects, trait));
  const isScaled =
    !hasRawClass && effects.every(({ type }) => type === "cov") && scaled.every(({ root }) => root > 0);
  return {
    path,
    dataFile: resolve(dirname(path), dataFile),
    observations,
    missing: Number(lines.find(([word, name]) => word === "OPTION" && name === "missing")?.[2] ?? 0),
    hasClassEffect: hasRawClass || effects.some(({ type }) => type === "cross"),
    scaled: isScaled ? scaled : undefined,
  };
}

/** In scaled rows one covariate, q, serves several effects. A random regression has several within one class. */
function scalingOf(effects: readonly Effect[], trait: number): { root: number; covariates: number[] } {
  const own = effects.filter(({ columns }) => columns[trait] > 0);
  const columns = own.map((effect) => effect.columns[trait]);
  const isRegression = own.some((a) =>
    own.some(
      (b) =>
        a.nestedIn[trait] > 0 &&
        a.nestedIn[trait] === b.nestedIn[trait] &&
        a.columns[trait] !== b.columns[trait],
    ),
  );
  const root = isRegression ? 0 : (columns.find((column, k) => columns.includes(column, k + 1)) ?? 0);
  return { root, covariates: columns.filter((column) => column !== root) };
}
