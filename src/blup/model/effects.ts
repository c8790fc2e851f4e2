import { Labels, MISSING, type Factor } from "../../base/columns/labels.js";
import { compareLabels } from "../../base/columns/natural-order.js";
import { pickLabels } from "../../base/columns/picked-labels.js";
import { everyCode, recode } from "../../base/columns/recode.js";
import { missingCodeNote, type Records } from "../../base/columns/records.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { InputError } from "../../base/messages/input-error.js";
import { unknownParentCodes } from "../pedigree/coded-rows.js";
import { caseUnifier, lowerCase } from "../pedigree/id-spelling.js";
import type { Pedigree } from "../pedigree/pedigree.js";
import { quoted } from "../../base/messages/phrases.js";
import { geneticComponents, traitsByRandomEffect } from "../../base/settings/matrix-rows.js";
import { classNames, describeLacking, linesLacking } from "./check-model.js";
import {
  namesPedigreeDam,
  type FixedEffect,
  type GeneticEffects,
  type ModelSettings,
  type ModelTrait,
  type RandomEffect,
} from "./model.js";

/** Enough to tell whether a column holds the dams. */
const RECORDS_COMPARED = 10_000;

interface Context {
  readonly records: Records;
  readonly traits: readonly ModelTrait[];
  readonly pedigree: Pedigree;
  readonly settings: ModelSettings;
  readonly feedback: Feedback;
}

export function fixedEffects({ records, traits, settings }: Context): FixedEffect[] {
  const everyRecord = { codes: new Int32Array(records.count), labels: new Labels() };
  everyRecord.labels.add("");
  const effects: FixedEffect[] = [];
  let first = 0;
  settings.traits.forEach((wanted, trait) => {
    const add = (kind: FixedEffect["kind"], name: string, factor: Factor, values?: Float64Array): void => {
      const { levels, codes } = levelsInUse(factor, [traits[trait]]);
      effects.push({ kind, name, trait, levels, codes, values, first });
      first += levels.size;
    };
    const classes = classNames(wanted);
    if (classes.length === 0) add("mean", "mean", everyRecord);
    for (const name of classes) add("class", name, column(records.classes, name, settings));
    for (const name of wanted.covariates)
      add("covariate", name, everyRecord, column(records.covariates, name, settings));
  });
  return effects;
}

export function geneticEffects(context: Context, animal: Int32Array, first: number): GeneticEffects {
  const { records, traits, pedigree, settings, feedback } = context;
  const components = geneticComponents(settings.traits);
  const dam = recode(animal, pedigree.dam);
  const maternal = components.filter(({ kind }) => kind === "maternal").map(({ trait }) => traits[trait]);
  const lines = linesLacking(records, maternal, (row) => dam[row] === MISSING);
  if (lines.length > 0) {
    feedback.warn({
      code: "unknown-dam",
      message: describeLacking(lines, maternal, "no dam in the pedigree, and so no maternal genetic effect"),
      remedy:
        "Add the dams that are known. A made-up ID for each unknown dam gives her an effect of her own.",
    });
  }
  return { components, covariance: settings.covariances.genetic!, animal, dam, first };
}

export function randomEffects(context: Context, dam: Int32Array, start: number): RandomEffect[] {
  const { records, traits, settings, feedback } = context;
  let next = start;
  return [...traitsByRandomEffect(settings.traits)].map(([name, indices]) => {
    const having = indices.map((j) => traits[j]);
    const dams = damColumn(context, name, dam);
    const { levels, codes } = levelsInUse(dams ?? randomColumn(context, name), having);
    const lines = linesLacking(records, having, (row) => codes[row] === MISSING);
    if (lines.length > 0 && !dams) {
      throw new InputError({
        file: settings.records,
        line: Number(lines[0]),
        column: name,
        problem:
          describeLacking(lines, having, "no level of this random effect") +
          missingCodeNote(records, name, Number(lines[0])),
        remedy:
          "Fill it in, with a level of its own for a record that shares none, or leave those records out with --bad-records skip.",
      });
    }
    if (lines.length > 0) {
      feedback.warn({
        code: "unknown-dam",
        message: describeLacking(lines, having, `an unknown dam, and so no random effect of ${quoted(name)}`),
        remedy: "Add the dams that are known.",
      });
    }
    const first = next;
    next += levels.size * indices.length;
    return { name, traits: indices, covariance: settings.covariances.random[name], levels, codes, first };
  });
}

/** Where IDs are matched in any letter case, so are the levels of an animal's permanent environment. */
function randomColumn({ records, pedigree, settings }: Context, name: string): Factor {
  const given = column(records.classes, name, settings);
  return pedigree.ignoresCase && given.labels === records.animal.labels ? caseUnifier()(given) : given;
}

/** If the random effect `name` is the dam's, her IDs, with every code for an unknown dam made MISSING. */
function damColumn(context: Context, name: string, dam: Int32Array): Factor | undefined {
  const { records, pedigree, settings, feedback } = context;
  const { ids, animals } = pedigree;
  const named = namesPedigreeDam(name, settings.pedigreeColumns ?? {});
  const given = records.classes.get(name);
  if (!given) {
    if (!named) return undefined;
    feedback.notice(
      `The records have no column ${quoted(name)}, so that random effect is the pedigree's dam.`,
    );
    return { labels: ids, codes: dam.map((code) => (code < animals ? code : MISSING)) };
  }

  if (!named && !repeatsDams(given, dam, pedigree)) return undefined;

  const groups = Array.from({ length: ids.size - animals }, (_, k) => ids.text(animals + k));
  const nobody = [...(settings.unknownParents ?? []), ...groups];
  const { labels, codes } = pedigree.ignoresCase ? caseUnifier(nobody)(given) : given;
  const known = everyCode(labels.size);
  for (const code of unknownParentCodes(labels, nobody)) known[code] = MISSING;
  return { labels, codes: recode(codes, known) };
}

/** Under any name, a column is the dam's when it mostly repeats the pedigree's dams; a few young may be fostered. */
function repeatsDams({ codes, labels }: Factor, dam: Int32Array, { ids }: Pedigree): boolean {
  const rows: number[] = [];
  for (let row = 0; row < dam.length; row++)
    if (codes[row] !== MISSING && dam[row] !== MISSING) rows.push(row);
  const step = Math.ceil(rows.length / RECORDS_COMPARED);
  const sample = rows.filter((_, k) => k % step === 0);
  const same = sample.filter((row) => lowerCase(labels.text(codes[row])) === lowerCase(ids.text(dam[row])));
  return 2 * same.length > sample.length;
}

function column<T>(columns: ReadonlyMap<string, T>, name: string, settings: ModelSettings): T {
  const found = columns.get(name);
  if (found !== undefined) return found;
  throw new InputError({
    file: settings.records,
    problem: `The model uses the column ${quoted(name)}, which the records do not have.`,
    remedy: "Add the column, or take the effect out of the model.",
  });
}

/** Keeps the levels that records of `traits` have, and codes them in natural order. */
function levelsInUse(factor: Factor, traits: readonly ModelTrait[]): { levels: Labels; codes: Int32Array } {
  const given = factor.codes;
  const codes = new Int32Array(given.length).fill(MISSING);
  const isUsed = new Uint8Array(factor.labels.size);
  for (const { phenotype } of traits) {
    for (let row = 0; row < given.length; row++) {
      if (given[row] === MISSING || Number.isNaN(phenotype[row])) continue;
      codes[row] = given[row];
      isUsed[given[row]] = 1;
    }
  }
  const used: number[] = [];
  for (let code = 0; code < isUsed.length; code++) if (isUsed[code]) used.push(code);
  used.sort((a, b) => compareLabels(factor.labels, a, b));
  const level = new Int32Array(isUsed.length);
  used.forEach((code, k) => (level[code] = k));
  return { levels: pickLabels(factor.labels, Int32Array.from(used)), codes: recode(codes, level, codes) };
}
