import { factorOf, Labels, type Factor } from "../src/base/columns/labels.js";
import type { Records } from "../src/base/columns/records.js";
import { recordFeedback } from "../src/base/messages/feedback.js";
import { seededRandom, type Random } from "../src/base/statistics/random.js";
import { DEFAULT_METHOD, PAPER_METHOD } from "../src/base/settings/settings.js";
import { INLINE } from "../src/base/columns/workers.js";
import { screenEvaluation } from "../src/weighting/first-look.js";
import { evaluateHerds } from "./evaluation.js";
import {
  byDateOfRecording,
  drawRepeatedHerds,
  solveRepeatedHerds,
  type DrawnDesign,
  type RepeatedHerds,
  type SolvedDesign,
} from "./repeated-records.js";
import { meanOf, percent, printTable } from "./tables.js";

/** The herds of one case, a batch at a time. */
type Batches = (seed: number) => Iterable<Records>;
type Draw = (random: Random) => number;

const normal: Draw = (random) => random.normal();
const t4: Draw = (random) => random.normal() / Math.sqrt(random.gamma(2));
const skewed: Draw = (random) => random.gamma(4);
const oneInSeven: Draw = (random) => Number(random.integer(7) === 0);

const FALSE_ALARMS: [string, Batches][] = [
  ["normal errors, 50 records", drawnHerds({ series: 10_000, n: 50 })],
  ["normal errors, 700 records", drawnHerds({ series: 5000, n: 700 })],
  ["t(4) errors, 100 records", drawnHerds({ series: 10_000, n: 100, draw: t4 })],
  ["t(4) errors, 700 records", drawnHerds({ series: 5000, n: 700, draw: t4 })],
  ["animal model, groups of 1 to 8", evaluatedHerds(80, true)],
  ["the same, with no group column", evaluatedHerds(10, false)],
  ...(
    [
      ["t(4) errors", t4, 8],
      ["t(4) errors", t4, 40],
      ["errors of skewness 1", skewed, 8],
      ["errors of skewness 1", skewed, 40],
      ["yes-or-no trait", oneInSeven, 40],
    ] as const
  ).map(([name, draw, largestGroup]): [string, Batches] => [
    `${name}, groups of 1 to ${largestGroup}`,
    drawnHerds({ series: 3000, n: 700, draw, largestGroup }),
  ]),
];

const REPEATED_RECORDS: [string, (seed: number) => RepeatedHerds[]][] = [
  ["5 to 10 records, independent", drawnRepeats({ repeats: [5, 10] })],
  ["5 to 10, permanent environment unfitted", drawnRepeats({ repeats: [5, 10], permanent: 1 })],
  ["the same, t(4) errors", drawnRepeats({ repeats: [5, 10], permanent: 1, draw: t4 })],
  ["1 to 10, permanent environment fitted", drawnRepeats({ repeats: [1, 10], permanent: 1, lambda: 1 })],
  [
    "the same, t(4) errors and groups",
    drawnRepeats({ repeats: [1, 10], permanent: 1, lambda: 1, draw: t4, groups: true }),
  ],
  ["2 to 5 that sum to zero", drawnRepeats({ repeats: [2, 5], lambda: 0 })],
  ["the same, with groups", drawnRepeats({ repeats: [2, 5], lambda: 0, groups: true })],
  ...(
    [
      [10, 40],
      [1, 8],
    ] as const
  ).flatMap((groupSize) =>
    (["none", "unfitted", "fitted"] as const).map((permanent): (typeof REPEATED_RECORDS)[number] => [
      `animal model, groups of ${groupSize.join(" to ")}, permanent environment: ${permanent}`,
      solvedRepeats({ groupSize, permanent }),
    ]),
  ),
];

/** Sizes and estimates from Cantet et al. (2007), Tables 1 to 6. */
const HERD_B_WEANING = { n: 11_350, alpha: 0.0133, beta: 0.9498 };
const HERD_C_BIRTH = { n: 739, alpha: 0.1719, beta: 0.0788 };
const POWER: [string, Batches][] = [
  ["herd B, birth weight", drawnHerds({ series: 400, n: 7760, alpha: 0.0087, beta: 0.9882 })],
  ["herd B, weaning weight", drawnHerds({ series: 400, ...HERD_B_WEANING })],
  ["herd B, 18-month weight", drawnHerds({ series: 400, n: 5976, alpha: 0.0187, beta: 0.9709 })],
  ["herd C, birth weight", drawnHerds({ series: 2000, ...HERD_C_BIRTH })],
  [
    "herd B, weaning weight, groups of 1 to 40",
    drawnHerds({ series: 200, ...HERD_B_WEANING, largestGroup: 40 }),
  ],
  [
    "herd C, birth weight, groups of 1 to 40",
    drawnHerds({ series: 1000, ...HERD_C_BIRTH, largestGroup: 40 }),
  ],
  ["herd C, birth weight, groups of 1 to 8", drawnHerds({ series: 1000, ...HERD_C_BIRTH, largestGroup: 8 })],
];

export function runScreeningStudy(seed = 2007): void {
  const header = ["series", "`--preset paper`", "default"];
  const rows = (cases: [string, Batches][], from: number): string[][] =>
    cases.map(([name, batches], i) => [name, ...flaggedShares(batches(seed + 1000 * (from + i)))]);
  printTable(
    "False alarms: % flagged at the 5% level",
    ["Constant variance", ...header],
    rows(FALSE_ALARMS, 0),
  );
  printTable(
    "False alarms with repeated records: % flagged by the default test at the 5% level",
    ["Constant variance", "series", "by birth date", "by date of recording"],
    REPEATED_RECORDS.map(([name, batches], i) => {
      const herds = batches(seed + 1000 * (FALSE_ALARMS.length + POWER.length + i));
      const byBirth = flaggedShares(
        herds.map(({ records }) => records),
        [DEFAULT_METHOD],
      );
      return [name, ...byBirth, ...flaggedShares(herds.map(byDateOfRecording), [DEFAULT_METHOD]).slice(1)];
    }),
  );
  printTable(
    "Power: % flagged at the 5% level",
    ["GARCH(1,1) as in", ...header],
    rows(POWER, FALSE_ALARMS.length),
  );
}

function flaggedShares(batches: Iterable<Records>, methods = [PAPER_METHOD, DEFAULT_METHOD]): string[] {
  const flags = methods.map((): number[] => []);
  for (const records of batches) {
    methods.forEach((method, j) => {
      for (const { p, flagged } of screenEvaluation(
        { records, method },
        { workers: INLINE, feedback: recordFeedback() },
      ).series) {
        if (!Number.isNaN(p)) flags[j].push(Number(flagged));
      }
    });
  }
  return [String(flags[flags.length - 1].length), ...flags.map((values) => percent(meanOf(values), 1))];
}

function drawnRepeats(design: Omit<DrawnDesign, "herds">): (seed: number) => RepeatedHerds[] {
  return (seed) =>
    Array.from({ length: 20 }, (_, batch) => drawRepeatedHerds({ ...design, herds: 100 }, seed + batch));
}

function solvedRepeats(design: SolvedDesign): (seed: number) => RepeatedHerds[] {
  return (seed) => Array.from({ length: 40 }, (_, batch) => solveRepeatedHerds(design, seed + batch));
}

function evaluatedHerds(replicates: number, named: boolean): Batches {
  const design = { process: "constant", varianceSpread: 0, groupSize: [1, 8] } as const;
  return function* (seed) {
    for (let replicate = 0; replicate < replicates; replicate++) {
      const { records } = evaluateHerds({ ...design, seed: seed + replicate });
      yield named ? records : { ...records, traits: [{ ...records.traits[0], group: undefined }] };
    }
  };
}

interface DrawnHerds {
  readonly series: number;
  readonly n: number;
  readonly alpha?: number;
  readonly beta?: number;
  readonly draw?: Draw;
  /** Groups of 1 up to this size are born in turn, and each has its mean taken off. */
  readonly largestGroup?: number;
}

/** GARCH(1,1) series with one birth a day, each starting from its long-run variance. */
function drawnHerds({ series, n, alpha = 0, beta = 0, draw = normal, largestGroup }: DrawnHerds): Batches {
  const herds = 20;
  return function* (seed) {
    const random = seededRandom(seed);
    const count = herds * n;
    const days = new Float64Array(count).map((_, row) => row % n);
    const columns = {
      count,
      line: new Uint32Array(count),
      animal: factorOf(days),
      herd: factorOf(days.map((_, row) => Math.floor(row / n))),
      date: { kind: "day-number", days },
      classes: new Map(),
      covariates: new Map(),
    } as const;
    for (let made = 0; made < series; made += herds) {
      const residual = new Float64Array(count);
      for (let row = 0, h = 1; row < count; row++) {
        if (days[row] === 0) h = 1;
        residual[row] = Math.sqrt(h) * draw(random);
        h = 1 - alpha - beta + alpha * residual[row] ** 2 + beta * h;
      }
      const group = largestGroup === undefined ? undefined : fitGroups(residual, n, largestGroup, random);
      yield { ...columns, traits: [{ name: "weight", residual, group }] };
    }
  };
}

function fitGroups(residual: Float64Array, herdSize: number, largest: number, random: Random): Factor {
  const group = { codes: new Int32Array(residual.length), labels: new Labels() };
  for (let start = 0, end = 0; start < residual.length; start = end) {
    end = start + Math.min(1 + random.integer(largest), herdSize - (start % herdSize));
    group.codes.fill(group.labels.add(String(start)), start, end);
    const mean = residual.subarray(start, end).reduce((sum, e) => sum + e) / (end - start);
    for (let row = start; row < end; row++) residual[row] -= mean;
  }
  return group;
}
