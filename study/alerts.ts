import { dot } from "../src/base/algebra/dense.js";
import { meanOf, percent, printTable, ratioOf } from "./tables.js";
import { evaluationOf, type Evaluation } from "./evaluation.js";
import { FAULTS, groupsOf, withFaults, type Fault } from "./made-up-records.js";
import { meritOf } from "./merit.js";
import { runJob } from "./methods.js";
import { withSelectedSires } from "./populations.js";
import { hasTestDays, TEST_DAY_TRAITS, testDaySettings } from "./test-day-truth.js";
import { type Solution, breedingValues, solveModel } from "../src/blup/equations/solve.js";
import { type Records, withResiduals } from "../src/base/columns/records.js";
import { type Alert, looksPrecise } from "../src/screening/alerts/alert.js";
import { screenEvaluation } from "../src/weighting/first-look.js";
import { DEFAULT_METHOD, AUTO_METHOD, type TraitSettings } from "../src/base/settings/settings.js";
import { INLINE } from "../src/base/columns/workers.js";
import { recordFeedback } from "../src/base/messages/feedback.js";
import { type Random, seededRandom } from "../src/base/statistics/random.js";
import type { HerdDesign } from "../src/simulation/design.js";
import { simulateHerds } from "../src/simulation/herds.js";
import { extentOf } from "../src/base/statistics/extent.js";
import { loadWithResiduals } from "../src/pipeline/first-residuals.js";
import { buildModel } from "../src/blup/model/build-model.js";

const REPLICATES = 10;
const PLANTED = 25;
/** Days on which the samples seem to have been mixed up. Nobody has confirmed that. */
const SUSPECT_DAYS = [
  "FR000005_20071002",
  "FR000015_20080226",
  "FR000037_20061016",
  "FR000037_20091010",
  "FR000037_20100213",
  "FR000059_20060403",
  "FR000097_20091111",
];

const share = (flags: readonly boolean[]): string =>
  `${((100 * flags.filter(Boolean).length) / flags.length).toFixed(1)}%`;

function alertsIn(records: Records, traits: readonly TraitSettings[]): Alert[] {
  return screenEvaluation(
    { records, traits, method: DEFAULT_METHOD },
    { workers: INLINE, feedback: recordFeedback() },
  ).alerts;
}

const withoutPhenotypes = (records: Records): Records => ({
  ...records,
  traits: records.traits.map((trait) => ({ ...trait, phenotype: undefined })),
});

/** Whether most of these rows lie under an alert. */
function coveredBy(alerts: readonly Alert[]): (rows: readonly number[]) => boolean {
  const covered = new Set(alerts.flatMap(({ rows }) => [...rows]));
  return (rows) => 2 * rows.filter((row) => covered.has(row)).length > rows.length;
}

/** Each is told how far through its herd's years a group lies. */
const HERD_FAULTS: Record<string, (time: number, random: Random) => Fault | undefined> = {
  none: () => undefined,
  "one constant": () => FAULTS.constant,
  "one constant for half the calves": () => FAULTS["partly constant"],
  guesses: () => FAULTS.guessed,
  "guesses from half-way": (time) => (time >= 0.5 ? FAULTS.guessed : undefined),
  "half the groups filled with their mean": (_, random) =>
    random.uniform() < 0.5 ? FAULTS.filled : undefined,
  "only the best 30% reported": () => FAULTS["best only"],
};

/** Four of twenty herds under selection make up their birth weights. The honest herds' residual SDs differ by 18%. */
export function madeUpHerds(
  fault: string,
  design: Partial<HerdDesign>,
): Evaluation & { faulty: (readonly number[])[] } {
  const random = seededRandom(design.seed ?? 1);
  const unselected = simulateHerds({
    herds: 20,
    records: 10_000,
    traits: ["bw"],
    process: "constant",
    varianceSpread: 0.36,
    ...design,
  });
  const herds = withSelectedSires(unselected, random);
  const { herd, date } = herds.records;
  const faulty: (readonly number[])[] = [];
  const records = withFaults(
    herds.records,
    (rows) => {
      const code = herd.codes[rows[0]];
      if (code % 5 !== 2) return undefined;
      const { least, most } = extentOf(date.days.filter((_, row) => herd.codes[row] === code));
      const own = HERD_FAULTS[fault]((date.days[rows[0]] - least) / (most - least), random);
      if (own) faulty.push(rows);
      return own;
    },
    random,
  );
  const phenotype = records.traits[0].phenotype as Float64Array;
  return {
    ...evaluationOf({ ...herds, records }),
    faulty: faulty.map((rows) => rows.filter((row) => !Number.isNaN(phenotype[row]))),
  };
}

/** The regression of recorded animals' breeding values on their dates of birth. */
function trendOf({ records }: Evaluation, values: Float64Array): number {
  const mean = meanOf([...records.date.days]).value;
  const time = records.date.days.map((day) => day - mean);
  return dot(time, values) / dot(time, time);
}

function trendsOf(herds: Evaluation, solutions: readonly Solution[]): { truth: number; found: number[] } {
  const { model, records, pedigree, truth } = herds;
  const { codes, labels } = records.animal;
  const actual = Float64Array.from(
    codes,
    (code) => truth[0].direct[pedigree.animal.labels.findFrom(labels, code)],
  );
  const estimated = solutions.map((solution) => {
    const values = breedingValues(model, solution, 0) as Float64Array;
    return Float64Array.from(model.genetic.animal, (animal) => values[animal]);
  });
  return { truth: trendOf(herds, actual), found: estimated.map((values) => trendOf(herds, values)) };
}

function runMadeUpHerds(seed: number): void {
  const methods = [DEFAULT_METHOD, AUTO_METHOD].flatMap((method) =>
    (["keep", "limit"] as const).map((doubtfulRecords) => ({ ...method, doubtfulRecords })),
  );
  const rows = Object.keys(HERD_FAULTS).map((fault) => {
    const runs = Array.from({ length: REPLICATES }, (_, k) => {
      const herds = madeUpHerds(fault, { seed: seed + k });
      const solutions = [herds.unweighted, ...methods.map((method) => runJob(herds, method).weighted)];
      const named = [herds.records, withoutPhenotypes(herds.records)].map((records) =>
        herds.faulty.map(coveredBy(alertsIn(records, herds.traits).filter(looksPrecise))),
      );
      return {
        named,
        accuracy: solutions.map((one) => meritOf(herds, one).accuracy),
        trend: trendsOf(herds, solutions),
      };
    });
    const gain = (m: number): string =>
      percent(
        ratioOf(
          runs.map(({ accuracy }) => accuracy[m] - accuracy[0]),
          runs.map(({ accuracy }) => accuracy[0]),
        ),
        1,
      );
    const trend = (m: number): string =>
      percent(
        ratioOf(
          runs.map((run) => run.trend.found[m]),
          runs.map((run) => run.trend.truth),
        ),
        0,
      );
    return [
      fault,
      ...[0, 1].map((k) => (fault === "none" ? "" : share(runs.flatMap(({ named }) => named[k])))),
      ...[1, 2, 3, 4].map(gain),
      ...[0, 1, 2, 3, 4].map(trend),
    ];
  });
  const ways = ["default, keep", "default", "auto, keep", "auto"];
  printTable(
    "Made-up records: groups named, % gain in accuracy over unweighted, and % of the true trend",
    [
      "The four herds write",
      "named",
      "from residuals alone",
      ...ways,
      ...["unweighted", ...ways].map((way) => `trend: ${way}`),
    ],
    rows,
  );
}

const HONEST: Record<string, Partial<HerdDesign> & { readonly step?: number }> = {
  "herds differ": { process: "constant" },
  GARCH: { process: "garch" },
  drift: { process: "drift" },
  "herd-year steps": { process: "herd-year" },
  "herd-year steps, genetic scale 1": { process: "proportional" },
  "GARCH, groups of 1 to 8": { groupSize: [1, 8] },
  "GARCH, t(4) errors": { tailDf: 4 },
  "1% gross errors": { process: "constant", grossErrors: 0.01 },
  "four records an animal, a third of herds rounding to 1.25 SD": {
    process: "constant",
    records: 5000,
    repeats: 4,
    permanentEnvironment: 0.5,
    step: 30,
  },
};

function runHonestHerds(seed: number): void {
  const rows = Object.entries(HONEST).map(([name, { step, ...design }]) => {
    const runs = Array.from({ length: REPLICATES }, (_, k) => {
      const herds = simulateHerds({ traits: ["ww"], maternal: false, ...design, seed: seed + k });
      const rounded: Fault = ({ y }) => y.map((own) => (step ? step * Math.round(own / step) : own));
      const { records } = evaluationOf({
        ...herds,
        records: withFaults(
          herds.records,
          ([row]) => (herds.records.herd.codes[row] % 3 ? undefined : rounded),
          seededRandom(1),
        ),
      });
      return {
        herds: [...Array(records.herd.labels.size).keys()],
        alerts: [records, withoutPhenotypes(records)].map((own) => alertsIn(own, herds.traits)),
      };
    });
    const having = (k: number, isNoisy: boolean): string =>
      share(
        runs.flatMap(({ herds, alerts }) =>
          herds.map((code) =>
            alerts[k].some(({ herd, kind }) => herd === code && (kind === "noisy") === isNoisy),
          ),
        ),
      );
    return [name, having(0, false), having(1, false), having(0, true)];
  });
  printTable(
    "Honest herds with an alert",
    ["Residual variance", "uniform, unrelated or copied", "the same from residuals alone", "noisy"],
    rows,
  );
}

async function runPlantedTestDays(seed: number): Promise<void> {
  if (!hasTestDays)
    return console.log("### Faults in real test days: skipped, because ../shared/data/test-days is absent\n");
  const kinds = {
    shuffled: "unrelated",
    copied: "copied",
    "guessed closely": "uniform",
    noisy: "noisy",
  } as const;
  const faults = Object.keys(kinds) as (keyof typeof kinds)[];
  const rows: string[][] = [];
  const listedAtAll = new Set<string>();
  for (const trait of TEST_DAY_TRAITS) {
    const feedback = recordFeedback();
    const {
      file: { records },
      model,
      settings,
    } = await loadWithResiduals(await testDaySettings(trait), {}, feedback);
    const random = seededRandom(seed);
    const days = groupsOf(records).filter(({ length }) => length >= 10);
    const drawn = FAULTS.shuffled({ y: [...days.keys()] } as never, random).slice(0, faults.length * PLANTED);
    const planted = new Map(drawn.map((day, k) => [days[day][0], faults[k % faults.length]]));
    const spoilt = withFaults(records, ([row]) => FAULTS[planted.get(row) as keyof typeof kinds], random);
    const { residuals } = solveModel(
      buildModel(spoilt, model!.pedigree, settings, feedback),
      undefined,
      feedback,
    );
    const alerts = alertsIn(withResiduals(spoilt, residuals), settings.traits);
    const daysWith = (fault?: string): number[][] => days.filter(([row]) => planted.get(row) === fault);
    const listed = new Set(alertsIn(records, settings.traits).flatMap(({ groups }) => groups));
    for (const day of listed) listedAtAll.add(day);
    rows.push([
      trait,
      ...faults.map((fault) =>
        [alerts, alerts.filter(({ kind }) => kind === kinds[fault])]
          .map((some) => share(daysWith(fault).map(coveredBy(some))))
          .join(" / "),
      ),
      share(daysWith(undefined).map(coveredBy(alerts))),
      String(SUSPECT_DAYS.filter((day) => listed.has(day)).length),
    ]);
  }
  printTable(
    "Faults planted in real test days: found / found as that kind",
    ["Trait", ...faults, "other days", "suspect days listed"],
    rows,
  );
  console.log(
    `${SUSPECT_DAYS.filter((day) => listedAtAll.has(day)).length} of the ${SUSPECT_DAYS.length} suspect days are listed for some trait.\n`,
  );
}

/** How often alerts find made-up records and accuse honest ones, and what the weights then gain. */
export async function runAlertStudy(seed = 1): Promise<void> {
  await runPlantedTestDays(seed);
  runHonestHerds(seed);
  runMadeUpHerds(seed);
}
