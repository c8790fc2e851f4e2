import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { MISSING, type Factor } from "../src/base/columns/labels.js";
import type { Records } from "../src/base/columns/records.js";
import { onSharedMemory } from "../src/base/columns/shared.js";
import { resolveSettings } from "../src/files/configuration/resolve.js";
import type { Solution } from "../src/blup/equations/solve.js";
import { readPedigreeRows } from "../src/files/input/pedigree/rows.js";
import { readRecords } from "../src/files/input/records/records.js";
import { recordFeedback } from "../src/base/messages/feedback.js";
import { buildModel } from "../src/blup/model/build-model.js";
import type { AnimalModel } from "../src/blup/model/model.js";
import { buildPedigree } from "../src/blup/pedigree/pedigree.js";
import { fixedEffectsRemover } from "../src/blup/model/fixed-effects.js";
import type { Settings } from "../src/base/settings/settings.js";
import { correlation } from "./tables.js";

const CONFIGURATION = fileURLToPath(new URL("../../shared/data/test-days/herdvar.yaml", import.meta.url));
export const hasTestDays = existsSync(CONFIGURATION);

/** Plausible variances, not estimates. */
const VARIANCES = {
  milk: { genetic: 5, cow: 2, lactation: 6, residual: 9 },
  fat: { genetic: 0.12, cow: 0.04, lactation: 0.03, residual: 0.2 },
  prot: { genetic: 0.025, cow: 0.008, lactation: 0.012, residual: 0.03 },
  scs: { genetic: 0.3, cow: 0.4, lactation: 0.9, residual: 1.5 },
};
export const TEST_DAY_TRAITS = Object.keys(VARIANCES) as (keyof typeof VARIANCES)[];

const FEWEST_RECORDS_FOR_TRUTH = 8;
const FEWEST_COWS = 4;

/** Which records an evaluation gets: one in every `splits` of each herd's test days, or of each cow's lactations. */
export interface Sampling {
  readonly splits: number;
  readonly numbered: (records: Records) => Int32Array;
  /** The share of a cow's other records that come from the lactations in the evaluation, roughly. */
  readonly sameLactation: number;
}

export const TEST_DAYS: Sampling = {
  splits: 8,
  numbered: ({ herd, date }) => numberedWithin(herd, date.days),
  sameLactation: 0.5,
};

export const LACTATIONS: Sampling = {
  splits: 2,
  numbered({ animal, classes, date: { days } }) {
    const { codes, labels } = classes.get("lactation") as Factor;
    const firstDays = new Float64Array(labels.size).fill(Infinity);
    days.forEach((day, row) => (firstDays[codes[row]] = Math.min(firstDays[codes[row]], day)));
    return numberedWithin(
      animal,
      Float64Array.from(codes, (code) => firstDays[code]),
    );
  },
  sameLactation: 0,
};

/** An evaluation of some of the test days, and each cow's performance on the others. */
export interface TestDaySplit extends Pick<Sampling, "sameLactation"> {
  readonly records: Records;
  readonly settings: Settings;
  readonly model: AnimalModel;
  /** By the code of `records.animal`; NaN for a cow with too few other records. */
  readonly truth: Float64Array;
}

export async function testDaySettings(trait: keyof typeof VARIANCES): Promise<Settings> {
  const configured = (await resolveSettings(undefined, { config: CONFIGURATION })).settings;
  const { genetic, cow, lactation, residual } = VARIANCES[trait];
  return {
    ...configured,
    traits: [{ ...configured.traits[0], name: trait }],
    covariances: {
      residual: [[residual]],
      genetic: [[genetic]],
      random: { cow: [[cow]], lactation: [[lactation]] },
    },
  };
}

/** Reads one trait. The function returned gives the split whose first test day or lactation is `first`, from 0. */
export async function loadTestDays(
  trait: keyof typeof VARIANCES,
  { splits, numbered, sameLactation } = TEST_DAYS,
): Promise<(first: number) => TestDaySplit> {
  const feedback = recordFeedback();
  const settings = await testDaySettings(trait);
  const { records: all } = await readRecords(
    settings,
    { dates: true, residuals: false, model: true },
    feedback,
  );
  const pedigree = buildPedigree((await readPedigreeRows(settings, feedback)).rows, all, settings, feedback);
  const place = numbered(all);
  const phenotype = all.traits[0].phenotype as Float64Array;

  return (first) => {
    const rows = [...phenotype.keys()].filter((row) => !Number.isNaN(phenotype[row]));
    const records = rowsOf(
      all,
      rows.filter((row) => place[row] % splits === first),
    );
    const truth = cowMeans(
      all,
      rows.filter((row) => place[row] % splits !== first),
    );
    return {
      records,
      settings,
      model: buildModel(records, pedigree, settings, feedback),
      truth,
      sameLactation,
    };
  };
}

export function rowsOf(records: Records, rows: readonly number[]): Records {
  const numbers = (column: Float64Array): Float64Array =>
    onSharedMemory(Float64Array.from(rows, (row) => column[row]));
  const factor = ({ codes, labels }: Factor): Factor => ({
    codes: Int32Array.from(rows, (row) => codes[row]),
    labels,
  });
  const [{ name, residual, phenotype, group }] = records.traits;
  return {
    count: rows.length,
    line: Uint32Array.from(rows, (row) => records.line[row]),
    animal: factor(records.animal),
    herd: factor(records.herd),
    date: { ...records.date, days: numbers(records.date.days) },
    traits: [
      {
        name,
        residual: numbers(residual),
        phenotype: phenotype && numbers(phenotype),
        group: group && factor(group),
      },
    ],
    classes: new Map([...records.classes].map(([key, column]) => [key, factor(column)])),
    covariates: new Map([...records.covariates].map(([key, column]) => [key, numbers(column)])),
  };
}

/** Each record's day, numbered from 0 within its level. */
function numberedWithin({ codes, labels }: Factor, days: Float64Array): Int32Array {
  const dates = Array.from({ length: labels.size }, () => new Set<number>());
  days.forEach((day, row) => dates[codes[row]].add(day));
  const sorted = dates.map((own) => [...own].sort((a, b) => a - b));
  return Int32Array.from(days, (day, row) => sorted[codes[row]].indexOf(day));
}

/** Each cow's mean over these rows, less the least-squares effects of herd test day and stage of lactation. */
function cowMeans(all: Records, rows: readonly number[]): Float64Array {
  const records = rowsOf(all, rows);
  const { animal, traits } = records;
  const effects = { fixed: ["htd", "stage"], covariates: [] };
  const remove = fixedEffectsRemover(records, undefined, effects, new Float64Array(records.count).fill(1));
  const [sums, counts] = [new Float64Array(animal.labels.size), new Float64Array(animal.labels.size)];
  remove(traits[0].phenotype as Float64Array).forEach((deviation, row) => {
    sums[animal.codes[row]] += deviation;
    counts[animal.codes[row]]++;
  });
  return sums.map((sum, cow) => (counts[cow] >= FEWEST_RECORDS_FOR_TRUTH ? sum / counts[cow] : NaN));
}

/** Adds to each herd's score the correlation of its cows' predictions with their truths, times their number. */
export function addScores(
  scores: number[],
  { records, model, truth, sameLactation }: TestDaySplit,
  { values }: Solution,
): void {
  const [cow, lactation] = model.random;
  const cows = new Map<number, { row: number; lactations: Set<number> }>();
  records.animal.codes.forEach((code, row) => {
    if (code === MISSING || Number.isNaN(truth[code])) return;
    if (!cows.has(code)) cows.set(code, { row, lactations: new Set() });
    cows.get(code)?.lactations.add(lactation.codes[row]);
  });
  const herds = Array.from({ length: records.herd.labels.size }, () => ({
    predicted: [] as number[],
    actual: [] as number[],
  }));
  for (const [code, { row, lactations }] of cows) {
    const ofLactations = [...lactations].reduce((sum, level) => sum + values[lactation.first + level], 0);
    const lasting =
      values[model.genetic.first + model.genetic.animal[row]] + values[cow.first + cow.codes[row]];
    herds[records.herd.codes[row]].predicted.push(lasting + (sameLactation * ofLactations) / lactations.size);
    herds[records.herd.codes[row]].actual.push(truth[code]);
  }
  herds.forEach(({ predicted, actual }, herd) => {
    const score = actual.length < FEWEST_COWS ? 0 : actual.length * correlation(predicted, actual);
    scores[herd] = (scores[herd] ?? 0) + score;
  });
}
