import { existsSync } from "node:fs";
import { join } from "node:path";
import { labelText } from "../../base/columns/labels.js";
import { recordFeedback } from "../../base/messages/feedback.js";
import { InputError } from "../../base/messages/input-error.js";
import { quoted } from "../../base/messages/phrases.js";
import type { KeptEstimates } from "../../weighting/round/plan.js";
import type { StoredEffects } from "../../weighting/causes/effects.js";
import type { KeptFlags } from "../../screening/herds/kept-flags.js";
import { inPresentOrder, matchRecords, type RecordKeys } from "../../changes/match-records.js";
import { openTable } from "../input/table/open-table.js";
import type { Columns } from "../input/table/table.js";
import { weightName } from "../input/results/adjusted-columns.js";
import { dateLabels } from "../output/date-labels.js";
import { isAsWritten, notOfThisRun } from "./checksums.js";
import { EXPLAIN_FILE, type ExplainData } from "./explain-file.js";
import type { StoredRun } from "./run-json.js";
import type { Settings } from "../../base/settings/settings.js";
import { varianceModel } from "../../screening/variances/models.js";

// The tables of an earlier run, for --previous.

const REMEDY = "Give a results folder of `herdvar run`, with its files as they were written.";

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

/** The same, refused unless it has the checksum that its run stored, if there is one. */
export function checkedFile(folder: string, name: string, run: StoredRun): string {
  const path = earlierFile(folder, name);
  if (isAsWritten(path, run) === false) throw notOfThisRun(path);
  return path;
}

export interface EarlierWeights extends RecordKeys {
  readonly weights: readonly Float64Array[];
}

/** A table that has been sorted or saved again is accepted, if it still has the weights that are `explained`. */
export async function readEarlierWeights(
  folder: string,
  run: StoredRun,
  explained?: ExplainData,
): Promise<EarlierWeights> {
  const file = earlierFile(folder, "weights.csv");
  const { line, texts, numbers } = await readOwnTable(
    file,
    ["animal", "herd", "date"],
    run.traits.map(({ name }) => weightName(name)),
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
  const table = { animal, herd, date, weights: numbers };
  const isWhole = isAsWritten(file, run);
  if (isWhole) return table;
  if (explained && !hasWeightsOf(explained, table))
    throw notOfThisRun(file, isWhole === false ? "run.json" : EXPLAIN_FILE);
  if (!explained && (isWhole === false || line.length !== run.counts.records)) throw notOfThisRun(file);
  return table;
}

/** The table has nine digits. */
const ROUNDING = 1e-7;

function hasWeightsOf(explained: ExplainData, table: EarlierWeights): boolean {
  const matches = matchRecords(table, { ...explained, date: dateLabels(explained.date) });
  const weighted = (weights: Float64Array): number => weights.filter((weight) => weight > 0).length;
  return explained.traits.every(({ weight }, j) => {
    const own = table.weights[j];
    const agrees = (w: number, row: number): boolean =>
      w > 0 ? Math.abs(own[row] / w - 1) < ROUNDING : Number.isNaN(own[row]);
    return weighted(own) === weighted(weight) && inPresentOrder(weight, matches).every(agrees);
  });
}

/** Each trait's estimates. The first release has none, and the second has some in `run.json` and some in a table. */
async function readEarlierEstimates(folder: string, { traits }: StoredRun): Promise<KeptEstimates[]> {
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

/** By trait: the herds that were tested, with their flags. fits.csv, which users sort and save, is read only for want of explain.bin. */
async function readEarlierFlags(
  folder: string,
  run: StoredRun,
  explained?: ExplainData,
): Promise<KeptFlags[]> {
  if (explained) {
    const namesOf = (herds: Int32Array): string[] =>
      Array.from(herds, (code) => labelText(explained.herd.labels, code));
    return explained.traits.map(({ tested, flagged }) => {
      const isFlagged = new Set(flagged);
      return { flagged: namesOf(flagged), unflagged: namesOf(tested.filter((herd) => !isFlagged.has(herd))) };
    });
  }
  const file = checkedFile(folder, "fits.csv", run);
  const traits = run.traits.map(({ name }) => name);
  const { line, texts, numbers } = await readOwnTable(file, ["herd", "trait", "flagged"], ["p"]);
  const all = traits.map(() => ({ flagged: [] as string[], unflagged: [] as string[] }));
  for (const row of line.keys()) {
    const [herd, trait, flagged] = texts.map(({ codes, labels }) => labels.text(codes[row]));
    if (numbers[0][row] >= 0)
      all[traits.indexOf(trait)]?.[flagged.toLowerCase() === "true" ? "flagged" : "unflagged"].push(herd);
  }
  const agrees = ({ flagged, unflagged }: KeptFlags, j: number): boolean =>
    flagged.length === run.traits[j].counts.flagged &&
    flagged.length + unflagged.length === run.traits[j].counts.tested;
  if (!all.every(agrees)) throw notOfThisRun(file);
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
  explained?: ExplainData,
): Promise<KeptEstimates[]> {
  const estimates = await readEarlierEstimates(folder, stored);
  const usesFlags = traits.map(({ choice }) => {
    const model = automatic.includes("variance") ? choice?.variance : variance;
    return model !== undefined && varianceModel(model).family !== undefined;
  });
  if (!usesFlags.includes(true)) return estimates;
  const flags = await readEarlierFlags(folder, stored, explained);
  return estimates.map((own, j) => (usesFlags[j] ? { ...own, flags: flags[j] } : own));
}
