import { existsSync } from "node:fs";
import { join } from "node:path";
import { recordFeedback } from "../../base/messages/feedback.js";
import { InputError } from "../../base/messages/input-error.js";
import { quoted } from "../../base/messages/phrases.js";
import type { KeptEstimates } from "../../weighting/round/plan.js";
import type { StoredEffects } from "../../weighting/causes/effects.js";
import type { KeptFlags } from "../../screening/herds/kept-flags.js";
import type { RecordKeys } from "../../changes/match-records.js";
import { openTable } from "../input/table/open-table.js";
import type { Columns } from "../input/table/table.js";
import { weightName } from "../input/results/adjusted-columns.js";
import type { StoredRun } from "./run-json.js";
import type { Settings } from "../../base/settings/settings.js";
import { varianceModel } from "../../screening/variances/models.js";

// The tables of an earlier run, for --previous.

const REMEDY = "Give --previous a results folder of `herdvar run`, with its files as they were written.";

/** The path of one of the folder's files, which must be there. */
export function earlierFile(folder: string, name: string): string {
  const path = join(folder, name);
  if (existsSync(path)) return path;
  throw new InputError({
    file: folder,
    problem: existsSync(folder)
      ? `--previous finds no ${name} in this folder.`
      : "--previous finds no such folder.",
    remedy: `${REMEDY} Leave it out for the first run.`,
  });
}

export interface EarlierWeights extends RecordKeys {
  readonly weights: readonly Float64Array[];
}

export async function readEarlierWeights(folder: string, traits: readonly string[]): Promise<EarlierWeights> {
  const file = earlierFile(folder, "weights.csv");
  const { line, texts, numbers } = await readOwnTable(
    file,
    ["animal", "herd", "date"],
    traits.map(weightName),
  );
  const [animal, herd, date] = texts;
  // Records are matched by the text of their dates, which a spreadsheet rewrites when it saves the file.
  for (let code = 0; code < date.labels.size; code++) {
    const text = date.labels.text(code);
    if (/^\d{4}-\d\d-\d\d$/.test(text) || Number.isFinite(Number(text))) continue;
    const problem = `The date ${quoted(text)} is not as herdvar wrote it.`;
    throw new InputError({
      file,
      line: line[date.codes.indexOf(code)],
      column: "date",
      problem,
      remedy: REMEDY,
    });
  }
  return { animal, herd, date, weights: numbers };
}

/** Each trait's estimates. The first release has none, and the second has some in `run.json` and some in a table. */
export async function readEarlierEstimates(folder: string, { traits }: StoredRun): Promise<KeptEstimates[]> {
  let table: EffectRow[] | undefined;
  const all: KeptEstimates[] = [];
  for (const { name: trait, estimates, method, tails, geneticScale } of traits) {
    if (estimates || !method) {
      all.push(estimates ?? {});
      continue;
    }
    const names = [...method.varianceBy, ...method.varianceCovariates];
    if (names.length > 0)
      table ??= await readVarianceEffects(
        earlierFile(folder, "variance-effects.csv"),
        traits.map(({ name }) => name),
      );
    const effectsOf = (name: string, column: "ratio" | "geneticSdRatio"): StoredEffects => {
      const rows = (table ?? []).filter((row) => row.trait === trait && row.effect === name);
      if (rows.length === 0) {
        const problem = `There are no effects of ${quoted(name)} on ${quoted(trait)}, though run.json names that cause.`;
        throw new InputError({ file: join(folder, "variance-effects.csv"), problem, remedy: REMEDY });
      }
      const kind = method.varianceCovariates.includes(name) ? "covariate" : "class";
      const levels = rows.map(({ level }) => (kind === "class" ? level : Number(level)));
      return { name, kind, levels, ratios: rows.map((row) => row[column]) };
    };
    all.push({
      causes: names.map((name) => ({ ...effectsOf(name, "ratio"), ofResiduals: true })),
      tails: tails && { ...tails, strength: 1 },
      geneticScale: geneticScale && {
        exponent: geneticScale.exponent,
        byLevel: geneticScale.byLevel.map((name) => effectsOf(name, "geneticSdRatio")),
      },
    });
  }
  return all;
}

/** By trait: the herds that fits.csv shows as tested, with their flags. */
export async function readEarlierFlags(folder: string, traits: readonly string[]): Promise<KeptFlags[]> {
  const { line, texts, numbers } = await readOwnTable(
    earlierFile(folder, "fits.csv"),
    ["herd", "trait", "flagged"],
    ["p"],
  );
  const all = traits.map(() => ({ flagged: [] as string[], unflagged: [] as string[] }));
  for (const row of line.keys()) {
    const [herd, trait, flagged] = texts.map(({ codes, labels }) => labels.text(codes[row]));
    if (numbers[0][row] >= 0)
      all[traits.indexOf(trait)]?.[flagged.toLowerCase() === "true" ? "flagged" : "unflagged"].push(herd);
  }
  return all;
}

type EffectRow = Record<"trait" | "effect" | "level", string> & Record<"ratio" | "geneticSdRatio", number>;

async function readVarianceEffects(path: string, traits: readonly string[]): Promise<EffectRow[]> {
  const { line, texts, numbers } = await readOwnTable(
    path,
    ["trait", "effect", "level"],
    ["ratio", "genetic_sd_ratio"],
  );
  return Array.from(line, (_, row) => {
    const [trait, effect, level] = texts.map(({ codes, labels }) => labels.text(codes[row]));
    const [ratio, geneticSdRatio] = numbers.map((column) => column[row]);
    const isKnown = traits.includes(trait);
    if (isKnown && ratio > 0 && geneticSdRatio > 0) return { trait, effect, level, ratio, geneticSdRatio };
    throw new InputError({
      file: path,
      line: line[row],
      problem: isKnown ? "A ratio is missing, or is not above 0." : `run.json has no trait ${quoted(trait)}.`,
      remedy: REMEDY,
    });
  });
}

async function readOwnTable(
  path: string,
  textNames: readonly string[],
  numberNames: readonly string[],
): Promise<{ line: Uint32Array; texts: ReturnType<Columns["text"]>[]; numbers: Float64Array[] }> {
  const table = await openTable(path, {}, recordFeedback(), {
    names: [...textNames, ...numberNames],
    ownHeader: textNames,
  });
  const indexOf = (name: string): number => {
    const index = table.find(name);
    if (index !== undefined) return index;
    throw new InputError({ file: path, problem: `There is no column ${quoted(name)}.`, remedy: REMEDY });
  };
  const [text, numbers] = [textNames.map(indexOf), numberNames.map(indexOf)];
  const columns = await table.read({ text, numbers });
  return {
    line: columns.line,
    texts: text.map((index) => columns.text(index)),
    numbers: numbers.map((index) => columns.numbers(index)),
  };
}

/** Flags are kept only for a trait whose weights depend on them. */
export async function readKeptEstimates(
  folder: string,
  stored: StoredRun,
  { traits, variance, automatic }: Settings,
): Promise<KeptEstimates[]> {
  const estimates = await readEarlierEstimates(folder, stored);
  const usesFlags = traits.map(({ choice }) => {
    const model = automatic.includes("variance") ? choice?.variance : variance;
    return model !== undefined && varianceModel(model).family !== undefined;
  });
  if (!usesFlags.includes(true)) return estimates;
  const flags = await readEarlierFlags(
    folder,
    traits.map(({ name }) => name),
  );
  return estimates.map((own, j) => (usesFlags[j] ? { ...own, flags: flags[j] } : own));
}
