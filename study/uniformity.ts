import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { dot, total } from "../src/base/algebra/dense.js";
import { INLINE } from "../src/base/columns/workers.js";
import { recordFeedback } from "../src/base/messages/feedback.js";
import { InputError } from "../src/base/messages/input-error.js";
import type { Settings } from "../src/base/settings/settings.js";
import { resolveSettings } from "../src/files/configuration/resolve.js";
import { loadUniformityJob } from "../src/pipeline/uniformity.js";
import { estimateUniformity, type TraitUniformity } from "../src/uniformity/uniformity.js";
import { sdOf, type Component } from "../src/uniformity/variance-model.js";
import { correlation, meanOf, printTable } from "./tables.js";
import { hasTestDays, TEST_DAY_TRAITS, testDaySettings } from "./test-day-truth.js";
import { ERROR_LAWS, writeCows, type CowDesign } from "./uniformity-cows.js";

const COWS = 8000;
const SEEDS = 10;
const TRUE_SD = 0.3;
const LAWS = Object.keys(ERROR_LAWS) as (keyof typeof ERROR_LAWS)[];

/** The test's level takes many seeds, so they are small. */
const FOR_LEVEL = { cows: 1000, seeds: 40 };

type Scenario = Partial<Omit<CowDesign, "seed">>;

const PLAIN: Record<string, Scenario> = Object.fromEntries(
  LAWS.map((errors) => [`${errors} errors`, { errors }]),
);
const INHERITED: Record<string, Scenario> = { ...PLAIN, "groups of five": { groups: 20 } };
const TRAPS: Record<string, Scenario> = {
  ...PLAIN,
  "half-sibs share a noisy pen": { pens: 0.3 },
  "variance follows the level": { followsLevel: 0.28 },
  "inherited curves that the model lacks": { curves: 0.4 },
  "a major gene, one record each": { majorGene: 3, records: 1 },
  "a major gene, three records each": { majorGene: 3, records: 3 },
  "a major gene, ten records each": { majorGene: 3 },
};

interface Replicate {
  readonly found: TraitUniformity;
  /** Of the sires. */
  readonly sires: { readonly truth: number[]; readonly value: number[]; readonly reliability: number[] };
}

async function analyse(
  settings: Settings,
): Promise<{ found: TraitUniformity; codeOf: (id: string) => number }> {
  const feedback = recordFeedback();
  const job = await loadUniformityJob(settings, feedback);
  return {
    found: estimateUniformity(job, { feedback, workers: INLINE })[0],
    codeOf: (id) => job.model.pedigree.ids.find(id),
  };
}

/** Those that are refused are left out. */
async function replicates(scenario: Scenario, firstSeed: number, seeds = SEEDS): Promise<Replicate[]> {
  const folder = mkdtempSync(join(tmpdir(), "herdvar-study-"));
  const all: Replicate[] = [];
  try {
    for (let seed = firstSeed; seed < firstSeed + seeds; seed++) {
      const truth = writeCows(folder, { cows: COWS, ...scenario, seed });
      const { settings } = await resolveSettings(undefined, { config: join(folder, "herdvar.yaml") });
      try {
        const { found, codeOf } = await analyse(settings);
        const ofSires = (column: Float64Array): number[] => [...truth.keys()].map((id) => column[codeOf(id)]);
        const { solution, reliability } = found.values;
        all.push({
          found,
          sires: { truth: [...truth.values()], value: ofSires(solution), reliability: ofSires(reliability) },
        });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  return all;
}

const withError = (value: number, error: number, digits = 3): string =>
  `${value.toFixed(digits)} ± ${error.toFixed(digits)}`;

function meanText(values: readonly number[], digits?: number): string {
  const { value, standardError } = meanOf(values);
  return withError(value, standardError, digits);
}

/** The mean standard error that was reported, beside the SD of the estimates over the seeds. */
function errorsText(estimates: readonly number[], errors: readonly number[]): string {
  const spread = meanOf(estimates).standardError * Math.sqrt(estimates.length);
  return `${meanOf(errors).value.toFixed(3)}, ${spread.toFixed(3)}`;
}

function slopeOf({ truth, value }: Replicate["sires"]): number {
  const mean = meanOf(value).value;
  const centred = value.map((one) => one - mean);
  return dot(centred, truth) / dot(centred, centred);
}

function recoveryRow(all: readonly Replicate[]): string[] {
  const sds = all.map(({ found }) => sdOf(found.components[0]));
  const later = all.map(({ found }) => found.later!);
  const sires = all.map((one) => one.sires);
  return [
    meanText(sds.map(({ sd }) => sd)),
    errorsText(
      sds.map(({ sd }) => sd),
      sds.map(({ se }) => se),
    ),
    meanText(
      sires.map(({ truth, value }) => correlation(truth, value)),
      2,
    ),
    meanOf(sires.map(({ reliability }) => Math.sqrt(meanOf(reliability).value))).value.toFixed(2),
    meanText(sires.map(slopeOf), 2),
    meanText(
      later.map(({ slope }) => slope),
      2,
    ),
    errorsText(
      later.map(({ slope }) => slope),
      later.map(({ se }) => se),
    ),
  ];
}

function trapRow(all: readonly Replicate[]): string[] {
  if (all.length === 0) return ["refused", "", "", ""];
  const found = all.map((one) => one.found);
  const count = (holds: (one: TraitUniformity) => boolean): string =>
    `${total(found.map((one) => Number(holds(one))))} of ${all.length}`;
  return [
    meanText(found.map(({ components }) => sdOf(components[0]).sd)),
    count(({ isInherited }) => isInherited),
    meanText(found.map(({ atSameLevel }) => sdOf(atSameLevel!).sd)),
    count(({ isInherited, isMostlyLevel }) => isInherited && !isMostlyLevel),
  ];
}

/** A row for each scenario, each with seeds of its own. */
async function rowsOf(
  scenarios: Record<string, Scenario>,
  firstSeed: number,
  rowOf: (all: readonly Replicate[]) => string[],
  { seeds = SEEDS, ...common }: Scenario & { seeds?: number } = {},
): Promise<string[][]> {
  const rows: string[][] = [];
  for (const [name, scenario] of Object.entries(scenarios)) {
    const all = await replicates({ ...common, ...scenario }, firstSeed + rows.length * seeds, seeds);
    rows.push([name, ...rowOf(all)]);
  }
  return rows;
}

/** Whether inherited uniformity is found where it is, and only there; then what the real test days have. */
export async function runUniformityStudy(seed = 1): Promise<void> {
  printTable(
    `Uniformity with a genetic SD of ${TRUE_SD}: ${SEEDS} seeds of ${COWS} cows, and sires of 20 daughters`,
    ["Cows", "SD", "its SE, spread", "accuracy", "claimed", "slope", "later slope", "its SE, spread"],
    await rowsOf(INHERITED, seed, recoveryRow, { sd: TRUE_SD }),
  );
  const header = [
    "Cows",
    "SD",
    "significant",
    "SD at an equal level",
    "significant, and not put down to level",
  ];
  printTable("No inherited uniformity", header, await rowsOf(TRAPS, seed + 1000, trapRow));
  printTable(
    `No inherited uniformity in ${FOR_LEVEL.cows} cows`,
    header,
    await rowsOf(PLAIN, seed + 2000, trapRow, FOR_LEVEL),
  );
  await runUniformityOfTestDays();
}

async function runUniformityOfTestDays(): Promise<void> {
  if (!hasTestDays)
    return console.log("### Real test days: skipped, because ../shared/data/test-days is absent\n");
  const sdText = (component: Component): string => withError(sdOf(component).sd, sdOf(component).se);
  const rows: string[][] = [];
  for (const trait of TEST_DAY_TRAITS) {
    const { components, atSameLevel, byDifferences, ranking, later } = (
      await analyse(await testDaySettings(trait))
    ).found;
    const level = ranking?.correlationWithLevel.toFixed(2) ?? "";
    rows.push([
      trait,
      sdText(components[0]),
      sdText(atSameLevel!),
      byDifferences ? sdText(byDifferences) : "",
      level,
      withError(later!.slope, later!.se, 2),
    ]);
  }
  printTable(
    "Uniformity of the real test days",
    ["Trait", "SD", "at an equal level", "by differences", "sires' correlation with level", "later slope"],
    rows,
  );
}
