import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { formatDate, MS_PER_DAY } from "../src/base/columns/iso-date.js";
import type { Factor } from "../src/base/columns/labels.js";
import { everyCode } from "../src/base/columns/recode.js";
import type { Records } from "../src/base/columns/records.js";
import { recordFeedback } from "../src/base/messages/feedback.js";
import { AUTO_METHOD, type Settings } from "../src/base/settings/settings.js";
import { seededRandom } from "../src/base/statistics/random.js";
import { solveModel, type Solution } from "../src/blup/equations/solve.js";
import { buildModel } from "../src/blup/model/build-model.js";
import { movedShare } from "../src/changes/moved-weights.js";
import { readRecords } from "../src/files/input/records/records.js";
import type { RunResults } from "../src/files/output/run-results.js";
import { run } from "../src/pipeline/run.js";
import { meanOf, percent, printTable, ratioOf } from "./tables.js";
import {
  hasTestDays,
  loadTestDays,
  addScores,
  rowsOf,
  TEST_DAYS,
  TEST_DAY_TRAITS,
  type TestDaySplit,
} from "./test-day-truth.js";

// A year of the routine in docs/monthly.md under `--preset auto`, through the files and warnings of `herdvar run`.

const MONTHS = 12;
/** Every fourth split, since each takes 27 runs. */
const SPLIT_STEP = 4;
const SHUFFLE_EVERY = 4;
const SHUFFLED_DAYS = 8;
const ALARMS = ["new-alerts", "fresh-run-due"];

/** All the records that there will be at the end of the year. */
type Population = Pick<TestDaySplit, "records" | "settings" | "model">;

interface Month {
  /** Those of the population that had come by then. */
  readonly rows: Int32Array;
  readonly results: RunResults;
  readonly folder: string;
}

/** The rows up to the end of a month, where the last is month 12. */
function rowsUpTo({ count, date: { days } }: Records, month: number): Int32Array {
  const last = new Date(days.reduce((a, b) => Math.max(a, b)) * MS_PER_DAY);
  const end = Date.UTC(last.getUTCFullYear(), last.getUTCMonth() + 1 + month - MONTHS) / MS_PER_DAY;
  return everyCode(count).filter((row) => days[row] < end);
}

/** The analyst's evaluation of these rows, under a month's weights and adjusted phenotypes. Newer records have the weight 1. */
function evaluate(population: Population, rows: Int32Array, under?: Month): Solution {
  const records = rowsOf(population.records, [...rows]);
  const model = buildModel(records, population.model.pedigree, population.settings, recordFeedback());
  if (under === undefined) return solveModel(model, undefined, recordFeedback());
  const [weighed] = under.results.weighting.traits;
  const places = new Map(Array.from(under.rows, (row, place) => [row, place]));
  const joined = (earlier: Float64Array | undefined, usual: Float64Array): Float64Array =>
    usual.map((value, k) => earlier?.[places.get(rows[k]) ?? -1] ?? value);
  const weight = joined((weighed.adjusted ?? weighed).weight, new Float64Array(rows.length).fill(1));
  const phenotype = joined(weighed.adjusted?.phenotype, model.traits[0].phenotype);
  const solution = solveModel(model, [weight], recordFeedback(), { phenotypes: [phenotype] });
  // As `herdvar solve` writes them.
  const scale = joined(weighed.adjusted?.scale, new Float64Array(rows.length).fill(1));
  return { ...solution, residuals: [solution.residuals[0].map((e, k) => e * scale[k])] };
}

/**
 * One `herdvar run`. Given the residuals of an evaluation under the `last` month's weights, it has no pedigree. Otherwise
 * it solves for plain residuals itself.
 */
async function runOn(
  { records, settings }: Population,
  rows: Int32Array,
  folder: string,
  last?: Month,
  weightedResiduals?: Float64Array,
): Promise<Month> {
  const [{ name, phenotype }] = records.traits;
  const texts = [records.herd, ...records.classes.values()];
  const lines = Array.from(rows, (row, k) => [
    formatDate(records.date.days[row], "calendar"),
    phenotype?.[row],
    weightedResiduals?.[k],
    ...texts.map(({ codes, labels }) => labels.text(codes[row])),
  ]);
  const header = [settings.columns.date, name, "e", "herd", ...records.classes.keys()];
  writeFileSync(`${folder}.csv`, [header, ...lines].join("\n"));
  const weighted: Partial<Settings> | undefined = last &&
    weightedResiduals && {
      traits: [{ ...settings.traits[0], residual: "e" }],
      pedigree: undefined,
      solvedWith: join(
        last.folder,
        last.results.weighting.traits[0].adjusted ? "adjusted.csv" : "weights.csv",
      ),
    };
  const asked = {
    ...settings,
    ...AUTO_METHOD,
    ...weighted,
    records: `${folder}.csv`,
    previous: last?.folder,
  };
  const { results } = await run({ ...asked, report: false, threads: 1 }, undefined, folder, recordFeedback());
  return { rows, results, folder };
}

/** The month after `last`, in which the weighted evaluation is the only solve. */
function routineMonth(population: Population, month: number, last: Month, folder: string): Promise<Month> {
  const rows = rowsUpTo(population.records, month);
  return runOn(population, rows, folder, last, evaluate(population, rows, last).residuals[0]);
}

/** Final solutions: without weights, after a fresh run, and after a year from plain and from weighted residuals. */
async function yearOf(split: TestDaySplit, scratch: string): Promise<{ ends: Solution[]; moved: number[] }> {
  const all = rowsUpTo(split.records, MONTHS);
  let plain = await runOn(split, rowsUpTo(split.records, 0), join(scratch, "first"));
  let weighted = plain;
  const moved: number[] = [];
  for (let month = 1; month <= MONTHS; month++) {
    plain = await runOn(split, rowsUpTo(split.records, month), join(scratch, "plain"), plain);
    weighted = await routineMonth(split, month, weighted, join(scratch, "weighted"));
    moved.push(...(weighted.results.previous?.changes ?? []).map(movedShare));
  }
  const fresh = await runOn(split, all, join(scratch, "first"));
  return { ends: [undefined, fresh, plain, weighted].map((under) => evaluate(split, all, under)), moved };
}

/** What a year costs in the prediction of real cows' other records, and how steady the weights stay. */
async function studyGains(scratch: string): Promise<void> {
  const rows: string[][] = [];
  const everyMove: number[] = [];
  // By way and herd, summed over traits that each count the same.
  const overall: number[][] = [[], [], [], []];
  for (const trait of TEST_DAY_TRAITS) {
    const splitAt = await loadTestDays(trait);
    // By way and herd: the correlation times the number of cows, summed over splits.
    const scores = overall.map((): number[] => []);
    const moves: number[] = [];
    for (let first = 0; first < TEST_DAYS.splits; first += SPLIT_STEP) {
      const split = splitAt(first);
      const { ends, moved } = await yearOf(split, scratch);
      moves.push(...moved);
      ends.forEach((solution, k) => addScores(scores[k], split, solution));
    }
    const unit = meanOf(scores[0]).value;
    scores.forEach((byHerd, k) =>
      byHerd.forEach((score, herd) => (overall[k][herd] = (overall[k][herd] ?? 0) + score / unit)),
    );
    everyMove.push(...moves);
    rows.push([trait, ...cellsOf(scores, moves)]);
  }
  printTable(
    "Twelve monthly runs on the real test days: % gain over unweighted",
    [
      "Trait",
      "fresh run",
      "plain residuals",
      "weighted residuals",
      "difference",
      "% of old weights moved a month",
    ],
    [...rows, ["mean", ...cellsOf(overall, everyMove)]],
  );
}

function cellsOf([base, fresh, plain, weighted]: readonly number[][], moves: readonly number[]): string[] {
  const gain = (of: readonly number[], over = base): string =>
    percent(
      ratioOf(
        of.map((score, herd) => score - over[herd]),
        base,
      ),
      2,
    );
  return [
    gain(fresh),
    gain(plain),
    gain(weighted),
    gain(weighted, plain),
    (100 * meanOf(moves).value).toFixed(1),
  ];
}

/** Some of the month's test days, on which the cows have each other's samples. The seed gives every trait the same. */
function withShuffledDays(records: Records, month: number): { records: Records; days: string[] } {
  const random = seededRandom(month);
  const pick = (count: number): number => Math.floor(random.uniform() * count);
  const [trait] = records.traits;
  const { codes, labels } = trait.group as Factor;
  const old = new Set(rowsUpTo(records, month - 1));
  const fresh = rowsUpTo(records, month).filter((row) => !old.has(row));
  const groups = [...new Set(fresh.map((row) => codes[row]))];
  const phenotype = trait.phenotype?.slice() as Float64Array;
  const days = Array.from({ length: SHUFFLED_DAYS }, () => {
    const [group] = groups.splice(pick(groups.length), 1);
    const day = fresh.filter((row) => codes[row] === group);
    for (let i = day.length - 1; i > 0; i--) {
      const [a, b] = [day[i], day[pick(i + 1)]];
      [phenotype[a], phenotype[b]] = [phenotype[b], phenotype[a]];
    }
    return labels.text(group);
  });
  return { records: { ...records, traits: [{ ...trait, phenotype }] }, days };
}

/** For each month, the codes of its warnings; and for each shuffled day, whether it had a new alert. */
interface Alarms {
  readonly warned: string[][];
  readonly found: boolean[];
}

/** A year of all the test days. Some months are also run with shuffled days, which the next month does not see. */
async function alarmsOf(trait: (typeof TEST_DAY_TRAITS)[number], scratch: string): Promise<Alarms> {
  const { settings, model } = (await loadTestDays(trait))(0);
  const { records: read } = await readRecords(
    settings,
    { dates: true, residuals: false, model: true },
    recordFeedback(),
  );
  const populationOf = (records: Records): Population => {
    const recorded = everyCode(records.count).filter(
      (row) => !Number.isNaN(records.traits[0].phenotype?.[row]),
    );
    return { records: rowsOf(records, [...recorded]), settings, model };
  };
  const population = populationOf(read);
  let last = await runOn(population, rowsUpTo(population.records, 0), join(scratch, "first"));
  const alarms: Alarms = { warned: [], found: [] };
  for (let month = 1; month <= MONTHS; month++) {
    if (month % SHUFFLE_EVERY === 0) {
      const { records, days } = withShuffledDays(read, month);
      const { results } = await routineMonth(populationOf(records), month, last, join(scratch, "plain"));
      const named = results.weighting.alerts.flatMap(({ isNew, groups }) => (isNew ? groups : []));
      alarms.found.push(...days.map((day) => named.includes(day)));
    }
    last = await routineMonth(population, month, last, join(scratch, "weighted"));
    alarms.warned.push(last.results.warnings.map(({ code }) => code));
  }
  return alarms;
}

/** How often the alarm rings by itself, and whether it does for mixed-up samples. A job of all traits stops if any would. */
async function studyAlarms(scratch: string): Promise<void> {
  const byTrait: Alarms[] = [];
  for (const trait of TEST_DAY_TRAITS) byTrait.push(await alarmsOf(trait, scratch));
  const together: Alarms = {
    warned: byTrait[0].warned.map((_, month) => byTrait.flatMap(({ warned }) => warned[month])),
    // Milk comes from the meter, and not from the sample.
    found: byTrait[0].found.map((_, day) =>
      byTrait.some(({ found }, j) => TEST_DAY_TRAITS[j] !== "milk" && found[day]),
    ),
  };
  printTable(
    `Months of twelve that pass, on all the test days`,
    ["Trait", `\`--fail-on ${ALARMS.join(",")}\``, ...ALARMS, "`--strict`", "shuffled days found"],
    [...byTrait, together].map(({ warned, found }, j) => {
      const passing = (codes: readonly string[]): string =>
        String(warned.filter((month) => !month.some((code) => codes.includes(code))).length);
      return [
        TEST_DAY_TRAITS[j] ?? "all four",
        passing(ALARMS),
        ...ALARMS.map((code) => passing([code])),
        passing(warned.flat()),
        `${found.filter(Boolean).length} of ${found.length}`,
      ];
    }),
  );
}

export async function runMonthlyStudy(): Promise<void> {
  if (!hasTestDays)
    return console.log("### Monthly runs: skipped, because ../shared/data/test-days is absent\n");
  const scratch = mkdtempSync(join(tmpdir(), "herdvar-study-"));
  try {
    await studyGains(scratch);
    await studyAlarms(scratch);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
